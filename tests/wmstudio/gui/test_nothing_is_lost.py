"""Work and settings stay, and whatever would go is asked about first."""

import shutil
from pathlib import Path

import pytest
from PIL import Image

import wmcore

GPS = 34853


@pytest.fixture
def folders(photo, tmp_path):
    for name in ("smith", "jones"):
        (tmp_path / name).mkdir()
        for number in (1, 2):
            shutil.copy(photo, tmp_path / name / f"{number}.png")
    return tmp_path / "smith", tmp_path / "jones"


def test_checking_never_changes_how_pictures_are_marked(user):
    check = user.visit("Check")
    check.advanced.heading.setChecked(True)
    user.choose(check.scheme.scheme, "ds-ass")
    user.window.close()
    user.launch()
    assert user.studio.request.settings.scheme == "robust"
    assert user.visit("Check").scheme.scheme.value == "ds-ass"


def test_a_fragile_scheme_and_an_unused_message_are_shown_before_saving(user, photo, tmp_path):
    page = user.mark(photo, "Ann")
    user.choose(page.scheme.scheme, "ds-ass")
    user.settle()
    assert "any crop" in page.state.text
    assert "left out" in page.state.text
    asked = user.refuse_questions()
    user.answer("choose_target", tmp_path / "out.png")
    user.click(page.save_button)
    user.settle()
    assert "“Ann”" in asked[0]
    assert not (tmp_path / "out.png").exists()


def test_only_a_suggested_target_follows_the_source(user, folders, tmp_path):
    smith, jones = folders
    user.drop(smith)
    view = user.window.current.folder
    view.source.selectAll()
    user.qtbot.keyClicks(view.source, f'"{jones}"')
    assert view.target.path == tmp_path / "jones-marked"
    user.type(view.target, str(tmp_path / "mine"))
    user.answer("choose_folder", smith)
    view.choose_source()
    assert (view.source.path, view.target.path) == (smith, tmp_path / "mine")


def test_replacing_is_confirmed_with_a_count(user, folders):
    smith, jones = folders
    user.drop(smith)
    page, before = user.window.current, (jones / "1.png").read_bytes()
    user.type(page.folder.target, str(jones))
    page.folder.replace.setChecked(True)
    asked = user.refuse_questions()
    user.click(page.save_button)
    user.settle()
    assert asked == [f"Replace 2 files in {jones}?"]
    assert (jones / "1.png").read_bytes() == before
    user.answer("confirm", True)
    user.click(page.save_button)
    user.settle()
    assert wmcore.detect_file(jones / "1.png", "key").detected


def test_a_name_that_is_too_long_stops_the_folder_before_it_starts(user, folders, tmp_path):
    smith, _ = folders
    (smith / "2.png").rename(smith / "a name of more than sixteen bytes.png")
    user.drop(smith)
    page = user.window.current
    page.folder.options.heading.setChecked(True)
    user.choose(page.folder.messages, "{name}")
    user.click(page.save_button)
    user.settle()
    assert "too long for 1" in page.folder.results.summary.text
    assert not (tmp_path / "smith-marked").exists()


@pytest.mark.parametrize("records", [False, True])
def test_export_choices_are_offered_used_and_remembered(user, photo, tmp_path, records):
    exif = Image.Exif()
    exif[GPS] = {1: "N", 2: (50.0, 1.0, 2.0)}
    Image.open(photo).save(source := tmp_path / "placed.jpg", exif=exif, quality=95)
    page = user.mark(source)
    assert "where it was taken" in page.state.text
    page.recipients.record.setChecked(records)
    page.exports.fold.heading.setChecked(True)
    fields = page.exports.form.fields
    user.choose(fields["metadata"].choice, "no-location")
    user.type(fields["fit"].edit, "300")
    assert not page.state.text
    user.answer("choose_target", saved := tmp_path / "out.jpg")
    user.click(page.save_button)
    user.settle()
    with Image.open(saved) as image:
        assert (image.size, GPS in image.getexif()) == ((300, 240), False)
    user.window.close()
    user.launch()
    assert user.window.current.exports.form.values["metadata"] == "no-location"


def test_the_original_is_refused_without_a_question(user, photo):
    page, asked = user.mark(photo), user.refuse_questions()
    user.answer("choose_target", photo)
    user.click(page.save_button)
    assert (asked, "it is the original" in page.notice.text) == ([], True)


def test_quitting_asks_about_an_edited_experiment_until_it_is_saved(user, tmp_path):
    lab, asked = user.visit("Lab"), user.refuse_questions()
    user.type(lab.editor.shared.fields["trials"].edit, "100")
    assert not user.window.close()
    assert "not saved" in asked[0]
    user.answer("choose_target", tmp_path / "mine.toml")
    user.command("Save")
    assert user.window.close()


def test_results_are_kept_added_to_sorted_and_filtered(user, folders):
    smith, jones = folders
    wmcore.embed_file(smith / "1.png", jones / "10.png", "key", message="Ann")
    (jones / "notes.txt").write_text("no picture")
    check = user.visit("Check")
    user.drop(smith)
    user.drop(jones, smith / "1.png")
    user.settle()
    user.studio.change_settings(strength="strong")
    table, rows = check.results.table, check.results.rows

    def names():
        return [Path(cells[0]).as_posix() for cells in table.texts]

    assert names() == ["smith/1.png", "smith/2.png", "jones/1.png", "jones/2.png", "jones/10.png"]
    table.sort_by(0, falling=True)
    assert names()[2:] == ["jones/10.png", "jones/2.png", "jones/1.png"]
    user.choose(rows.filter, "Message read")
    table.selectRow(0)
    assert names() == ["jones/10.png"]
    assert "Ann" in check.verdict.text
    assert "Practically certain" in check.verdict.text
    user.choose(rows.filter, "Passed over")
    assert names() == ["jones/notes.txt"]
