import threading

import cv2
import numpy as np
import pytest
from scipy import stats

from wmcore.analysis import Curve, Panel, Sweep, bit_error_rate, finish, miss_rates, run, tallies
from wmcore.analysis.simulation import draws
from wmcore.base.errors import SettingsError
from wmcore.hosts.laws import GGD, Weibull


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        (GGD(0.5, 10), stats.gennorm(0.5, scale=GGD(0.5, 10).width)),
        (GGD(2, 3), stats.norm(0, 3)),
        (Weibull(1.5, 0.05), stats.weibull_min(1.5, scale=0.05)),
    ],
)
def test_draws_follow_their_law_beyond_the_tables_reach(law, reference):
    values, _ = draws.Synthetic(law).draw(np.random.default_rng(0), 4000, 4000, np.float32)
    assert stats.kstest(values[:20].ravel(), reference.cdf).pvalue > 0.01
    for tail in (1e-3, 1e-4, 1e-5, 1e-6):
        expected = tail * values.size
        for seen in (np.sum(values > reference.isf(tail)), np.sum(values < reference.ppf(tail)))[
            : 1 if law.magnitudes else 2
        ]:
            assert abs(seen - expected) < 3.5 * expected**0.5


def test_an_older_opencv_gives_the_same_draws(monkeypatch):
    def draw():
        return draws.Synthetic(GGD()).draw(np.random.default_rng(0), 3, 10, np.float32)[0]

    def refuse(*_):
        raise cv2.error

    fast = draw()
    monkeypatch.setattr(cv2, "LUT", refuse)
    assert np.array_equal(draw(), fast)


