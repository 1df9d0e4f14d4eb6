"""Comparisons are between marks alone, and breaks and edges lie where they are said to."""

import numpy as np
import pytest

import wmcore
from wmcore import Settings
from wmcore.analysis.pipeline import EDGE_MISS, Comparison, Contender, Pipeline, edge_psnr, sweep
from wmcore.attacks import Step, chain_of
from wmcore.marks import Key

KEY = Key.of("key")
SCHEMES = tuple(Settings(scheme=name) for name in ("ds-ass", "ass-cor", "mss", "robust"))


def each_mark(comparison, pipeline, measure):
    return [
        measure(comparison.contender(index, pipeline, KEY), KEY) for index in range(len(SCHEMES))
    ]


@pytest.mark.parametrize("psnr", [42, 60])
def test_all_marks_get_the_same_psnr(small, psnr):
    pipeline = Pipeline(small)
    measured = each_mark(Comparison(SCHEMES, psnr, mask="contrast"), pipeline, pipeline.psnr)
    assert measured == pytest.approx([psnr] * 4, abs=0.2)


def test_rivals_get_the_psnr_that_the_first_schemes_preset_comes_to(small):
    pipeline = Pipeline(small)
    comparison = Comparison(SCHEMES, 60, own_strength={"strength": "subtle"})
    assert each_mark(comparison, pipeline, pipeline.psnr) == pytest.approx([45] * 4, abs=0.25)


def test_a_scheme_that_stands_twice_is_told_apart():
    schemes = (SCHEMES[0], Settings(scheme="ds-ass", template=True), SCHEMES[0])
    assert Comparison(schemes, 42).names == ["ds-ass (1)", "ds-ass+template", "ds-ass (2)"]


def test_without_laws_the_sweep_brackets_the_very_quality_at_which_the_key_is_lost(small):
    settings = Settings(scheme="ass-cor", psnr=36, positions=range(1, 64))
    contender, marked = (
        Contender(settings, "hi"),
        wmcore.embed(small, KEY, message="hi", settings=settings),
    )

    def case_at(quality):
        return contender, (Step("jpeg", {"quality": quality}),)

    def is_read(quality):
        attacked = wmcore.attack(marked.picture, f"jpeg:quality={quality}")
        return wmcore.detect(attacked, KEY, settings=settings, decode=True).message == "hi"

    *_, curve = sweep(Pipeline(small), case_at, (100, 1), KEY, 1e-6, whole=True)
    broken = list(curve.results)[curve.first_break(1e-6)]
    assert (curve.done, curve.is_predicted) == (True, False)
    assert (is_read(broken), is_read(broken + 1)) == (False, True)


@pytest.mark.parametrize("start", [38, 65])
def test_at_the_edge_few_real_keys_are_missed_and_two_decibels_on_many(small, start):
    pipeline, steps, rate = Pipeline(small), chain_of(["noise"]), np.array([1e-3])
    contender, rng = Contender(Settings(scheme="ds-ass", psnr=start)), np.random.default_rng(0)
    edge = edge_psnr(pipeline, contender, steps, rate[0])

    def missed(psnr):
        tried = contender.at_psnr(psnr)
        scores = [pipeline.trial(tried, steps, rng).detection.score for _ in range(50)]
        return np.mean(scores < pipeline.all_keys(tried, steps).threshold(rate))

    assert missed(edge) <= EDGE_MISS + 0.1
    assert missed(edge + 2) > 0.3


def test_a_mark_that_no_strength_saves_has_no_edge(small):
    contender = Contender(Settings(scheme="ds-ass", psnr=42))
    assert edge_psnr(Pipeline(small), contender, chain_of(["crop"]), 1e-3) is None
