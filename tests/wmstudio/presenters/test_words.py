import os
from pathlib import Path

import pytest

from wmstudio.presenters import suggested_target, typed_path, wording


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "room for 16 letters"), ("é" * 8, "full"), ("水" * 7, "2 letters too long")],
)
def test_a_messages_room_is_counted_in_letters(text, words):
    assert wording.room_for(text, 16)[0] == words


@pytest.mark.parametrize("form", ['"{}"', " {} ", "“{}”", "'{}'"])
def test_a_pasted_path_loses_its_quotes(tmp_path, form):
    path = tmp_path / "my photos"
    assert typed_path(form.format(path)) == typed_path(path.as_uri()) == path


def test_a_copy_of_a_whole_disk_goes_to_the_home_folder(tmp_path, monkeypatch):
    (card := tmp_path / "Volumes" / "CARD").mkdir(parents=True)
    assert suggested_target(card) == card.with_name("CARD-marked")
    monkeypatch.setattr(os.path, "ismount", lambda path: path == card)
    for disk in (card, Path(tmp_path.anchor)):
        assert Path.home() in suggested_target(disk).parents
