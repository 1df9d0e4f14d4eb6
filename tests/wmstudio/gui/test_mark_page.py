import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

import wmcore
from wmcore.marks import SCHEME_NAMES
from wmstudio.gui import dialogs


def test_every_scheme_can_be_chosen_and_marks(user, photo):
    page = user.mark(photo, "hi")
    for name in SCHEME_NAMES:
        user.choose(page.scheme.scheme, name)
        user.settle()
        assert user.studio.marked.settings.scheme == name
        assert user.studio.marked.reads_back(user.studio.marked.picture)


def test_advanced_settings_reach_the_mark_and_drop_out_when_unsuited(user, photo):
    page = user.mark(photo, scheme="mss")
    form = page.scheme
    user.qtbot.mouseClick(form.picker.grid, Qt.MouseButton.LeftButton, pos=QPoint(40, 10))
    assert 1 in user.studio.request.settings.positions
    user.choose(form.form.fields["domain"].choice, "dft")
    user.qtbot.keyClick(form.picker.ring, Qt.Key.Key_Up)
    user.type(form.form.fields["psnr"].edit, "46")
    user.settle()
    marked = user.studio.marked
    assert (marked.settings.ring, marked.settings.positions) == ((0.12, 0.37), None)
    assert marked.psnr == pytest.approx(46, abs=0.2)
    user.choose(form.scheme, "ds-ass")
    assert user.studio.request.settings == wmcore.Settings(scheme="ds-ass", psnr=46)


def test_every_view_draws_and_zoom_survives_changes(user, photo):
    page = user.mark(photo, scheme="ds-ass")
    view = page.preview.view
    view.zoom_to(4)
    pictures = set()
    for name in ("compare", "difference"):
        user.choose(page.preview.views, name)
        user.settle()
        assert (view.scene.scale is None) == (name == "compare")
        pictures.add(view.scene.levels[0].tobytes())
    user.click(page.strength.presets.buttons["strong"])
    user.settle()
    assert len(pictures) == 2
    assert view.zoom == 4


def test_a_template_changes_the_warning_about_crops(user, photo):
    page = user.mark(photo, scheme="ds-ass")
    assert "any crop, resize or rotation loses it" in page.state.text
    page.scheme.template.click()
    assert "loses it" not in page.state.text
    assert "template undoes crops" in page.state.text


def test_only_the_last_of_many_requests_is_shown(user, photo):
    page = user.mark(photo)
    user.type(page.message.edit, "abcdefgh")
    assert page.preview.figures["PSNR"].text() == "–"
    user.settle()
    shown = wmcore.Picture(page.preview.view.scene.levels[0])
    assert wmcore.detect(shown, "key").message == "abcdefgh"


def test_a_large_picture_gets_a_draft_and_then_the_real_mark(user, photo, tmp_path):
    large = wmcore.attack(wmcore.read(photo), "resize:scale=4", "stretch:factor=1.2")
    wmcore.write(large, path := tmp_path / "large.jpg")
    drafts = []
    user.studio.mark_changed.connect(lambda: drafts.append(user.studio.draft))
    page = user.mark(path)
    assert any(draft and draft.picture.size < large.size for draft in drafts)
    assert np.array_equal(page.preview.view.scene.levels[0], user.studio.marked.picture.pixels)


def test_each_mistake_gets_a_sentence_and_loses_nothing(user, photo, tmp_path):
    page, before = user.window.current, photo.read_bytes()
    user.click(page.save_button)
    assert page.notice.text == "Open a picture first."
    user.drop(photo)
    user.settle()

    (text := tmp_path / "notes.txt").write_text("hello")
    for path, cause in ((text, "not a picture"), (tmp_path / "gone.png", "gone.png")):
        user.drop(path)
        user.settle()
        assert cause in page.notice.text
        assert user.studio.path == photo

    page.details.heading.setChecked(True)
    user.type(page.message.edit, "x" * 19)
    user.settle()
    assert page.message.count.text() == "3 letters too long"
    user.click(page.save_button)
    assert page.notice.text.startswith("Nothing was saved")

    user.type(page.message.edit, "short")
    user.answer("choose_target", photo)
    user.click(page.save_button)
    user.settle()
    assert photo.read_bytes() == before
    assert "it is the original" in page.notice.text


def test_marking_again_is_asked_about(user, photo, tmp_path):
    wmcore.embed_file(photo, marked := tmp_path / "marked.png", "key", message="old")
    page = user.mark(marked, "new")
    user.answer("choose_target", again := tmp_path / "again.png")
    for agrees in (False, True):
        user.answer("confirm", agrees)
        user.click(page.save_button)
        user.settle()
        assert again.exists() == agrees
    assert "“old”" in page.notice.text


