"""Open, mark, save and check, with real widgets."""

import json
import shutil

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

import wmcore
from wmstudio import batch


def test_open_mark_save_and_check(user, photo, tmp_path):
    mark = user.mark(photo, scheme="ds-ass")
    assert mark.preview.figures["PSNR"].text() in ("42.0 dB", "42.1 dB")

    mark.recipients.record.setChecked(False)
    user.answer("choose_target", saved := tmp_path / "marked.png")
    user.click(mark.save_button)
    user.settle()
    assert "Saved marked.png" in mark.notice.text

    check = user.visit("Check")
    user.drop(saved, photo)
    user.settle()
    verdicts = {name: verdict for name, verdict, *_ in check.results.table.texts}
    assert verdicts == {"marked.png": "Mark found", "photo.png": "No mark found"}
    user.answer("choose_target", report := tmp_path / "report.json")
    check.evidence.table.trigger()
    assert sorted(each["verdict"] for each in json.loads(report.read_text())) == [
        "marked",
        "nothing",
    ]


def test_on_first_use_two_actions_make_a_file_that_the_library_reads(user, library_path, tmp_path):
    library_path.unlink()
    user.store = tmp_path / "first.ini"
    user.launch()
    page = user.visit("Mark")
    user.click(page.samples[0])
    user.wait(lambda: user.studio.picture)
    user.answer("choose_target", saved := tmp_path / "out.jpg")
    user.click(page.save_button)
    user.wait(saved.exists)
    user.settle()
    library = wmcore.Library()
    assert wmcore.detect_file(saved, library.key()).id == library.copies()[0].id
    assert page.key.safety.backup.isVisible()


def test_a_pasted_crop_gives_its_message_as_plain_text(user, photo):
    user.mark(photo, "<b>x</b>")
    shot = wmcore.attack(user.studio.marked.picture, "crop:area=0.8", "screenshot:scale=1.2")
    pixels = np.ascontiguousarray(shot.pixels)
    image = QImage(pixels.data, *shot.size, pixels.strides[0], QImage.Format.Format_RGB888)
    QApplication.clipboard().setImage(image.copy())
    check = user.visit("Check")
    user.command("Paste picture")
    user.wait(lambda: check.results.outcomes)
    assert "Message read: “<b>x</b>”" in check.verdict.text
    assert "scaled to 120%" in check.verdict.text
    user.wait(lambda: check.view.scene and check.view.scene.outlines)
    assert [outline.label for outline in check.view.scene.outlines] == ["<b>x</b>"]


def test_check_finds_each_form_of_mark_without_being_told(user, photo, tmp_path):
    mss = wmcore.Settings(scheme="mss")
    for name, options in {
        "a": {"settings": mss},
        "b": {"settings": mss, "message": "two"},
        "c": {"message": "three"},
    }.items():
        wmcore.embed_file(photo, tmp_path / "copies" / f"{name}.png", "key", **options)
    user.studio.change(settings=mss)
    check = user.visit("Check")
    user.drop(tmp_path / "copies")
    user.settle()
    found = [cells[1:3] for cells in check.results.table.texts]
    assert found == [["Mark found", ""], ["Message read", "two"], ["Message read", "three"]]


def test_a_cancelled_check_is_resumed(user, photo, tmp_path, monkeypatch):
    run = batch.run

    def until_cancelled(plan, cancel, here):
        # Left to itself, a busy machine may finish all eight before the window hears of the first.
        yield next(run(plan, cancel=cancel, here=True))
        cancel.wait()

    for number in range(8):
        shutil.copy(photo, tmp_path / f"{number}.png")
    results = user.visit("Check").results
    results.added.connect(results.lane.stop, Qt.ConnectionType.SingleShotConnection)
    with monkeypatch.context() as patched:
        patched.setattr(batch, "run", until_cancelled)
        user.drop(tmp_path)
        user.settle()
    assert len(results.outcomes) == 1
    user.click(results.resume)
    user.settle()
    assert sorted(each.input for each in results.outcomes) == sorted(tmp_path.glob("*.png"))
