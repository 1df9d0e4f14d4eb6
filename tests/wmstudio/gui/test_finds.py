"""Kept finds, and a second computer, in the window."""

import pytest

import wmcore
from wmstudio.gui import dialogs
from wmstudio.gui.state import library_state


@pytest.fixture
def leaks(user, photo, tmp_path):
    for name in ("Ada", "Bo"):
        copy = wmcore.Library().hand_out(photo, tmp_path / f"out/{name}.png", to=name)[0]
        wmcore.write(wmcore.attack(wmcore.read(copy.output), "crop"), tmp_path / f"{name}.jpg")
    user.studio.library_state.refresh()
    return [tmp_path / "Ada.jpg", tmp_path / "Bo.jpg"]


def check(user, path):
    page = user.visit("Check")
    user.drop(path)
    user.settle()
    return page


def test_a_place_stays_with_its_file(user, leaks):
    page = check(user, leaks[0])
    user.qtbot.keyClicks(page.find_panel.found_at, "a shop")
    check(user, leaks[1])
    assert page.find_panel.place() == ""
    page.results.rows.choose(0)
    assert page.find_panel.place() == "a shop"


def test_a_kept_find_is_there_after_quitting_and_on_its_clients_page(user, leaks):
    page = check(user, leaks[0])
    assert "not kept" in page.unfinished
    user.type(page.find_panel.found_at, "a shop")
    user.click(page.find_panel.keep)
    user.settle()
    user.type(page.find_panel.note, "<b>Invoice 7</b>")
    user.settle()
    assert page.unfinished == ""
    leaks[0].unlink()

    user.launch()
    page = user.visit("Check")
    [[name, state, whose, place, _, note]] = page.kept.texts
    assert (name, state, whose, place, note) == (
        "Ada.jpg",
        "Open",
        "Ada",
        "a shop",
        "<b>Invoice 7</b>",
    )
    page.kept.choose(0)
    user.settle()
    assert "Traced to the copy for Ada" in page.verdict.text
    user.choose(page.find_panel.state, "licensed")
    page.find_panel.state.activated.emit(1)
    user.settle()
    assert "Licensed use" in page.verdict.text

    library = user.visit("Library")
    user.click(library.shelves.kinds.buttons["client"])
    user.settle()
    assert [row[:2] for row in library.finds.texts] == [["Ada.jpg", "Licensed"]]
    library.shelves.table.choose(1)
    user.settle()
    assert not library.finds.isVisible()


def test_check_follows_a_rename_and_forgets_a_name(user, leaks, tmp_path):
    page, library = check(user, leaks[0]), wmcore.Library()
    library.rename("Ada", "Adele")
    user.studio.library_state.sync()
    user.settle()
    assert page.results.table.texts[0][2] == "Adele"
    library.forget(library.copies(recipient="Adele"))
    user.studio.library_state.sync()
    user.settle()
    user.answer("choose_target", table := tmp_path / "table.json")
    page.evidence.table.trigger()
    assert "Adele" not in f"{page.results.table.texts} {page.verdict.text} {table.read_text()}"
    assert not page.evidence.case.isEnabled()


def test_a_new_computer_joins_in_one_step_and_keeps_up(
    user, photo, tmp_path, library_path, monkeypatch
):
    desktop, folder = wmcore.Library(tmp_path / "desktop.wmlib"), tmp_path / "Dropbox/marks"
    desktop.hand_out(photo, tmp_path / "a.png", to="Ada")
    desktop.set_backup_folder(folder, passphrase="four green apples")
    monkeypatch.setattr(library_state, "_SYNC_MS", 200)
    user.launch()
    page = user.visit("Library")
    user.answer("choose_folder", folder)
    user.answer("ask_text", "four green apples")
    user.click(page.join)
    user.wait(lambda: user.studio.library_state.clients == ["Ada"])
    desktop.hand_out(photo, tmp_path / "b.png", to="Bo")
    user.wait(lambda: user.studio.library_state.clients == ["Ada", "Bo"])
    # Windows cannot remove a file that a sync has open.
    user.window.close()
    user.settle()
    library_path.unlink()
    user.launch()
    menu = user.window.current.key.safety.restorer.menu()
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    user.wait(lambda: user.studio.library_state.clients == ["Ada", "Bo"])


def test_sealing_is_offered_in_a_synced_place(user, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(dialogs, "decide", lambda _, text, *rest: not asked.append(text))
    user.answer("ask_text", "four green apples")
    user.answer("choose_folder", tmp_path / "OneDrive/marks")
    user.window.current.key.safety.choose_folder()
    user.settle()
    assert "passphrase is lost" in asked[0]
    assert wmcore.Library().status().backup_sealed


def test_a_first_start_warns_of_its_key_only_once_that_is_used(user, photo, library_path, tmp_path):
    library_path.unlink()
    user.store = tmp_path / "first.ini"
    user.launch()
    mark = user.mark(photo)
    assert not mark.key.safety.line.isVisible()
    mark.recipients.record.setChecked(False)
    user.answer("choose_copy", tmp_path / "copy.png")
    user.click(mark.save_button)
    user.settle()
    assert "not backed up" in mark.key.safety.line.text()
    assert mark.key.safety.line.isVisible()
