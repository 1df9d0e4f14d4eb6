import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmstudio.presenters import suggested_target, typed_path, wording

NAMES = {"million": 1e6, "billion": 1e9, "trillion": 1e12}


@given(st.floats(1e-12, 0.5))
def test_odds_never_promise_more_than_the_bound(chance):
    number, *name = wording.odds(chance).removeprefix("at most one in ").split()
    cases = int(number.replace(",", "")) * (NAMES[name[0]] if name else 1)
    assert 0.49 < cases * chance < 1 + 1e-6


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
