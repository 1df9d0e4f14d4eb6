"""The Workbench, worked with its real widgets."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from scipy import fft, stats

import wmcore
from wmcore.analysis import miss_rates
from wmcore.analysis.plots import placed
from wmcore.attacks import ATTACKS, Step, chain_of
from wmcore.schemes import registry
from wmstudio.presenters import layers, survival
from wmstudio.storage import load_chain, load_recipe

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def bench(user, small_photo):
    page = user.visit("Workbench")
    user.drop(small_photo)
    user.settle()
    return page


@pytest.fixture
def small_photo(samples, tmp_path):
    pixels = wmcore.read(samples / "coffee.png").pixels[100:292, 200:456]
    wmcore.write(wmcore.Picture(pixels), path := tmp_path / "small.png")
    return path


def line(chart, name):
    return next(mark for mark in chart.drawing.marks if getattr(mark, "name", "") == name)


def rows(page):
    table = page.instrument.table
    return {cells[0]: dict(zip(table.headings, cells, strict=True)) for cells in table.texts}


def set_psnr(user, page, psnr):
    user.type(page.controls.strength.fields["psnr"].edit, str(psnr))
    user.settle()


def press(user, chart, value):
    place = QPointF(float(placed(value, chart.drawing.x)), chart.view.viewRect().center().y())
    at = chart.plot.mapFromScene(chart.view.mapViewToScene(place))
    user.qtbot.mouseClick(chart.plot.viewport(), LEFT, pos=at)


def test_a_first_start_shows_what_double_sided_gains_and_a_later_one_the_last_page(user, tmp_path):
    user.store = tmp_path / "first.ini"
    user.launch()
    page, tabs = user.window.current, user.window.tabs
    assert [tabs.tabText(n) for n in range(5)] == ["Workbench", "Lab", "Mark", "Check", "Library"]
    double, single = (float(rows(page)[name]["Misses"]) for name in ("ds-ass", "ass-cor"))
    assert 1e-3 < double < single / 5
    assert all(each.thumbnail for each in page.stages.buttons.values())
    for part in (
        page.stages.view,
        page.instrument.roc,
        page.instrument.table,
        *page.controls.chain.cards,
    ):
        assert part.visibleRegion().boundingRect() == part.rect()
    user.visit("Check")
    user.window.close()
    user.launch()
    assert type(user.window.current).__name__ == "CheckPage"


def test_a_dropped_photo_gets_a_strength_with_errors_and_the_contracts_rates(
    user, bench, small_photo
):
    shown = float(rows(bench)["ds-ass"]["Misses"])
    assert 0.001 < shown < 0.2
    (point,) = miss_rates(
        [1e-3],
        on=wmcore.read(small_photo),
        host="end-to-end",
        chain="noise:sigma=5 jpeg:quality=50",
        show="all-keys",
        psnr=bench.comparison.strength,
    )
    assert shown == pytest.approx(point.p_miss_all_keys, rel=0.06)


def test_a_slider_moves_picture_statistic_and_roc_over_a_ghost_on_still_axes(user, bench):
    roc, statistic = bench.instrument.roc, bench.instrument.statistic
    before = (
        roc.drawing,
        line(roc, "ds-ass, all-keys"),
        line(statistic, "your key"),
        bench.stages.view.scene,
    )
    bench.controls.chain.cards[1].form.fields["quality"].slider.setValue(6)
    assert roc.drawing is not None
    user.settle()
    assert (line(roc, "ds-ass, all-keys").y >= before[1].y).all()
    assert abs(line(statistic, "your key").x) < abs(before[2].x)
    assert bench.stages.view.scene is not before[3]
    assert (roc.drawing.x, roc.drawing.y) == (before[0].x, before[0].y)
    dotted = [m for m in roc.drawing.marks if m.style.stroke == "dotted"]
    assert np.array_equal(dotted[0].y, before[1].y)


def test_the_threshold_the_roc_and_the_typed_rate_are_one_instrument(user, bench):
    instrument = bench.instrument
    user.type(instrument.rate.edit, "1e-5")
    thresholds = [float(row["Threshold"]) for row in rows(bench).values()]
    assert thresholds == pytest.approx(stats.norm.isf([0.5e-5, 1e-5]), abs=0.03)
    press(user, instrument.statistic, -2.576)
    assert bench.rate == pytest.approx(0.01, rel=0.15)
    user.qtbot.keyClick(instrument.statistic, Qt.Key.Key_Right)
    assert bench.rate < 0.007
    for kind, rate in (("log", 1e-6), ("probit", 1e-4), ("linear", 0.25)):
        user.choose(instrument.axes, kind)
        user.qtbot.wait(30)
        press(user, instrument.roc, rate)
        assert bench.rate == pytest.approx(rate, rel=0.2)


def test_a_strong_mark_says_what_it_has_to_spare_and_one_click_weakens_it(user, bench):
    edge = bench.comparison.strength
    set_psnr(user, bench, 36)
    assert "Too strong" in bench.instrument.roc.sentence.text()
    spare = float(bench.instrument.remark.text().split()[2])
    assert spare == pytest.approx(edge - 36, abs=0.5)
    user.click(bench.instrument.edge_button)
    user.settle()
    assert bench.comparison.strength == pytest.approx(edge, abs=0.4)
    assert not bench.instrument.roc.sentence.isVisible()


def test_marks_own_mark_is_compared_without_its_fingerprint_and_with_its_export(
    user, bench, small_photo
):
    mark = user.mark(small_photo, scheme="ds-ass")
    mark.recipients.record.setChecked(True)
    for quality in (90, 75):
        user.visit("Mark")
        user.studio.change_settings(psnr=60, format="jpg", quality=quality, fit=200)
        user.click(mark.preview.test)
    page = user.window.current
    page.controls.set_scheme(1, "ass-cor")
    user.settle()
    assert [each.psnr for each in page.engine.results] == pytest.approx([60] * 2, abs=0.1)
    assert page.comparison.steps == chain_of(["jpeg:quality=75", "noise", "jpeg"])
    assert (page.situation.key_text, page.stages.buttons["Picture"].figure) == ("key", "200 × 150")
    double, single = (each.roc.laws.score_exceeded(0.5) for each in page.engine.results)
    assert 0 <= double - single < 1.5


def test_the_robust_preset_is_tested_with_real_keys_and_a_rival_gets_its_psnr(user, small_photo):
    user.click(user.mark(small_photo, "hello").preview.test)
    page = user.window.current
    page.show_steps(chain_of(["jpeg:quality=80"]))
    page.controls.set_scheme(1, "ds-ass")
    user.wait(
        lambda: page.engine.is_current and all(r.roc and r.roc.keys for r in page.engine.results)
    )
    own, rival = rows(page).values()
    assert own["Your key"].startswith("✓ read “hello”")
    assert float(own["PSNR"][:4]) == pytest.approx(float(rival["PSNR"][:4]), abs=0.15)
    assert "no message" in rival["Your key"]


@pytest.mark.parametrize("templated", [0, 1])
def test_results_go_to_their_own_row_when_only_a_template_differs(user, photo, templated):
    page = user.visit("Workbench")
    schemes = tuple(wmcore.Settings(scheme="ds-ass", template=n == templated) for n in range(2))
    steps = chain_of(["crop:area=0.8", "greyscale"])
    page.change(replace(page.comparison, schemes=schemes, strength=38, steps=steps))
    user.drop(photo)
    user.wait(lambda: page.situation and page.situation.subject.path == photo)
    user.wait(lambda: page.engine.is_current and all(r.response for r in page.engine.results))
    assert rows(page)["ds-ass"]["Your key"].startswith("✗ missed")
    assert rows(page)["ds-ass+template"]["Your key"].startswith("✓ found")


def test_marks_can_be_equal_in_watson_distance_instead(user, bench):
    user.choose(bench.controls.rows[1].choice, "mss-opn")
    set_psnr(user, bench, 40)
    at_psnr = [float(row["Watson"]) for row in rows(bench).values()]
    user.click(bench.controls.measure.buttons["watson"])
    user.settle()
    assert at_psnr[0] != pytest.approx(at_psnr[1], rel=0.1)
    assert [float(row["Watson"]) for row in rows(bench).values()] == pytest.approx(
        [at_psnr[1]] * 2, rel=0.06
    )


def test_a_faint_mark_stays_as_it_is_when_the_measure_changes(user, bench):
    user.type(bench.controls.strength.fields["psnr"].edit, "56")
    user.click(bench.controls.measure.buttons["watson"])
    user.settle()
    assert bench.comparison.measure == "watson"
    assert [each.psnr for each in bench.engine.results] == pytest.approx([56] * 2, abs=0.2)


def test_masks_that_differ_are_named_and_a_removed_scheme_takes_its_remark_along(user, bench):
    user.choose(bench.controls.rows[1].choice, "bmss")
    set_psnr(user, bench, 36)
    assert "The masks differ: ds-ass contrast, bmss none." in bench.controls.remarks.text()
    assert bench.instrument.remark.text().startswith("bmss has")
    user.click(bench.controls.rows[1].remove)
    user.settle()
    assert bench.instrument.remark.text().startswith("ds-ass has")
    assert not bench.controls.remarks.isVisible()


def test_each_drag_is_undone_by_itself(user, bench):
    slider = bench.controls.chain.cards[1].form.fields["quality"].slider
    for drag in ((40, 30), (25, 20)):
        for quality in drag:
            slider.setValue(quality)
        user.settle()
    user.command("Undo")
    assert bench.comparison.steps[1] == Step("jpeg", {"quality": 30})


def test_the_lab_shows_the_same_curves_and_a_shared_dwr_moves_them_all(user, bench):
    curves = {each.name: each.roc for each in bench.engine.results}
    user.click(bench.study)
    user.wait(lambda: user.window.current is not bench)
    lab = user.window.current

    def predicted():
        user.wait(lambda: lab.snapshot and lab.snapshot.done)
        return {s.label: s for s in lab.snapshot.series if s.source == "all-keys"}

    before = predicted()
    assert before.keys() == curves.keys()
    for name, series in before.items():
        assert series.y == pytest.approx(curves[name].predicted(series.x))
    for series in (each for each in lab.snapshot.series if each.source == "simulated"):
        measured = curves[series.label].measured(series.x)
        assert series.high == pytest.approx(measured.high)
    user.type(lab.editor.shared.fields["dwr"].edit, "45")
    for name, series in predicted().items():
        assert series.y[60] > before[name].y[60]


def test_the_page_is_saved_and_opened_again(user, bench, tmp_path, small_photo):
    schemes = (wmcore.Settings(scheme="mss", parameters={"order": 1}), wmcore.Settings())
    wanted = replace(bench.comparison, schemes=schemes, positions=(5, 9), mask="luminance")
    bench.change(
        wanted := replace(wanted, strength=9, measure="watson", steps=chain_of(["greyscale"]))
    )
    user.type(bench.instrument.rate.edit, "0.01")
    user.answer("choose_target", path := tmp_path / "page.toml")
    user.command("Save")
    user.wait(lambda: "Saved" in bench.notice.text)
    assert "workbench" not in path.read_text()
    user.visit("Mark")
    user.launch()
    page = user.visit("Workbench")
    user.drop(path)
    user.wait(lambda: page.situation and page.situation.subject.path == small_photo)
    assert (page.comparison, page.rate) == (wanted, 0.01)


def test_an_experiment_that_is_more_than_the_page_holds_goes_to_the_lab(user, bench, fixtures):
    user.drop(fixtures / "experiment" / "v1" / "saved.toml")
    assert type(user.window.current).__name__ == "LabPage"


def test_the_saved_picture_reads_with_its_recipe_and_the_typed_key(user, bench, tmp_path):
    bench.controls.key_fold.heading.setChecked(True)
    user.choose(bench.controls.rows[0].choice, "iss")
    user.type(bench.controls.key.edit, "my own")
    user.type(bench.controls.message.fields["message"].edit, "hi")
    bench.show_steps(chain_of(["greyscale"]))
    user.type(bench.controls.strength.fields["psnr"].edit, "38")
    marked, attacked = tmp_path / "marked.png", tmp_path / "attacked.png"
    for path, action in zip((marked, attacked), bench.save_menu.menu().actions()[1:], strict=False):
        user.answer("choose_target", path)
        action.trigger()
        user.wait(lambda: not bench.saver.lane.busy)
    user.wait(lambda: bench.engine.is_current and bench.engine.results[0].response)
    recipe = load_recipe(tmp_path / "marked.png.recipe.toml")
    assert wmcore.detect_file(marked, "my own", settings=recipe).message == "hi"
    expected = wmcore.attack(wmcore.read(marked), "greyscale")
    assert np.array_equal(wmcore.read(attacked).pixels, expected.pixels)
    assert rows(bench)["iss"]["Your key"] == "✓ read “hi”"


def test_every_view_draws_in_register_and_a_click_gives_the_blocks_numbers(
    user, bench, small_photo
):
    stages, seen = bench.stages, set()
    stages.view.zoom_to(3)
    for stage, views in layers.STAGES.items():
        user.click(stages.buttons[stage])
        for name in views:
            user.choose(stages.views, name)
            user.settle()
            seen.add(stages.view.scene.levels[0].tobytes())
            stages.view.grab()
    assert len(seen) == sum(map(len, layers.STAGES.values()))
    assert stages.view.zoom == 3
    user.click(stages.buttons["Transform"])
    user.choose(stages.views, "dct")
    user.settle()
    middle = stages.view.rect().center()
    user.qtbot.mouseMove(stages.view, middle)
    user.qtbot.mouseClick(stages.view, LEFT, pos=middle)
    user.settle()
    x, y = stages.view.pointer
    block = bench.block.tables.block
    plane = wmcore.read(small_photo).pixels @ [0.299, 0.587, 0.114]
    expected = fft.dctn(plane[y // 8 * 8 :, x // 8 * 8 :][:8, :8], norm="ortho")
    assert block.place == (x // 8, y // 8)
    assert block.tables["coefficients"] == pytest.approx(expected, abs=0.01)
    assert float(stages.reading.text().split()[-1]) == pytest.approx(
        expected[y % 8, x % 8], rel=1e-3
    )
    assert block.tables["steps"][0, :3].tolist() == [16, 11, 10]
    assert block.tables["frequency"][0, 1] == pytest.approx(1.01)
    assert (block.tables["contrast"] >= block.tables["luminance"]).all()
    assert block.carriers.sum() == 22


def test_the_histogram_follows_the_wavelet_level_and_the_dft_shows_its_ring(user, bench):
    bench.controls.place_fold.heading.setChecked(True)
    place, chart = bench.controls.place, bench.block.histogram
    user.choose(bench.block.choice, "histogram")
    user.choose(place.fields["domain"].choice, "dwt")
    reaches = []
    for level in "13":
        user.type(place.fields["level"].edit, level)
        user.wait(lambda: bench.engine.is_current and not bench.block.lane.busy)
        reaches.append(chart.drawing.x.high)
    assert reaches[1] > 2 * reaches[0]
    user.choose(place.fields["domain"].choice, "dft")
    assert "ds-bmss for ds-ass" in bench.notice.text
    user.click(bench.stages.buttons["Transform"])
    user.settle()
    widths = [np.ptp(np.array(each.corners)[:, 0]) for each in bench.stages.view.scene.outlines]
    assert widths == pytest.approx([2 * 0.12 * 256, 2 * 0.36 * 256], abs=0.1)
    assert [each.number for each in bench.controls.formulas.equations] == ["6.15", "3.59", "6.4"]


def test_a_users_own_scheme_joins_with_a_prediction(user, bench):
    user.answer("confirm", True)
    user.drop(Path(__file__).parents[3] / "docs" / "examples" / "own_scheme.py")
    try:
        user.wait(lambda: bench.engine.is_current and len(bench.engine.results) == 3)
        assert bench.engine.results[2].roc.prediction
        assert rows(bench)["Mine"]["PSNR"] == rows(bench)["ds-ass"]["PSNR"]
    finally:
        user.window.close()
        registry.unload("Mine")


def test_a_scheme_that_cannot_mark_says_why_and_leaves_the_other(user, tmp_path):
    wmcore.write(wmcore.Picture(np.full((128, 128), 99, np.uint8)), flat := tmp_path / "flat.png")
    page = user.visit("Workbench")
    user.drop(flat)
    user.choose(page.controls.rows[1].choice, "mss")
    user.settle()
    assert "flat" in rows(page)["mss"]["Your key"]
    assert "flat" in page.instrument.statistic.sentence.text()
    assert "ds-ass" in dict(page.instrument.roc.drawing.legend)


def test_a_chain_is_reordered_undone_saved_and_opened(user, bench, tmp_path, fixtures):
    chain, first = bench.controls.chain, bench.comparison.steps
    for quality in (40, 30, 20):
        chain.cards[1].form.fields["quality"].slider.setValue(quality)
    chain.presets.menu().actions()[0].trigger()
    user.click(chain.cards[1].earlier)
    assert [step.name for step in bench.comparison.steps] == ["jpeg", "resize"]
    for _ in range(2):
        user.command("Undo")
    assert chain.steps[1] == Step("jpeg", {"quality": 20})
    user.answer("choose_target", path := tmp_path / "chain.toml")
    bench.save_menu.menu().actions()[-1].trigger()
    user.wait(path.exists)
    assert load_chain(path) == chain.steps
    user.command("Undo")
    assert chain.steps == first
    user.drop(fixtures / "chain" / "v1" / "saved.toml")
    assert list(map(str, bench.comparison.steps)) == ["rotate:degrees=4", "jpeg:quality=70"]
    while chain.cards:
        user.click(chain.cards[0].remove)
    user.settle()
    assert bench.instrument.breaking.drawing.title == "Strength: where it breaks"
    assert line(bench.instrument.breaking, "ds-ass").y[[0, -1]].round().tolist() == [0, 1]


def test_escape_stops_the_plots_and_they_can_go_on_and_be_exported(user, bench, tmp_path):
    bench.show_steps(chain_of(["blur"]))
    user.qtbot.keyClick(user.window, Qt.Key.Key_Escape)
    user.settle()
    assert bench.engine.is_current
    assert not bench.engine.results[0].roc.keys
    assert bench.instrument.stop_button.text() == "Go on"
    user.click(bench.instrument.stop_button)
    user.settle()
    user.choose(bench.instrument.axes, "probit")
    for name in ("plots.csv", "plots.pdf"):
        user.answer("choose_target", tmp_path / name)
        user.command("Export plots or table")
        user.settle()
    with (tmp_path / "plots.csv").open(encoding="utf-8") as table:
        assert len({row["plot"] for row in csv.DictReader(table)}) == 3
    record = json.loads((tmp_path / "plots.csv.json").read_text())
    assert record["settings"]["chain"] == "blur:sigma=1.5"
    assert (tmp_path / "plots.pdf").read_bytes().startswith(b"%PDF")


def test_the_survival_table_shows_what_geometry_does_to_each_scheme(user, bench, monkeypatch):
    monkeypatch.setattr(survival, "ATTACKS", {"rotate": ATTACKS["rotate"]})
    monkeypatch.setattr(survival, "PRESETS", {})
    set_psnr(user, bench, 40)
    user.click(bench.controls.chain.table)
    user.settle()
    table = {title: cells for title, *cells in bench.survival.table.texts}
    assert bench.survival.table.headings[1:] == ["ds-ass", "ass-cor", "robust"]
    assert table["No attack"] == ["✓ found", "✓ found", "✓ read"]
    assert table["Rotate, 3°"] == ["✗ lost", "✗ lost", "✓ read"]
    bench.controls.chain.cards[1].form.fields["quality"].slider.setValue(1)
    assert "earlier settings" in bench.survival.hint.text()


def test_axis_titles_fit_in_the_smallest_window(user, bench):
    user.window.resize(user.window.minimumSize())
    user.qtbot.wait(50)
    for chart in (bench.instrument.statistic, bench.instrument.roc, bench.instrument.breaking):
        width_of = chart.fontMetrics().horizontalAdvance
        assert chart.view.height() >= width_of(chart.drawing.y.label)
        assert chart.view.width() >= width_of(chart.drawing.x.label)
