"""What the Lab needs of an experiment: sketches, readings, axes, and files that can be moved."""

import os
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from wmcore.analysis import Curve, Experiment, HostPicture, Panel, Sweep, finish
from wmcore.analysis.experiments import left_behind_by, sketch, watch, with_axes
from wmcore.analysis.figures import gallery
from wmcore.base import SettingsError

CORRELATOR = [Curve({"scheme": "ass-cor"})]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(12, 35), st.integers(10, 1000), st.floats(-9, -0.4))
def test_a_sketch_reads_the_correlators_errors_at_any_rate(dwr, half, power):
    (reading,) = sketch(Panel(CORRELATOR, {"dwr": dwr, "length": 2 * half})).readings
    distance, rate = np.sqrt(2 * half / 10 ** (dwr / 10)), 10**power
    expected = stats.norm.sf(distance - stats.norm.isf(rate))
    assert reading.at(rate).predicted == pytest.approx({"theory": expected}, rel=1e-3, abs=1e-15)
    assert reading.equal_error_rate == pytest.approx(stats.norm.sf(distance / 2), rel=0.01)


def test_without_a_law_the_equal_error_is_measured():
    panel = Panel(CORRELATOR, {"length": 400, "show": "simulated", "trials": 8000})
    *_, last = watch(panel, (), lambda: False)
    assert last.readings[0].equal_error_rate == pytest.approx(stats.norm.sf(1), abs=0.015)


def test_a_sketch_has_every_curve_and_a_sweeps_ends_although_no_formula_covers_them():
    curves = [*CORRELATOR, Curve({"scheme": "ass-opt"})]
    shared = {"host": "picture", "jpeg": 50, "length": 100}
    panel = Panel(curves, shared, "bit_error", Sweep.between("dwr", 15, 30))
    series = sketch(panel, gallery.Pictures([HostPicture(sample="camera")])).snapshot.series
    assert {(each.curve, *each.x[[0, -1]]) for each in series} == {(0, 15, 30), (1, 15, 30)}


def test_a_sketch_refuses_what_a_run_would():
    with pytest.raises(SettingsError, match="even"):
        sketch(Panel(CORRELATOR, {"length": 999}))


def test_a_stored_experiment_keeps_its_probit_axes(fixtures):
    snapshot = finish(Experiment.load(fixtures / "experiment/v4/probit.toml").panels[0])
    assert (snapshot.x.probit, snapshot.y.probit) == (True, True)


def test_probit_axes_take_version_4_and_change_no_value(tmp_path):
    panel = Panel(CORRELATOR, {"show": "theory"})
    for kind, version in (("log", 2), ("linear", 2), ("probit", 4)):
        experiment = Experiment([with_axes(panel, kind)])
        experiment.save(path := tmp_path / f"{kind}.toml")
        assert tomllib.loads(path.read_text("utf-8"))["version"] == version
        assert Experiment.load(path) == experiment
    probit = finish(experiment.panels[0])
    assert probit.x.probit
    assert np.array_equal(probit.series[0].y, finish(panel).series[0].y)


def written(picture, path):
    experiment = Experiment(pictures=[HostPicture(str(picture))])
    experiment.save(path)
    assert Path(Experiment.load(path).pictures[0].file).resolve() == picture.resolve()
    text = tomllib.loads(path.read_text("utf-8"))["pictures"][0]["file"]
    assert bool(left_behind_by(experiment, path)) == Path(text).is_absolute()
    return text


@pytest.mark.parametrize(
    ("picture", "expected"),
    [
        ("course/week/a.png", "a.png"),
        ("course/week/in/a.png", "in/a.png"),
        ("course/pictures/a.png", "../pictures/a.png"),
        ("elsewhere/a.png", None),
    ],
)
def test_pictures_in_or_beside_the_folder_are_relative(tmp_path, picture, expected):
    text = written(tmp_path / picture, tmp_path / "course/week/task.toml")
    assert text == (expected or (tmp_path / picture).resolve().as_posix())


def test_a_home_folder_is_not_taken_for_one_to_hand_out(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    assert Path(written(tmp_path / "Pictures/a.png", tmp_path / "Documents/a.toml")).is_absolute()


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege there")
def test_a_folder_that_is_reached_through_a_link_is_the_same_folder(tmp_path):
    (folder := tmp_path / "disk/course/week").mkdir(parents=True)
    (link := tmp_path / "shortcut").symlink_to(folder)
    assert written(folder / "a.png", link / "a.toml") == "a.png"
    assert written(folder.parent / "b.png", link / "b.toml") == "../b.png"


@pytest.mark.parametrize("version", [2, 3])
def test_released_files_with_whole_paths_still_open(tmp_path, samples, examples, version):
    picture = (samples / "camera.png").absolute()
    scheme = f"{(examples / 'own_scheme.py').absolute()}:Mine" if version == 3 else "ass-cor"
    (path := tmp_path / "old.toml").write_text(
        f"format = 'wmstudio-experiment'\nversion = {version}\n"
        f"pictures = [{{ file = '{picture}' }}]\n[[panels]]\n"
        f"settings = {{ host = 'picture', trials = 200 }}\ncurves = [{{ scheme = '{scheme}' }}]\n",
        encoding="utf-8",
    )
    experiment = Experiment.load(path, run_code=True)
    assert experiment.pictures[0].file == str(picture)
    assert finish(experiment.panels[0], gallery.Pictures(experiment.pictures)).trials == 200


def test_a_sample_that_was_opened_as_a_file_is_named_as_a_sample(samples):
    assert gallery.hosts_of(Experiment(), [samples / "coffee.png"])[0] == HostPicture(
        sample="coffee"
    )
