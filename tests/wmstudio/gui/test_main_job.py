"""Open, mark, attack, watch the ROC, save and check, with real widgets."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

import wmcore
from wmcore.attacks import Step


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
    assert sorted(each["detected"] for each in json.loads(report.read_text())) == [False, True]


def test_three_actions_make_a_file_that_the_api_reads(user, tmp_path):
    page = user.window.current
    user.click(page.samples[0])
    user.wait(lambda: user.studio.picture)
    user.click(page.key.generate)
    user.answer("choose_target", saved := tmp_path / "out.jpg")
    user.click(page.save_button)
    user.settle()
    assert wmcore.detect_file(saved, page.key.edit.text()).verdict == "read"


def test_a_pasted_crop_gives_its_message_as_plain_text_and_only_for_its_key(user, photo):
    user.mark(photo, "<b>x</b>")
    shot = wmcore.attack(
        user.studio.subject.marked.picture, "crop:area=0.8", "screenshot:scale=1.2"
    )
    pixels = np.ascontiguousarray(shot.pixels)
    image = QImage(pixels.data, *shot.size, pixels.strides[0], QImage.Format.Format_RGB888)
    QApplication.clipboard().setImage(image.copy())
    check = user.visit("Check")
    check.key.edit.setFocus()
    user.qtbot.keyClick(check.key.edit, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    user.wait(lambda: check.results.outcomes)
    assert "Message read: “<b>x</b>”" in check.verdict.text
    assert "scaled to 120%" in check.verdict.text

    user.type(check.key.edit, "wrong")
    assert check.results.table.texts == []
    user.wait(lambda: check.results.outcomes)
    assert "No mark found" in check.verdict.text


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
    assert rows["Rotate, degrees 3"] == ["✓ read", "✗ lost", "✗ lost"]


@pytest.mark.parametrize("scheme", ["robust", "mss"])
def test_an_attack_opens_as_an_experiment(user, photo, scheme):
    user.mark(photo, scheme=scheme)
    user.click(user.visit("Attack").study)
    lab = user.window.current
    user.wait(lambda: lab.snapshot and lab.snapshot.series)
    assert lab.panel.values()["chain"] == "jpeg:quality=50"
    assert lab.snapshot.series[0].scheme == scheme
