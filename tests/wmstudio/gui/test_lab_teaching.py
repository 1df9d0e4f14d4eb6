import shutil
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication, QLineEdit
from scipy import stats

from wmcore import analysis
from wmcore.analysis import Curve, Experiment, HostPicture, Panel
from wmcore.analysis.figures import gallery, story
from wmcore.analysis.plots import Line
from wmcore.attacks import Step, chain_of
from wmstudio.gui.plotting.pens import pen_of
from wmstudio.gui.widgets.chain_editor import ChainEditor

LEFT = Qt.MouseButton.LeftButton
PLAIN = {"length": 400, "dwr": 20, "trials": 2000}


@pytest.fixture
def lab(user):
    page = user.visit("Lab")
    page.show_experiment(
        Experiment([Panel([Curve({"scheme": s}) for s in ("ass-cor", "ds-ass")], PLAIN)], "Mine")
    )
    user.settle()
    return page


def line(lab, name):
    marks = lab.plots.drawing.marks if lab.plots.drawing else ()
    return next((each for each in marks if isinstance(each, Line) and each.name == name), None)


def correlator(rates, length=400, dwr=20, wnr=np.inf):
    """The correlator's misses, from the powers of the host and the noise over the mark's."""
    distance = np.sqrt(length / (10 ** (dwr / 10) + 10 ** (-wnr / 10)))
    return stats.norm.sf(distance - stats.norm.isf(rates))


def slide(field, value):
    field.slider.setValue(field.stops.index(value))


def cell(lab, row, heading):
    return lab.plots.table.texts[row][lab.plots.table.headings.index(heading)]


def test_theory_follows_a_held_slider_and_the_whole_drag_is_undone_at_once(user, lab):
    before, field = lab.experiment, lab.editor.shared.fields["dwr"]
    user.qtbot.mousePress(lab.captions.title, LEFT)
    for dwr in (19, 17.5, 15):
        slide(field, dwr)
        assert lab.plots.drawing is not None
        user.wait(
            lambda dwr=dwr: np.allclose(
                (each := line(lab, "ass-cor, theory")).y, correlator(each.x, dwr=dwr), rtol=1e-3
            )
        )
    user.qtbot.mouseRelease(lab.captions.title, LEFT)
    user.settle()
    assert lab.editor.shared.fields["dwr"] is field
    assert (lab.snapshot.done, lab.snapshot.trials) == (True, 4000)
    ghost = lab.plots.drawing.marks[0]
    assert ghost.y == pytest.approx(correlator(ghost.x), abs=0.01)
    user.command("Undo")
    assert lab.experiment == before


def test_each_slider_sets_its_value_and_an_attack_can_be_slid_off(user, lab):
    values = {"length": 1500, "wnr": -12.5, "shape": 0.65, "jpeg": 40}
    for name, value in values.items():
        slide(lab.editor.shared.fields[name], value)
    assert lab.panel.settings == PLAIN | values
    slide(lab.editor.shared.fields["jpeg"], None)
    user.settle()
    theory = line(lab, "ass-cor, theory")
    assert theory.y == pytest.approx(correlator(theory.x, 1500, wnr=-12.5), rel=1e-3)


def test_a_slider_through_impossible_settings_says_why_and_recovers(user, lab):
    lab.show_experiment(
        Experiment([Panel([Curve({"scheme": "mss"})], PLAIN | {"host": "weibull"})])
    )
    slide(lab.editor.more.fields["amplitude"], 5)
    user.settle()
    assert (lab.plots.drawing, lab.notice.text.endswith(".")) == (None, True)
    slide(lab.editor.more.fields["amplitude"], 0.05)
    user.settle()
    assert (lab.snapshot.done, lab.notice.text) == (True, "")


