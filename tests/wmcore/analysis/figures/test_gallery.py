from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import median_low

import numpy as np
import pytest

from wmcore.analysis import Experiment, finish
from wmcore.analysis.experiments import QUANTITIES, fields
from wmcore.analysis.experiments.point import Point
from wmcore.analysis.figures import gallery
from wmcore.base.errors import WatermarkError

FIGURES = {3: 15, 4: 10, 5: 7, 6: 13, 7: 6, 8: 12}
# These two show marked pictures.
NOT_PLOTS = {"4.6", "4.7"}


def pictures_of(preset):
    return gallery.Pictures(gallery.hosts_of(preset.experiment))


def test_every_plot_of_the_dissertation_has_a_preset():
    numbers = [f"{chapter}.{n + 1}" for chapter, count in FIGURES.items() for n in range(count)]
    expected = [number for number in numbers if number not in NOT_PLOTS]
    assert [p.number for p in gallery.presets() if "-" not in p.number] == expected
    assert all(preset.title and preset.description for preset in gallery.presets())


@pytest.mark.parametrize("preset", gallery.presets(), ids=lambda preset: preset.number)
def test_every_curve_of_a_preset_gets_drawn(preset):
    for panel in preset.experiment.panels:
        is_slow = panel.values()["host"] == "end-to-end" or panel.quantity.startswith("fitted")
        trials = 1 if is_slow else 500
        curves = [curve.with_settings(trials=trials) for curve in panel.curves]
        sweep = panel.sweep and replace(panel.sweep, values=panel.sweep.values[-1:])
        snapshot = finish(replace(panel, curves=curves, sweep=sweep), pictures_of(preset))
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
        ("2.1", "figures"),
        ("a.toml", "no such file"),
    ],
)
def test_unknown_names_say_what_there_is(name, reason):
    with pytest.raises(WatermarkError, match=reason):
        gallery.load(name)


def test_an_experiment_that_names_no_pictures_keeps_the_released_order(tmp_path):
    names = [host.name for host in gallery.hosts_of(Experiment(), [tmp_path / "mine.png"])]
    assert names == ["mine.png", "astronaut", "camera", "chelsea", "coffee"]


@pytest.mark.parametrize(
    ("number", "expected"),
    [("8.1", ["a.png", "b.png", "ihc", "grass"]), ("5.4", ["a.png", "b.png"])],
)
def test_pictures_fill_the_panels_in_turn(number, expected):
    experiment = gallery.with_pictures(gallery.load(number), [Path("a.png"), Path("b.png")])
    used = [gallery.used_by(panel, experiment.pictures) for panel in experiment.panels]
    assert [host.name for (host,) in used] == expected


PLACES = [
    *({"host": host} for host in ("ggd", "weibull", "picture", "end-to-end")),
    *({"host": "picture", "domain": domain} for domain in ("dft", "full-dct", "dwt")),
]


@pytest.mark.parametrize("preset", gallery.presets(), ids=lambda preset: preset.number)
def test_every_preset_can_go_to_every_host(preset):
    pictures = pictures_of(preset)
    for panel, place in product(preset.experiment.panels, PLACES):
        moved = panel.with_settings(**place)
        middle = moved.sweep and {moved.sweep.name: median_low(moved.sweep.values)}
        for curve in moved.curves:
            values = fields.completed(moved.settings, curve.settings, middle or {})
            assert values["host"] == place["host"]
            if values["best"] and values["host"] != "end-to-end":
                values["best"] = None  # the search only repeats what follows, many times
            point = Point(values, QUANTITIES[moved.quantity], pictures)
            assert (
                point.planned
                or point.predictions.get("theory") is not None
                or "exact" in point.sources
            ), (place, curve)


@pytest.mark.parametrize("host", ["ggd", "weibull", "picture", "end-to-end"])
@pytest.mark.parametrize("name", ["8.1a", "6.11a", "3.2", "7.2a", "9.2-domainsc"])
def test_a_moved_panel_runs(name, host):
    (panel,) = gallery.load(name).panels
    moved = panel.with_settings(host=host)
    sweep = moved.sweep and replace(moved.sweep, values=moved.sweep.values[-2:-1])
    curves = [moved.curves[-1].with_settings(trials=20 if host == "end-to-end" else 200)]
    snapshot = finish(
        replace(moved, curves=curves, sweep=sweep), gallery.Pictures(gallery.hosts_of(Experiment()))
    )
    assert snapshot.series
