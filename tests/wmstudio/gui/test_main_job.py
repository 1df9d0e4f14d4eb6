"""Open, mark, attack, watch the ROC, save and check, with real widgets."""

import json
import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

import wmcore
from wmcore.attacks import Step
from wmstudio import batch


def named(chart, name):
    return next(mark for mark in chart.drawing.marks if getattr(mark, "name", "") == name)


def test_open_mark_attack_roc_save_and_check(user, photo, tmp_path):
    mark = user.mark(photo, scheme="ds-ass")
    assert mark.preview.figures["PSNR"].text() in ("42.0 dB", "42.1 dB")

    attack = user.visit("Attack")
    live, slider = attack.live, attack.chain.cards[0].form.fields["quality"].slider

    def at(quality):
        slider.setValue(quality)
        assert live.roc.drawing is None, "the old curve must not pass for the new one"
        user.wait(lambda: not live.is_busy)
        roc = named(live.roc, "ds-ass")
        return named(live.response, "your key").y[0], roc.x[roc.y >= 0.5].min(), live.verdict.text

    fine, coarse = at(90), at(8)
    assert fine[0] > 2 * coarse[0]
    assert fine[1] < coarse[1]
    assert "Mark found" in fine[2]

    user.visit("Mark")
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
    user.click(check.results.export)
    assert sorted(each["verdict"] for each in json.loads(report.read_text())) == [
        "marked",
        "nothing",
    ]


def test_on_first_use_two_actions_make_a_file_that_the_library_reads(user, library_path, tmp_path):
    library_path.unlink()
    user.store = tmp_path / "first.ini"
    user.launch()
    page = user.window.current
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
    shot = wmcore.attack(
        user.studio.subject.marked.picture, "crop:area=0.8", "screenshot:scale=1.2"
    )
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


def test_the_breaking_point_and_a_rival_appear_in_the_legend(user, photo):
    user.mark(photo, scheme="ds-ass")
    attack = user.visit("Attack")
    attack.chain.show_steps([Step("blur")])
    user.choose(attack.rival, "ds-mss")
    user.wait(lambda: not attack.live.is_busy)
    legend = [text for text, _ in attack.live.growth.legend.entries]
    assert [text.rpartition(" ")[0] for text in legend[:2]] == [
        "ds-ass breaks at sigma",
        "ds-mss breaks at sigma",
    ]
    assert attack.live.rival_verdict.text.startswith("ds-mss: ")


def test_the_chain_can_be_reordered_and_emptied(user, photo):
    user.mark(photo, scheme="ds-ass")
    attack = user.visit("Attack")
    chain = attack.chain
    chain.presets.menu().actions()[0].trigger()
    user.click(chain.cards[1].earlier)
    assert [step.name for step in chain.steps] == ["jpeg", "resize"]
    user.wait(lambda: "No mark found" in attack.live.verdict.text)
    while chain.cards:
        user.click(chain.cards[0].remove)
    user.wait(lambda: attack.live.verdict.text.startswith("Mark found"))


def test_the_survival_table_shows_what_geometry_does_to_each_scheme(user, photo):
    user.mark(photo, "hello")
    attack = user.visit("Attack")
    user.click(attack.run_button)
    user.settle()
    rows = {title: cells for title, *cells in attack.survival.table.texts}
    assert rows["No attack"] == ["✓ read", "✓ found", "✓ found"]
    assert rows["Rotate, 3°"] == ["✓ read", "✗ lost", "✗ lost"]
    attack.chain.cards[0].form.fields["quality"].slider.setValue(1)
    assert "Your chain" in rows
    assert "Your chain" not in [title for title, *_ in attack.survival.table.texts]


@pytest.mark.parametrize("scheme", ["robust", "mss"])
def test_an_attack_opens_as_an_experiment(user, photo, scheme):
    user.mark(photo, scheme=scheme)
    user.click(user.visit("Attack").study)
    lab = user.window.current
    user.wait(lambda: lab.snapshot and lab.snapshot.series)
    assert lab.panel.values()["chain"] == "jpeg:quality=50"
    assert lab.snapshot.series[0].scheme == scheme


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


def test_a_rival_that_cannot_mark_leaves_the_own_plots(user, tmp_path):
    wmcore.write(wmcore.Picture(np.full((128, 128), 99, np.uint8)), flat := tmp_path / "flat.png")
    user.mark(flat, scheme="ds-ass")
    attack = user.visit("Attack")
    user.choose(attack.rival, "mss")
    user.wait(lambda: not attack.live.is_busy)
    assert "flat" in attack.live.rival_verdict.text
    assert named(attack.live.roc, "ds-ass")
