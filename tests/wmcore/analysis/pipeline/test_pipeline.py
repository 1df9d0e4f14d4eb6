"""The stages give what the public functions give, and repeat only what has changed."""

import gc
import weakref

import numpy as np
import pytest

import wmcore
from wmcore import Settings
from wmcore.analysis.pipeline import Contender, Pipeline, inspection
from wmcore.analysis.pipeline.cache import Cache
from wmcore.attacks import ATTACKS, chain_of
from wmcore.marks import Key

KEY = Key.of("key")
CHAIN = ("noise:sigma=4", "salt-pepper:percent=0.1", "noise:sigma=2", "jpeg:quality=80")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (Settings(scheme="ds-ass-hir", psnr=50), None),
        (Settings(scheme="ass-opt", mask="luminance", dwr=20), None),
        (Settings(scheme="ds-mss", domain="dft"), None),
        (Settings(scheme="stdm", amplitude=3), None),
        (Settings(scheme="iss", positions=range(1, 64), psnr=36), "hi"),
        (Settings(psnr=40), "hi"),
    ],
    ids=lambda each: getattr(each, "scheme", ""),
)
def test_each_stage_equals_the_public_function(small, settings, message):
    pipeline, contender, steps = Pipeline(small), Contender(settings, message), chain_of(CHAIN)
    marked = wmcore.embed(small, KEY, settings=settings, message=message).picture
    attacked = wmcore.attack(marked, *CHAIN)
    found = wmcore.detect(attacked, KEY, settings=settings, decode=bool(message))
    assert np.array_equal(pipeline.mark(contender, KEY).picture.pixels, marked.pixels)
    # The second time round, the noise comes from the cache.
    pipeline.attacked_original(steps)
    assert np.array_equal(pipeline.attacked_mark(contender, KEY, steps).pixels, attacked.pixels)
    assert pipeline.response(contender, KEY, steps).detection == found


@pytest.mark.parametrize("scheme", ["ds-ass", "cauchy", "mss"])
@pytest.mark.parametrize("psnr", [44, 56])
def test_a_mark_at_the_probes_amplitude_is_nearly_the_one_that_embed_makes(small, scheme, psnr):
    settings = Settings(scheme=scheme, psnr=psnr)
    shown = Pipeline(small).mark(Contender(settings), KEY).picture
    embedded = wmcore.embed(small, KEY, settings=settings).picture
    changed = np.count_nonzero(embedded.pixels != small.pixels)
    assert np.count_nonzero(shown.pixels != embedded.pixels) < 0.03 * changed


def test_noise_is_the_rounded_sum_of_the_picture_and_normal_draws(small):
    draws = np.random.default_rng(3).standard_normal(small.pixels.shape, np.float32)
    expected = np.rint(small.pixels + 60 * draws).clip(0, 255)
    assert np.array_equal(wmcore.attack(small, "noise:sigma=60", seed=3).pixels, expected)


def test_moving_the_last_slider_repeats_no_earlier_stage(small, monkeypatch):
    pipeline, contender = Pipeline(small), Contender(Settings(scheme="ds-ass", psnr=48))
    pipeline.all_keys(contender, chain_of(["blur", "jpeg:quality=50"]), rough=True)
    applied, real = [], wmcore.analysis.pipeline.pipeline.apply_chain
    monkeypatch.setattr(
        "wmcore.analysis.pipeline.pipeline.apply_chain",
        lambda picture, steps, rng: applied.extend(steps) or real(picture, steps, rng),
    )
    monkeypatch.setattr("wmcore.marks.grid.painted", None)
    pipeline.all_keys(contender, chain_of(["blur", "jpeg:quality=40"]), rough=True)
    twin = Contender(Settings(scheme="ass-cor", psnr=48))
    pipeline.all_keys(twin, chain_of(["blur", "jpeg:quality=40"]), rough=True)
    assert [step.attack for step in applied] == [ATTACKS["jpeg"]] * 2


@pytest.mark.parametrize("scheme", ["ds-ass", "mss", "robust"])
def test_a_watson_distance_is_met_on_the_pixels(small, scheme):
    marked = Pipeline(small).mark(Contender(Settings(scheme=scheme), watson=12), KEY).picture
    assert inspection.watson_distance(small, marked) == pytest.approx(12, rel=0.1)


def test_a_fainter_mark_has_a_smaller_watson_distance_although_it_is_dithered(small):
    pipeline, contender = Pipeline(small), Contender(Settings(scheme="ds-ass"))
    distances = [pipeline.watson_distance(contender.at_psnr(p), KEY) for p in range(48, 60, 2)]
    assert distances == sorted(distances, reverse=True)


def test_a_watson_distance_out_of_reach_is_refused(small):
    with pytest.raises(wmcore.SettingsError, match="cannot have a Watson distance"):
        Pipeline(small).mark(Contender(Settings(scheme="ds-ass"), watson=0.01), KEY)


def test_a_refusal_names_the_scheme_that_was_asked_for(small):
    pipeline = Pipeline(wmcore.Picture(small.pixels[:16, :16]))
    with pytest.raises(wmcore.PictureError, match="too small for ds-ass"):
        pipeline.all_keys(Contender(Settings(scheme="ds-ass", psnr=48)), ())


def test_a_pipeline_is_freed_without_the_collector(small):
    pipeline = Pipeline.of(small, seed=77)
    pipeline.all_keys(Contender(Settings(scheme="ds-ass", psnr=48)), chain_of(["noise", "jpeg"]))
    alive = weakref.ref(pipeline)
    gc.disable()
    try:
        del pipeline
        assert alive() is None
    finally:
        gc.enable()


def test_the_cache_drops_what_was_used_longest_ago_and_spares_its_parent():
    cache, made = Cache(budget=2), []

    def get(owner, name):
        return owner.get(name, lambda: made.append(name), size=1)

    for name in "abac":
        get(cache, name)
    for name in "axyz":
        get(Cache(1, parent=cache), name)
    for name in "acb":
        get(cache, name)
    assert made == list("abcxyzb")
