"""The laws that are predicted over all keys, against real keys and exact sums."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import wmcore
from wmcore import Settings
from wmcore.analysis import Experiment, OwnScheme, Panel, finish, load_scheme, miss_rates
from wmcore.analysis.pipeline import WITHDRAWN, Contender, Pipeline, Unpredictable, roc_of, stages
from wmcore.analysis.pipeline.sign_sums import law_of_sum
from wmcore.attacks import chain_of
from wmcore.marks import Key
from wmcore.schemes import DETECTION, registry

CHAIN = ("noise:sigma=3", "jpeg:quality=80")
FEW = {"positions": (5, 9)}


def real_scores(picture, settings, count, original=None):
    rng, scores, contender = np.random.default_rng(5), [], Contender(settings)
    site = Pipeline(picture).site(contender)
    for seed in range(count):
        key = Key.random(rng)
        marked = stages.mark(picture, contender, key, site).picture
        attacked = wmcore.attack(marked, *CHAIN, seed=100 + seed)
        scores.append(wmcore.detect(attacked, key, settings=settings, original=original).score)
    return scores


def agrees(laws, scores):
    return stats.kstest(scores, laws.miss).pvalue > 0.002


@pytest.mark.parametrize(
    "settings",
    [
        *(Settings(scheme=name, dwr=17, **FEW) for name in DETECTION),
        *(Settings(scheme=name, psnr=49, **FEW) for name in ("ds-ass", "stdm", "emss")),
        Settings(scheme="stdm", amplitude=4, **FEW),
        Settings(scheme="ds-bmss", domain="dft", psnr=54),
        Settings(scheme="ass-cor", domain="dwt", psnr=52),
    ],
    ids=lambda each: " ".join(map(str, each.to_dict().values())),
)
def test_real_keys_follow_the_predicted_law(small, settings):
    laws = Pipeline(small).all_keys(Contender(settings), chain_of(CHAIN))
    assert agrees(laws, real_scores(small, settings, 120))


def test_the_comparison_would_notice_a_mark_that_is_one_decibel_off(small):
    settings = Settings(scheme="ds-ass", dwr=17, **FEW)
    laws = Pipeline(small).all_keys(Contender(replace(settings, dwr=18)), chain_of(CHAIN))
    assert not agrees(laws, real_scores(small, settings, 120))


def test_a_private_detector_is_predicted_too(small):
    settings = Settings(scheme="ass-cor", dwr=32, **FEW)
    laws = Pipeline(small).all_keys(Contender(settings, private=True), chain_of(CHAIN))
    assert agrees(laws, real_scores(small, settings, 120, original=small))


def test_unattacked_the_prediction_is_the_dissertations_theory(samples):
    """(6.10) and (3.71), for a picture whose coefficients are Gaussian."""
    noise = np.random.default_rng(0).normal(128, 20, (256, 256)).round().astype(np.uint8)
    shared = {"on": wmcore.Picture(noise), "host": "end-to-end", "show": "all-keys", "mask": "none"}
    shift, rate = np.sqrt(22 * 1024) * 10 ** (-36 / 20), 1e-4
    (double,), (single,) = (
        miss_rates([rate], scheme=name, dwr=36, **shared) for name in ("ds-ass", "ass-cor")
    )
    normal = stats.norm
    expected = 1 - 2 * normal.sf(normal.isf(rate / 2) - shift)
    assert double.p_miss_all_keys == pytest.approx(expected, abs=0.02)
    assert single.p_miss_all_keys == pytest.approx(normal.cdf(normal.isf(rate) - shift), abs=0.02)
    assert (double.trials, double.p_miss_simulated) == (0, None)


def test_the_saddlepoint_matches_every_sum_of_twenty_weights():
    weights = np.random.default_rng(1).uniform(0.5, 2, 20)
    half = np.array(list(itertools.product((-1, 1), repeat=10)))
    sums = np.add.outer(half @ weights[:10], half @ weights[10:]) / np.linalg.norm(weights)
    for edge in (1.0, 2.5, 3.3):
        predicted = law_of_sum(weights).between(np.array([edge]), np.array([np.inf]))[0]
        assert predicted == pytest.approx(np.mean(sums > edge), rel=0.06)
    assert predicted < stats.norm.sf(3.3) / 2


@given(st.lists(st.floats(0, 1e4, width=32), min_size=1, max_size=200))
def test_any_weights_give_a_symmetric_law_within_hoeffdings_bound(sizes):
    law = law_of_sum(np.array([*sizes, *[max(*sizes, 1)] * 8], np.float32))
    assert (np.diff(law.below) >= 0).all()
    assert law.below == pytest.approx(law.above[::-1])
    assert (law.above <= np.exp(-(np.maximum(law.knots, 0) ** 2) / 2)).all()


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"scheme": "robust"}, "searches"),
        ({"template": "yes"}, "template"),
        ({"scheme": "mss", "message": "a", "positions": " ".join(map(str, range(64)))}, "bits"),
        ({"chain": "crop"}, "size"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_where_it_does_not_apply_it_is_none_and_the_lab_says_why(small, settings, reason):
    settings = {"host": "end-to-end", "show": "all-keys", "psnr": 42} | settings
    assert miss_rates([0.01], on=small, **settings)[0].p_miss_all_keys is None
    assert reason in finish(Panel(settings=settings), [small]).notes[0]


def test_other_hosts_have_no_rate_over_all_keys():
    assert miss_rates([0.01], trials=100)[0].p_miss_all_keys is None


class Turned(OwnScheme):
    decision = "double-sided"

    def embed(self, host, w):
        return host + self.amplitude * np.sign((host * w).mean(-1, keepdims=True)) * w

    def terms(self, received, w):
        return received * w


class OnlyUpwards(OwnScheme):
    def embed(self, host, w):
        return host + self.amplitude * (w > 0)

    terms = Turned.terms


def test_a_users_rule_is_probed_for_its_form(small):
    names = [load_scheme(each) for each in (Turned, OnlyUpwards)]
    try:
        own, odd, ours = (
            Contender(Settings(scheme=name, dwr=20, mask="none", **FEW))
            for name in (*names, "ds-ass")
        )
        pipeline, rates = Pipeline(small), np.array([1e-2, 1e-4])
        expected = roc_of(pipeline, ours, ()).predicted(rates)
        assert roc_of(pipeline, own, ()).predicted(rates) == pytest.approx(expected, abs=0.03)
        with pytest.raises(Unpredictable, match="not of the form"):
            pipeline.all_keys(odd, ())
    finally:
        for name in names:
            registry.unload(name)


def test_real_keys_that_disagree_withdraw_the_prediction(small):
    pipeline, rng = Pipeline(small), np.random.default_rng(0)
    contender = Contender(Settings(scheme="ds-ass", psnr=48))
    roc, rates = roc_of(pipeline, contender, ()), np.array([1e-3])
    same, harsher = (
        roc.with_keys([pipeline.trial(contender, steps, rng) for _ in range(30)])
        for steps in ((), chain_of(["blur"]))
    )
    assert (same.unpredicted, harsher.unpredicted) == ("", WITHDRAWN)
    assert harsher.predicted(rates) is None
    assert harsher.measured(rates).value > same.predicted(rates) + 0.3


def test_the_lab_leaves_out_a_withdrawn_curve(small, monkeypatch):
    predict = Pipeline.all_keys
    monkeypatch.setattr(Pipeline, "all_keys", lambda self, mark, *_, **__: predict(self, mark, ()))
    settings = {"host": "end-to-end", "chain": "blur", "psnr": 48, "trials": 30}
    snapshot = finish(Panel(settings=settings), [small])
    assert [each.source for each in snapshot.series] == ["simulated"]
    assert WITHDRAWN in snapshot.notes[0]
    assert miss_rates([0.01], on=small, **settings)[0].p_miss_all_keys is None


def test_the_equal_error_rate_of_two_normal_laws_is_at_half_their_distance(small):
    contender = Contender(Settings(scheme="ass-cor", psnr=48))
    roc = roc_of(Pipeline(small), contender, ())
    expected = stats.norm.sf(roc.laws.score_exceeded(0.5) / 2)
    assert roc.equal_error_rate == pytest.approx(expected, rel=0.15)


def test_an_experiment_of_version_4_opens_and_only_such_are_written_so(fixtures, tmp_path):
    experiment = Experiment.load(fixtures / "experiment" / "v4" / "saved.toml")
    values = experiment.panels[0].values()
    assert (values["show"], values["watson"], experiment.pictures[0].fit) == ("all-keys", 6, 256)
    snapshot = wmcore.analysis.figure(experiment).snapshots[0]
    assert [each.source for each in snapshot.series] == ["all-keys"] * 2
    for version, each in (
        (4, experiment),
        (2, Experiment([Panel(settings={"host": "end-to-end"})])),
    ):
        each.save(path := tmp_path / f"{version}.toml")
        assert f"version = {version}" in path.read_text()
        assert Experiment.load(path) == each
