"""The quick claims of docs/internals/dissertation.md. The MVR's peak is in test_laws.py."""

import math

import numpy as np
import pytest
from scipy import stats

from wmcore.analysis import bit_error_rate, miss_rates
from wmcore.pictures import read


def misses(source, rates, **settings):
    points = miss_rates(rates, show=source, **settings)
    return np.array([getattr(point, f"p_miss_{source}") for point in points])


@pytest.mark.parametrize(("shape", "winner"), [(1.2, "ass-opt"), (1.35, "mss")])
def test_ass_and_mss_cross_near_1_3(shape, winner):
    schemes = ("ass-opt", "mss")
    bits = {
        s: bit_error_rate(scheme=s, shape=shape, length=100, show="exact").p_error_exact
        for s in schemes
    }
    marks = {s: misses("exact", [1e-3], scheme=s, shape=shape)[0] for s in schemes}
    assert min(bits, key=bits.get) == min(marks, key=marks.get) == winner


@pytest.mark.parametrize("shape", [0.5, 1, 2])
def test_emss_beats_mss_where_misses_are_below_about_one_half(shape):
    rates = np.geomspace(1e-12, 0.1, 100)
    plain, enhanced = (
        misses("theory", rates, scheme=s, shape=shape, length=2000) for s in ("mss", "emss")
    )
    assert np.all(enhanced[plain < 0.4] < plain[plain < 0.4])
    assert np.all(enhanced[plain > 0.5] > plain[plain > 0.5])


@pytest.mark.parametrize("shape", [0.5, 2])
def test_ds_ass_beats_the_correlator_at_every_false_alarm_rate(shape):
    rates = np.geomspace(1e-9, 0.9, 60)
    single, double = (misses("exact", rates, scheme=s, shape=shape) for s in ("ass-cor", "ds-ass"))
    assert np.all(double < single)


def test_ds_ass_loses_that_lead_in_overwhelming_noise():
    single, double = (misses("exact", [0.5], scheme=s, wnr=-25)[0] for s in ("ass-cor", "ds-ass"))
    assert double > single


def test_no_misses_above_twice_q_of_rho():
    turn = 2 * stats.norm.sf(math.sqrt(1000) / 10 ** (25 / 20))
    for source in ("theory", "exact", "simulated"):
        below, above = misses(
            source, [0.9 * turn, 1.1 * turn], scheme="ds-ass", dwr=25, trials=30_000
        )
        assert above == 0 < below


def test_stdm_misses_at_most_twice_as_often_as_ds_ass_hir():
    rates = np.geomspace(1e-4, 1e-2, 30)
    hir, stdm = (misses("exact", rates, scheme=s, wnr=-10) for s in ("ds-ass-hir", "stdm"))
    assert np.all((hir <= stdm) & (stdm < 2.05 * hir))


def test_under_contrast_masking_ds_ass_is_best_and_hernandez_trails(samples):
    shared = {
        "mask": "contrast",
        "amplitude": 0.3,
        "noise_sigma": 5,
        "length": 2000,
        "trials": 2000,
    }
    photo = read(samples / "coffee.png")
    found = {
        scheme: misses("simulated", [0.02], on=photo, scheme=scheme, **shared)[0]
        for scheme in ("ass-cor", "ass-opt", "cauchy", "ds-ass", "ds-cauchy")
    }
    assert min(found, key=found.get) == "ds-ass"
    assert found["ass-opt"] > found["ass-cor"] + 0.3
