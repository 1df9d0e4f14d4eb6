import csv
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from scipy import stats

import wmcore
from wmcore.analysis.experiments.quantities import QUANTITIES
from wmcore.analysis.figures import gallery
from wmstudio.gui.widgets.inputs import Fold

DOUBLE_SIDED = "Double-sided additive spread spectrum (ds-ass)"


@pytest.fixture
def lab(user):
    page = user.visit("Lab")
    user.type(page.editor.shared.fields["trials"].edit, "2000")
    return page


def theory(lab, scheme):
    return next(s for s in lab.snapshot.series if (s.scheme, s.source) == (scheme, "theory"))


def test_figure_6_2_is_edited_dragged_exported_saved_and_reopened(user, lab, tmp_path):
    user.click(lab.gallery_button)
    user.wait(lambda: lab.gallery.list.count() > 50)
    user.type(lab.gallery.search, "6.2")
    assert lab.experiment == gallery.load("6.2")
    user.type(lab.editor.shared.fields["trials"].edit, "2000")
    user.type(lab.editor.shared.fields["length"].edit, "400")
    user.settle()
    curve = theory(lab, "ass-cor")
    distance = np.sqrt(400 / 100)
    assert curve.y == pytest.approx(stats.norm.sf(distance - stats.norm.isf(curve.x)), rel=1e-3)

    chart, viewport = lab.plots.densities, lab.plots.densities.plot.viewport()

    def pixel(x):
        return chart.plot.mapFromScene(chart.view.mapViewToScene(QPointF(x, 0.3)))

    start = pixel(1.5)
    user.qtbot.mouseMove(viewport, start)
    user.qtbot.mousePress(viewport, Qt.MouseButton.LeftButton, pos=start)
    for x in (1.2, 0.9, 0.5):
        user.qtbot.wait(30)
        user.qtbot.mouseMove(viewport, pixel(x))
    user.qtbot.mouseRelease(viewport, Qt.MouseButton.LeftButton, pos=pixel(0.5))
    user.settle()
    marker = lab.plots.main.drawing.marks[-1]
    assert lab.plots.bar.rate.value == marker.x[0]
    assert (marker.x[0], marker.y[0]) == pytest.approx((stats.norm.sf(1),) * 2, abs=0.015)

    for suffix in ("png", "svg", "csv"):
        user.answer("choose_target", tmp_path / f"plot.{suffix}")
        user.command("Export plots or table")
        user.settle()
    assert wmcore.read(tmp_path / "plot.png").pixels.std() > 10
    assert "Probability of a miss" in "".join(
        ElementTree.parse(tmp_path / "plot.svg").getroot().itertext()
    )
    with (tmp_path / "plot.csv").open(encoding="utf-8-sig") as table:
        assert len(list(csv.reader(table))) > 300

    edited = lab.experiment
    user.answer("choose_target", path := tmp_path / "mine.toml")
    user.command("Save")
    user.command("New experiment")
    assert lab.experiment != edited
    user.drop(path)
    assert lab.experiment == edited
    assert lab.editor.shared.fields["length"].edit.text() == "400"


def test_curves_are_added_changed_and_removed(user, lab):
    editor = lab.editor
    user.click(editor.add)
    user.choose(editor.curve.fields["scheme"].choice, "mss")
    user.type(editor.curve.fields["order"].edit, "2")
    editor.curves.setCurrentRow(0)
    user.click(editor.remove)
    user.settle()
    assert {series.label for series in lab.snapshot.series} == {DOUBLE_SIDED, "mss, ξ 2"}


def test_every_quantity_is_plotted_or_refused_with_a_reason(user, lab):
    user.type(lab.editor.shared.fields["trials"].edit, "20")
    for name in QUANTITIES:
        user.choose(lab.editor.quantity, name)
        user.settle()
        assert (lab.snapshot and lab.snapshot.quantity == name) or lab.notice.text.endswith(".")


def test_every_setting_on_offer_can_be_swept(user, lab):
    user.type(lab.editor.shared.fields["trials"].edit, "100")
    user.choose(lab.editor.quantity, "miss")
    for name in lab.editor.sweep.fields["against"].parameter.choices:
        user.choose(lab.editor.sweep.fields["against"].choice, name)
        assert lab.panel.sweep.name == name
    user.choose(lab.editor.sweep.fields["against"].choice, "dwr")
    user.type(lab.editor.sweep.fields["to"].edit, "25")
    user.settle()
    assert theory(lab, "ds-ass").x[[0, -1]].tolist() == [15, 25]