def test_the_table_and_the_axes_change_without_another_run(user, lab, tmp_path):
    computed, bar = lab.runner.shown, lab.plots.bar
    user.type(bar.rate.edit, "0.05")
    user.choose(bar.axes, "linear")
    user.settle()
    assert float(cell(lab, 0, "Threshold")) == pytest.approx(0.5 * stats.norm.isf(0.05), abs=0.001)
    assert float(cell(lab, 0, "Misses in theory")) == pytest.approx(correlator(0.05), abs=0.005)
    assert float(cell(lab, 0, "Equal error")) == pytest.approx(stats.norm.sf(1), abs=0.005)
    simulated = float(cell(lab, 0, "Simulated misses (95%)").split()[0])
    assert simulated == pytest.approx(correlator(0.05), abs=0.06)
    for shown, alone in zip(lab.snapshot.series, analysis.finish(lab.panel).series, strict=True):
        assert np.array_equal(shown.y, alone.y)
    user.choose(bar.axes, "probit")
    user.settle()
    assert lab.plots.drawing.y.probit
    assert lab.runner.shown is computed
    assert lab.experiment.title == "Mine"
    user.answer("choose_target", path := tmp_path / "mine.toml")
    user.command("Save")
    (saved,) = Experiment.load(path).panels
    assert (saved.axes, saved.values()["p_false_alarm"]) == ("probit", 0.05)


def test_a_click_on_the_roc_chooses_the_rate_and_a_row_its_curve(user, lab):
    chart = lab.plots.main
    place = chart.plot.mapFromScene(chart.view.mapViewToScene(QPointF(-2, -3)))
    user.qtbot.mouseClick(chart.plot.viewport(), LEFT, pos=place)
    lab.plots.table.choose(1)
    user.settle()
    assert lab.plots.bar.rate.value == pytest.approx(0.01, rel=0.11)
    assert (lab.editor.chosen_curve, lab.plots.densities.drawing.title) == (
        1,
        "Statistic of ds-ass",
    )


def test_a_chain_is_edited_on_cards_for_all_curves_or_for_one(user, lab, photo):
    editor = lab.editor
    assert not editor.chain.isVisible()
    settings = {"host": "end-to-end", "psnr": 56, "trials": 2, "chain": "noise:sigma=5"}
    panel = Panel(lab.panel.curves, settings)
    lab.show_experiment(Experiment([panel], pictures=[HostPicture(str(photo))]))
    user.settle()
    mild = float(cell(lab, 0, "Misses, all keys"))
    assert "noise:sigma=5" not in [each.text() for each in editor.findChildren(QLineEdit)]
    (card,) = editor.chain.cards
    for sigma in (20, 30):
        card.form.fields["sigma"].slider.setValue(sigma)
    assert editor.chain.cards == [card]
    editor.chain.add(Step("flip"))
    editor.chain.cards[1].earlier.click()
    assert [each.split(":")[0] for each in lab.panel.settings["chain"].split()] == ["flip", "noise"]
    editor.chain.cards[0].remove.click()
    next(a for a in editor.override.menu().actions() if a.text() == "Chain").trigger()
    editor.own_chain.cards[0].remove.click()
    user.settle()
    assert [lab.panel.values(each)["chain"] for each in lab.panel.curves] == [
        None,
        "noise:sigma=30",
    ]
    assert float(cell(lab, 0, "Misses, all keys")) < mild < float(cell(lab, 1, "Misses, all keys"))


def test_the_slider_of_a_side_stays_within_a_screen_and_goes_back_to_none(qtbot):
    qtbot.addWidget(editor := ChainEditor(chain_of(["resize:width=8000"])))
    slider = editor.cards[0].form.fields["width"].slider
    assert editor.steps[0].values["width"] == 8000
    widths = []
    for place in (slider.minimum(), slider.maximum()):
        slider.setValue(place)
        widths.append(editor.steps[0].values.get("width"))
    assert widths == [None, 2048]


