"""Private detection, one host with many watermarks, and fits under each hypothesis."""

import pytest
from scipy import stats

from wmcore.analysis import Curve, Experiment, HostPicture, Panel, Sweep, finish, miss_rates


@pytest.mark.parametrize(("scheme", "sides"), [("ass-cor", 1), ("ds-ass", 2)])
def test_a_private_detector_meets_only_the_noise(scheme, sides):
    (point,) = miss_rates(
        [0.01], scheme=scheme, detection="private", amplitude=0.3, noise_sigma=3, trials=20_000
    )
    expected = stats.norm.cdf(stats.norm.isf(0.01 / sides) - 0.3 * 1000**0.5 / 3)
    assert point.p_miss_theory == pytest.approx(expected, rel=1e-3)
    assert point.p_miss_simulated == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize("watermark", ["one-host", "one-host-balanced"])
@pytest.mark.parametrize("scheme", ["ass-opt", "mss", "cauchy"])
def test_appendix_e_predicts_one_host(scheme, watermark):
    (point,) = miss_rates([0.05], scheme=scheme, watermark=watermark, dwr=24, trials=20_000)
    assert 0.05 < point.p_miss_theory < 0.9
    assert point.p_miss_simulated == pytest.approx(point.p_miss_theory, abs=0.025)


def test_the_fitted_shape_is_the_hosts_until_the_mark_rounds_it():
    curves = [Curve({"scheme": "ass-cor", "hypothesis": each}) for each in ("H0", "H1")]
    settings = {"shape": 0.7, "amplitude": 3, "length": 4000, "trials": 20}
    snapshot = finish(Panel(curves, settings, "fitted_shape", Sweep("noise_sigma", [0])))
    unmarked, marked = (series.y[0] for series in snapshot.series)
    assert unmarked == pytest.approx(0.7, abs=0.02)
    assert marked > 0.85


def test_a_stored_experiment_of_version_2_names_its_pictures(fixtures, tmp_path):
    folder = fixtures / "experiment" / "v2"
    experiment = Experiment.load(folder / "saved.toml")
    own = HostPicture(file=str(folder / "mine" / "photo.png"))
    assert experiment.pictures == (own, HostPicture(sample="ihc", sigma=24.32))
    assert experiment.panels[0].settings["detection"] == "private"
    experiment.save(tmp_path / "again.toml")
    assert Experiment.load(tmp_path / "again.toml") == experiment
