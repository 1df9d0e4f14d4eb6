from dataclasses import replace

import numpy as np
import pytest

from wmcore.analysis import Experiment, finish
from wmcore.base.errors import WatermarkError
from wmstudio.views import gallery

FIGURES = {3: 15, 4: 10, 5: 7, 6: 13, 7: 6, 8: 12}
# These two show marked pictures.
NOT_PLOTS = {"4.6", "4.7"}


def test_every_plot_of_the_dissertation_has_a_preset():
    numbers = [f"{chapter}.{n + 1}" for chapter, count in FIGURES.items() for n in range(count)]
    expected = [number for number in numbers if number not in NOT_PLOTS]
    assert [p.number for p in gallery.presets()] == [*expected, "9.2-domains", "9.2-watson"]
    assert all(preset.title and preset.description for preset in gallery.presets())


@pytest.mark.parametrize("preset", gallery.presets(), ids=lambda preset: preset.number)
def test_every_curve_of_a_preset_gets_drawn(preset):
    for panel in preset.experiment.panels:
        trials = 1 if panel.values()["host"] == "end-to-end" else 500
        curves = [curve.with_settings(trials=trials) for curve in panel.curves]
        sweep = panel.sweep and replace(panel.sweep, values=panel.sweep.values[-1:])
        snapshot = finish(replace(panel, curves=curves, sweep=sweep), gallery.pictures())
        assert {series.curve for series in snapshot.series} == set(range(len(curves)))
        assert len({series.label for series in snapshot.series}) == len(curves)
        assert all(np.isfinite(series.y).all() for series in snapshot.series)
        assert snapshot.y.low < snapshot.y.high


def test_a_figure_or_one_of_its_panels():
    whole = gallery.load("6.2")
    assert whole.title.startswith("Figure 6.2: ")
    assert gallery.load("6.2a").panels + gallery.load("6.2b").panels == whole.panels
    assert gallery.load("9.2-watsonb").panels == gallery.load("9.2-watson").panels[1:2]


def test_a_saved_experiment(tmp_path):
    Experiment(title="Mine").save(tmp_path / "6.2.toml")
    assert gallery.load(str(tmp_path / "6.2.toml")).title == "Mine"


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("6.2c", "has a, b"),
        ("6.20", "6.13"),
        ("9.2", "9.2-watson"),
        ("1.1", "figures"),
        ("a.toml", "no such file"),
    ],
)
def test_unknown_names_say_what_there_is(name, reason):
    with pytest.raises(WatermarkError, match=reason):
        gallery.load(name)


def test_the_current_picture_comes_first():
    samples = gallery.pictures()
    assert gallery.pictures(samples[-1]) == [samples[-1], *samples]