@pytest.mark.parametrize("n", [50, 20_000])
def test_permuting_keeps_bands_and_masks_and_repeats_nothing(n):
    host = np.arange(2 * n, dtype=np.float32).reshape(2, n)
    values, mask = draws.Permuted(host, host + 1).draw(
        np.random.default_rng(0), 3000, 40, np.float32
    )
    assert np.array_equal(mask, values + 1)
    assert values[:, :20].max() < n <= values[:, 20:].min()
    assert np.diff(np.sort(values)).min() > 0
    assert stats.chisquare(np.bincount(values[:, 3].astype(int) * 10 // n)).pvalue > 0.001


def test_one_seed_gives_one_result_whatever_the_threads():
    def result(seed, threads):
        return miss_rates(
            [0.1, 1e-5], scheme="ds-mss", wnr=-10, dwr=25, trials=9000, seed=seed, threads=threads
        )

    assert result(1, 1) == result(1, 2) == result(1, 5) != result(2, 2)


def test_intervals_cover_the_truth_although_the_threshold_is_simulated():
    rng, covered = np.random.default_rng(0), 0
    truth = stats.norm.cdf(stats.norm.isf(0.01) - 2)
    for _ in range(300):
        scores = tallies.Scores(lambda x: x, keep_statistics=False)
        scores.add((rng.normal(size=3000), rng.normal(2, size=3000)))
        _, low, high = tallies.measured_miss(scores.null, scores.marked, np.array([0.01]))
        covered += low[0] <= truth <= high[0]
    assert 0.93 <= covered / 300 < 1


def test_binomial_interval_is_scipys():
    for events in (0, 7, 50):
        _, low, high = tallies.binomial(np.array([events]), 50)
        assert (low[0], high[0]) == pytest.approx(stats.binomtest(events, 50).proportion_ci())


def test_a_sample_in_blocks_is_the_whole_sample(monkeypatch):
    monkeypatch.setattr(tallies, "_BLOCK", 100)
    values, sample = np.random.default_rng(0).normal(size=1050).round(2), tallies.Sample()
    for part in np.split(values, 35):
        sample.add(part)
    counts = np.array([0, 10, 900])
    assert np.array_equal(sample.exceeded_by(counts), np.sort(values)[::-1][counts])
    assert sample.count_up_to(np.array([0.5])) == np.sum(values <= 0.5)


@pytest.mark.parametrize("sigma", [1e-5, 1e6])
def test_extreme_scales_neither_overflow_nor_vanish(sigma):
    rates = [
        bit_error_rate(scheme="mss", shape=2, order=8, sigma=s, length=50, trials=5000)
        for s in (1, sigma)
    ]
    assert rates[1].p_error_simulated == pytest.approx(rates[0].p_error_simulated, abs=0.002)


PANEL = Panel(
    [Curve({"scheme": "ass-cor"}), Curve({"scheme": "ds-ass"})],
    {"length": 200, "dwr": 14, "trials": 30_000},
)


@pytest.fixture(scope="module")
def snapshots():
    return list(run(PANEL))


def test_theory_comes_first_and_the_simulation_sharpens(snapshots):
    assert {series.source for series in snapshots[0].series} == {"theory"}
    assert [s.done for s in snapshots] == [False] * (len(snapshots) - 1) + [True]
    counts = [s.trials for s in snapshots]
    assert counts == sorted(counts)
    assert any(0 < count < 60_000 for count in counts)
    assert counts[-1] == snapshots[-1].planned == 60_000
    assert [s.source for s in snapshots[-1].series] == ["theory", "exact", "simulated"] * 2


def test_no_miss_is_an_upper_bound(snapshots):
    line = snapshots[-1].series[-1]
    assert line.y.min() > 0
    assert not line.bound[0]
    assert line.bound[-1]
    assert line.y[-1] == line.high[-1] == pytest.approx(1 - 0.025 ** (1 / 30_000))


def test_a_threshold_on_the_densities_is_a_point_on_the_roc(snapshots):
    last = snapshots[-1]
    for densities, series in zip(last.densities, last.series, strict=True):
        for density in (densities.h0, densities.h1):
            assert np.trapezoid(density, densities.x) == pytest.approx(1, abs=0.01)
        false_alarm, miss = densities.point(2.2)
        assert miss == pytest.approx(np.interp(false_alarm, series.x, series.y), abs=0.03)
        assert densities.point(densities.start)[0] == pytest.approx(1e-3, rel=0.2)
        assert densities.accepted(1.0)[0] == (series.scheme == "ds-ass")


def test_detection_is_the_complement_of_the_miss():
    panel = Panel([Curve({"scheme": "ass-cor"})], {"length": 100, "trials": 20_000}, "detection")
    for series in finish(panel).series:
        assert series.y[30:] == pytest.approx(
            stats.norm.sf(stats.norm.isf(series.x[30:]) - 1), abs=0.02
        )
    assert np.all((series.low <= series.y) & (series.y <= series.high))


def test_cancelling_ends_the_run_and_its_threads():
    stop = threading.Event()
    for snapshot in run(PANEL.with_settings(trials=10_000_000), cancelled=stop.is_set):
        if snapshot.trials:
            stop.set()
    assert not snapshot.done
    for thread in threading.enumerate():
        if thread.name.startswith("simulation"):
            thread.join(5)
            assert not thread.is_alive()


def test_a_sweep_leaves_out_impossible_points_and_says_so():
    sweep = Sweep("length", [20, 400, 1000])
    snapshot = finish(Panel([Curve({"scheme": "emss"})], {"trials": 2000}, "distortion", sweep))
    theory, simulated = snapshot.series
    assert list(theory.x) == [400, 1000]
    assert simulated.y == pytest.approx([1, 1], rel=0.04)
    assert "unreachable" in snapshot.notes[0]


def test_the_best_order_is_the_shape_until_noise_raises_it():
    settings = {"scheme": "mss", "length": 100, "shape": 0.8, "best": "order", "trials": 500}
    best, fitted = finish(Panel([Curve()], settings, "order", Sweep("noise_sigma", [0, 8]))).series
    assert best.y[0] == pytest.approx(0.8, abs=0.01)
    assert best.y[1] > 1.2
    assert fitted.y[0] == pytest.approx(0.8, abs=0.1)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"scheme": "ds-ass", "host": "weibull"}, "additive"),
        ({"scheme": "emss", "length": 10}, "unreachable"),
        ({"scheme": "iss"}, "only hides data"),
        ({"scheme": "robust"}, "end to end"),
        ({"length": 101}, "even"),
        ({"length": 2_000_000}, "1,000,000"),
        ({"trials": 10**9}, "30,000,000"),
        ({"dwr": 20, "amplitude": 1}, "only one"),
        ({"mask": "contrast"}, "no mask"),
        ({"chain": "blur"}, "needs pixels"),
        ({"host": "picture"}, "needs a picture"),
        ({"scheme": "mss", "host": "weibull", "jpeg": 50}, "JPEG"),
        ({"order": 1}, "no parameter order"),
        ({"best": "order"}, "no order"),
    ],
    ids=str,
)
def test_impossible_settings_say_why(settings, reason):
    with pytest.raises(SettingsError, match=reason):
        miss_rates([0.1], **settings)


def test_a_panel_may_not_outgrow_the_memory():
    with pytest.raises(SettingsError, match="in all"):
        finish(PANEL.with_settings(trials=20_000_000))


def test_simulated_densities_resolve_the_gap_of_a_double_sided_mark():
    panel = Panel([Curve({"scheme": "ds-ass"})], {"length": 200, "dwr": 10, "trials": 50_000})
    _, exact, simulated = finish(panel).densities
    assert simulated.h1.max() == pytest.approx(exact.h1.max(), rel=0.12)
    assert not simulated.h1[np.abs(simulated.x) < 0.95 * 10**0.5].any()


def test_a_refused_curve_is_named_once():
    curves = [Curve({"scheme": "mss"}), Curve({"scheme": "ds-ass"})]
    with pytest.raises(SettingsError, match=r"^ds-ass carries no bits"):
        finish(Panel(curves, {}, "bit_error", Sweep("dwr", [20])))