def test_a_folder_is_cancelled_and_resumed(user, photo, tmp_path):
    (folder := tmp_path / "photos").mkdir()
    for number in range(16):
        shutil.copy(photo, folder / f"{number:02}.png")
    (folder / "broken.jpg").write_text("no")
    page = user.window.current
    results = page.folder.results
    user.drop(folder)
    for fold in (page.details, page.folder.options):
        fold.heading.setChecked(True)
    user.type(page.message.edit, "{copy}")
    user.choose(page.folder.messages, "{n}")
    results.added.connect(
        lambda index: index == 0 and results.cancel.click(), Qt.ConnectionType.SingleShotConnection
    )
    user.click(page.save_button)
    user.settle()
    assert results.summary.text.startswith("Cancelled after")
    assert page.save_button.text() == "Resume"

    user.click(page.save_button)
    user.settle()
    assert {status for _, status, *_ in results.table.texts} == {
        "Already marked",
        "Marked",
        "Failed",
    }
    outputs = sorted((tmp_path / "photos-marked").iterdir())
    assert [wmcore.detect_file(path, "key").message for path in outputs] == [
        f"{{copy}} {n}" for n in range(1, 17)
    ]


def test_quitting_in_mid_batch_asks_and_leaves_no_partial_file(user, photo, tmp_path):
    (folder := tmp_path / "photos").mkdir()
    for number in range(30):
        shutil.copy(photo, folder / f"{number}.png")
    page = user.window.current
    user.drop(folder)
    user.click(page.save_button)
    user.wait(lambda: page.folder.results.outcomes)
    user.answer("confirm", False)
    assert not user.window.close()
    user.answer("confirm", True)
    assert user.window.close()
    outputs = list((tmp_path / "photos-marked").iterdir())
    assert 0 < len(outputs) < 30
    assert all(wmcore.detect_file(path, "key").verdict == "read" for path in outputs)


def test_nothing_is_saved_while_a_setting_is_invalid(user, photo, tmp_path):
    page = user.mark(photo)
    user.type(page.scheme.form.fields["psnr"].edit, "999")
    user.answer("choose_target", tmp_path / "out.png")
    user.click(page.save_button)
    user.settle()
    assert not (tmp_path / "out.png").exists()
    assert page.notice.text.startswith("Correct the setting")


def test_a_job_is_a_drop_a_name_and_a_button_and_a_watch_goes_on(
    user, photo, tmp_path, monkeypatch
):
    (job := tmp_path / "job").mkdir()
    (job / "a.png").write_bytes(photo.read_bytes())
    page, opened = user.visit("Mark"), []
    monkeypatch.setattr(dialogs, "show_folder", opened.append)
    user.drop(job)
    user.settle()
    assert (page.folder.sheet.count(), page.save_button.text()) == (1, "Mark 1 picture")
    assert not page.key.choice.isVisible()
    QApplication.clipboard().setText("Ann <a@example.org>; b@example.org")
    page.recipients.names.paste()
    assert page.recipients.names.toPlainText() == "Ann\nb@example.org"
    user.click(page.save_button)
    user.settle()
    assert [row[1:3] for row in page.folder.results.table.texts] == [
        ["Marked", "Ann"],
        ["Marked", "b@example.org"],
    ]
    user.click(page.folder.open_folder)
    assert (opened[0] / "Ann/a.png").exists()
    page.folder.watch.setChecked(True)
    user.click(page.save_button)
    (job / "b.png").write_bytes(photo.read_bytes())
    user.wait((opened[0] / "b@example.org/b.png").exists)
    user.command("Stop")
    user.settle()


def test_the_preview_is_the_file_that_will_leave_and_choices_are_remembered(user, photo):
    page = user.mark(photo, "Studio")
    page.exports.preset.setCurrentIndex(page.exports.preset.findData("web"))
    page.exports.preset.activated.emit(0)
    user.studio.change_settings(fit=300)
    user.settle()
    recorded = user.studio.marked
    assert (page.preview.view.scene.size, recorded.picture.metadata.origin.format) == (
        (300, 240),
        "JPEG",
    )
    user.answer("ask_text", "Blog")
    user.click(page.exports.keep)
    page.recipients.record.setChecked(False)
    user.settle()
    assert not np.array_equal(user.studio.marked.picture.pixels, recorded.picture.pixels)
    user.launch()
    page = user.window.current
    assert (page.exports.preset.value, page.message.edit.text(), page.key.choice.isVisible()) == (
        "Blog",
        "Studio",
        True,
    )