def test_the_gallery_begins_with_the_story_and_tells_a_table_from_a_figure(user, lab):
    user.click(lab.gallery_button)
    cards = lab.gallery.list
    user.wait(cards.count)
    texts = [cards.item(row).text() for row in range(cards.count())]
    assert (texts[0][:10], texts[1][:3], texts[7][:9]) == ("Start here", "1. ", "Chapter 1")
    names = [each.name for each in cards.entries if each]
    assert len(set(names)) == len(names) - 1, "only §9.2 has two presets"
    for words, title in (("8.2", "Figure 8.2: "), ("table 8.2", "Table 8.2: ")):
        lab.gallery.search.setText(words)
        assert cards.chosen.preset.experiment.title.startswith(title)
    lab.gallery.search.setText("no such word")
    assert lab.gallery.description.text() == "No figure matches."
    user.type(lab.gallery.search, "")
    assert lab.captions.description.text() == story.steps()[0].description
    slide(lab.editor.shared.fields["noise_sigma"], 30)
    user.click(lab.captions.step.next)
    assert (lab.experiment, lab.captions.step.count.text()) == (
        story.steps()[1].experiment,
        "2 of 6",
    )
    user.command("New experiment")
    assert not lab.captions.step.isVisible()


def test_a_loaded_scheme_joins_every_panel_once_and_says_where_it_cannot(user, lab, examples):
    panels = [each.with_settings(trials=200) for each in gallery.load("6.2").panels]
    lab.show_experiment(Experiment([*panels, replace(gallery.load("3.2").panels[0], title="MVR")]))
    user.answer("choose_file", examples / "own_scheme.py")
    for _ in range(2):
        user.command("Load your own scheme")
    counts = [
        [panel.values(each)["scheme"] for each in panel.curves].count("Mine")
        for panel in lab.experiment.panels
    ]
    assert counts == [1, 1, 0]
    assert lab.notice.text == "Mine has nothing to show in MVR."


def test_a_folder_with_an_experiment_its_picture_and_its_scheme_is_handed_on(
    user, lab, photo, examples, tmp_path
):
    course = tmp_path / "home" / "course"
    for name, source in (("pictures", photo), ("week 1", examples / "own_scheme.py")):
        (course / name).mkdir(parents=True)
        shutil.copy(source, course / name)
    user.answer("confirm", True)
    user.choose(lab.editor.shared.fields["host"].choice, "picture")
    user.drop(course / "week 1" / "own_scheme.py")
    user.answer("choose_files", [course / "pictures" / "photo.png"])
    lab.choose_pictures()
    user.answer("choose_target", course / "week 1" / "task.toml")
    user.command("Save")
    assert lab.notice.text == "Saved task.toml."
    user.answer("choose_target", tmp_path / "a" / "b" / "far.toml")
    user.command("Save")
    assert lab.notice.text.endswith("this computer only: own_scheme.py, photo.png.")
    user.settle()
    user.drop(course.rename(tmp_path / "student") / "week 1" / "task.toml")
    user.settle()
    assert {each.curve for each in lab.snapshot.series} == {0, 1, 2}
    assert lab.captions.counter.text().endswith("on photo.png")


def test_the_large_view_grows_text_and_lines_is_remembered_and_goes_back(user, lab):
    def sizes(lab):
        pen = pen_of(line(lab, "ass-cor, theory").style, lab.plots.main.colours, 1)
        parts = (lab.plots.main.legend, lab.captions.title, lab.editor.quantity)
        texts = [each.fontMetrics().height() for each in parts]
        return np.array([*texts, lab.plots.table.rowHeight(0), pen.widthF()])

    usual, font = sizes(lab), QApplication.font()
    user.command("Large, for a projector")
    try:
        user.settle()
        assert (sizes(lab) > 1.15 * usual).all()
        assert user.studio.preferences.is_large
    finally:
        user.command("Large, for a projector")
    user.settle()
    assert (sizes(lab).tolist(), QApplication.font()) == (usual.tolist(), font)