def test_impossible_settings_clear_the_plot_and_say_why(user, lab):
    user.type(lab.editor.shared.fields["length"].edit, "999")
    user.settle()
    assert "even" in lab.notice.text
    assert lab.plots.drawing is None


def test_the_crosshair_reads_the_nearest_curve(user, lab):
    user.settle()
    chart, curve = lab.plots.main, theory(lab, "ds-ass")
    index = int(np.argmin(abs(curve.y - 0.01)))
    chart.read_at(chart.view.mapViewToScene(QPointF(*np.log10([curve.x[index], curve.y[index]]))))
    assert (
        chart.title.text()
        == f"{DOUBLE_SIDED}, theory: x {curve.x[index]:.3g}, y {curve.y[index]:.3g}"
    )


def test_hundreds_of_redraws_neither_crash_nor_pile_up_items(user, lab):
    """PySide6 6.12.0 aborted here."""
    user.settle()
    scene = lab.plots.main.plot.scene()
    before = len(scene.items())
    for _ in range(200):
        lab.plots.main.present(lab.plots.drawing)
        lab.plots.main.repaint()
    assert len(scene.items()) == before


def test_a_half_typed_end_of_a_sweep_stays_in_its_field(user, lab):
    user.choose(lab.editor.quantity, "miss")
    user.type(lab.editor.sweep.fields["to"].edit, "2")
    assert [lab.editor.sweep.fields[name].edit.text() for name in ("from", "to")] == ["15", "2"]


def test_a_scheme_without_bits_leaves_a_plot_of_bits_and_undo_brings_it_back(user, lab):
    before = lab.experiment
    user.choose(lab.editor.quantity, "bit_error")
    assert "ds-ass" in lab.notice.text
    user.wait(lambda: lab.snapshot)
    assert {series.scheme for series in lab.snapshot.series} == {"ass-cor"}
    user.command("Undo")
    assert lab.experiment == before


def test_a_new_host_says_what_it_replaced_and_then_runs(user, lab):
    user.choose(lab.editor.shared.fields["host"].choice, "weibull")
    assert "ass-cor" in lab.notice.text
    user.settle()
    assert {series.scheme for series in lab.snapshot.series} == {"bmss", "ds-bmss"}


def test_a_label_outlives_an_edit_and_an_override_can_be_removed(user, lab):
    editor = lab.editor
    user.type(editor.label.fields["label"].edit, "Mine <b>")
    next(a for a in editor.override.menu().actions() if a.text() == "DWR").trigger()
    user.type(editor.curve.fields["dwr"].edit, "17")
    assert (lab.panel.curves[0].label, lab.panel.curves[0].settings["dwr"]) == ("Mine <b>", 17)
    (action,) = editor.follow.menu().actions()
    action.trigger()
    assert lab.panel.values(lab.panel.curves[0])["dwr"] == 20


def test_panels_are_added_named_exported_together_and_removed(user, lab, tmp_path):
    for fold in lab.findChildren(Fold):
        fold.heading.setChecked(True)
    lab.outline.add.click()
    user.type(lab.outline.form.fields["panel_title"].edit, "Second")
    user.type(lab.outline.form.fields["title"].edit, "My figure")
    assert (lab.experiment.title, lab.panels.tabText(1)) == ("My figure", "Second")
    user.choose(lab.export_form.form.fields["panels"].choice, "all")
    user.answer("choose_target", tmp_path / "all.csv")
    user.command("Export plots or table")
    user.settle()
    with (tmp_path / "all.csv").open(encoding="utf-8") as table:
        assert {row["panel"] for row in csv.DictReader(table)} == {"1", "Second"}
    lab.outline.remove.click()
    assert len(lab.experiment.panels) == 1


def test_a_saved_experiment_keeps_its_own_pictures(user, lab, samples, photo, tmp_path):
    lab.show_experiment(gallery.load("5.4"))
    user.drop(photo, samples / "camera.png")
    user.answer("choose_target", path := tmp_path / "mine.toml")
    user.command("Save")
    assert 'file = "photo.png"' in path.read_text(encoding="utf-8")
    user.visit("Mark")
    user.drop(samples / "coffee.png")
    user.drop(path)
    lab.panels.setCurrentIndex(1)
    user.wait(lambda: lab.snapshot)
    assert lab.captions.counter.text().endswith("on camera")


def test_the_bench_runs_from_the_lab(user, lab, photo, tmp_path):
    user.drop(photo.parent)
    for row in range(2):
        lab.bench.schemes.item(row).setCheckState(Qt.CheckState(2 * row))
    lab.bench.attacks.setPlainText("jpeg:quality=80")
    user.click(lab.bench.run_button)
    user.settle()
    assert [row[:3] for row in lab.bench.table.texts] == [
        ["ass-cor", "none", "1.000"],
        ["ass-cor", "jpeg:quality=80", "1.000"],
    ]
    assert "not saved" in lab.unfinished
    user.answer("choose_target", tmp_path / "report.html")
    user.command("Save")
    user.settle()
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_bench_shows_rows_and_plots_as_they_come_and_stop_keeps_them(
    user, lab, photo, tmp_path
):
    for number in range(200):
        shutil.copyfile(photo, tmp_path / f"{number}.png")
    user.drop(tmp_path)
    bench = lab.bench
    for row in range(2):
        bench.schemes.item(row).setCheckState(Qt.CheckState(2 * row))
    bench.attacks.setPlainText("jpeg:quality=90..10")
    for name, value in {"keys": "2", "tries": "3", "seed": "7", "steps": "3"}.items():
        user.type(bench.form.counts.fields[name].edit, value)
    user.click(bench.run_button)
    user.wait(lambda: bench.table.texts)
    assert bench.status.text().endswith(" left.")
    user.click(bench.run_button)
    user.settle()
    assert [row[1] for row in bench.table.texts[1:]] == [f"jpeg:quality={q}" for q in (90, 50, 10)]
    row = bench.result.rows[0]
    assert 0 < row.pictures < 201
    assert f"{row.pictures} of 201 pictures" in bench.status.text()
    assert (bench.result.seed, row.unmarked_scores.size) == (7, 6 * row.pictures)
    assert bench.results.trend.drawing.marks[0].x.tolist() == [90, 50, 10]
    user.answer("choose_target", tmp_path / "figures.pdf")
    user.command("Save")
    user.settle()
    assert (tmp_path / "figures.pdf").read_bytes().startswith(b"%PDF")


def test_the_list_of_curves_grows_with_the_style_of_its_rows(user, lab):
    curves = lab.editor.curves
    curves.setStyleSheet("QListView::item { padding: 12px; }")
    user.settle()
    assert curves.visualItemRect(curves.item(1)).bottom() <= curves.viewport().height()


def test_an_own_scheme_gets_its_form_and_curve_and_reopening_asks_first(
    user, lab, examples, tmp_path
):
    user.answer("choose_file", examples / "own_scheme.py")
    user.command("Load your own scheme")
    lab.editor.curves.setCurrentRow(2)
    user.type(lab.editor.curve.fields["knee"].edit, "0.5")
    user.settle()
    assert {s.source for s in lab.snapshot.series if s.scheme == "Mine"} == {"exact", "simulated"}
    user.answer("choose_target", path := tmp_path / "mine.toml")
    lab.save()
    user.command("New experiment")
    asked = user.refuse_questions()
    user.drop(path)
    assert ("own_scheme.py is a program" in asked[0], len(lab.panel.curves)) == (True, 2)
    user.answer("confirm", True)
    user.drop(path)
    assert lab.panel.curves[2].settings == {"scheme": "Mine", "knee": 0.5}


def test_the_stand_ins_scaling_is_said_and_can_be_switched_off(user, lab):
    experiment = gallery.load("6.11a")
    lab.show_experiment(
        replace(experiment, panels=[experiment.panels[0].with_settings(trials=200)])
    )
    user.settle()
    assert lab.captions.scaling.isVisible()
    assert "contrast cut to 44%" in lab.captions.scaling.text()
    own, scaled = lab.pictures.menu().actions()[2:]
    own.trigger()
    user.settle()
    assert not lab.captions.scaling.isVisible()
    scaled.trigger()
    assert lab.experiment.pictures == experiment.pictures


def test_the_survey_plots_each_picture(user, lab, samples):
    user.command("Survey")
    user.drop(samples / "stand-ins")
    user.settle()
    first = lab.survey.charts[0].drawing.marks[0]
    assert first.y == pytest.approx([1.40, 1.15, 1.05, 0.62], abs=0.02)
    assert len(lab.survey.table.texts) == 4
