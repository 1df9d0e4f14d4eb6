import numpy as np
import pytest

from wmcore.analysis import Panel, bit_error_rate, finish, miss_rates
from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import marking_settings
from wmcore.analysis.experiments.modelling import model_of
from wmcore.attacks import Step
from wmcore.base.errors import SettingsError
from wmcore.hosts import block_dct, watson
from wmcore.marks.settings import Settings
from wmcore.pictures import Picture, luminance, read


@pytest.fixture(scope="module")
def photo(samples):
    return read(samples / "chelsea.png")


@pytest.fixture(scope="module")
def small(photo):
    return Picture(np.ascontiguousarray(photo.pixels[20:276, 60:316]))


def model(photo, **settings):
    return model_of(fields.completed({"host": "picture", **settings}), photo, hiding=False)


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme": "ass-cor", "mask": "luminance", "wnr": -10},
        {"scheme": "ds-ass", "dwr": 25, "wnr": -10},
        {"scheme": "ass-opt", "positions": "5 9", "dwr": 30, "wnr": -10},
        {"scheme": "mss", "positions": "5 15"},
        {"scheme": "mss", "domain": "dft", "dwr": 28, "wnr": -5},
    ],
    ids=str,
)
def test_permuted_coefficients_follow_the_theory(photo, settings):
    (point,) = miss_rates([0.05], on=photo, length=400, trials=10_000, **settings)
    assert point.p_miss_exact is None
    assert point.interval[0] - 0.02 < point.p_miss_theory < point.interval[1] + 0.02


def test_jpeg_quantises_each_position_by_the_standard_table(photo):
    signal = np.array([[7.0, 26.0, 7.0, 26.0]])
    model(photo, positions="5,15", jpeg=50).channel.pass_through(np.random.default_rng(0), signal)
    assert signal.tolist() == [[10, 30, 0, 40]]


def test_a_watson_distance_is_met(photo):
    blocks = block_dct.blocks(luminance(photo))
    host = blocks[:, 0, 2]
    mask, rng = watson.thresholds(blocks, "contrast")[:, 0, 2], np.random.default_rng(0)
    for scheme in ("ds-ass", "stdm"):
        tuned = model(photo, scheme=scheme, mask="contrast", watson=2, length=host.size).embedder
        distances = []
        for _ in range(60):
            marked, w = blocks.copy(), rng.permutation(np.resize([1.0, -1.0], host.size))
            marked[:, 0, 2] = tuned.embed(host, w, mask=mask)
            distances.append(watson.distance(blocks, marked))
        assert np.mean(np.power(distances, 4)) ** 0.25 == pytest.approx(2, rel=0.06)


def test_a_psnr_is_spread_over_the_marked_coefficients(photo):
    distortion = model(photo, psnr=50, length=2000).embedder.distortion
    assert 10 * np.log10(255**2 / (distortion * 2000 / (451 * 300))) == pytest.approx(50)


def test_a_detector_fitted_to_noisy_data_sees_a_rounder_host(photo):
    fitted = model(photo, scheme="ass-opt", noise_sigma=10, fit="received")
    assert fitted.detector.tuning.values["order"] > 1.3 * fitted.embedder.tuning.values["order"]


@pytest.mark.parametrize("scheme", ["ds-ass", "robust"])
def test_end_to_end_finds_a_mark_that_survives(small, scheme):
    settings = marking_settings(Settings(scheme=scheme), [Step.parse("jpeg:quality=80")])
    snapshot = finish(Panel(settings=settings | {"trials": 3, "show": "simulated"}), [small])
    (line,) = snapshot.series
    assert snapshot.trials == 3
    assert line.bound.all()
    assert line.x[0] >= 5 / (3 * (250 if scheme == "robust" else 25))


def test_end_to_end_misses_a_mark_that_is_destroyed(small):
    settings = {
        "host": "end-to-end",
        "scheme": "ds-ass",
        "chain": "blur:sigma=10 flip",
        "noise_sigma": 40,
    }
    (point,) = miss_rates([0.1], on=small, trials=12, **settings)
    assert point.p_miss_simulated > 0.6


def test_end_to_end_bits_survive_rounding_but_not_strong_noise(photo):
    shared = {
        "scheme": "iss",
        "length": 50,
        "dwr": 12,
        "on": photo,
        "host": "end-to-end",
        "trials": 2,
    }
    assert bit_error_rate(**shared).p_error_simulated < 0.01
    assert 0.05 < bit_error_rate(**shared, noise_sigma=25).p_error_simulated < 0.45


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"length": 4000}, "more than the 2,072"),
        ({"positions": "5 6 7"}, "multiple of 6"),
        ({"positions": "64"}, "0 to 63"),
        ({"domain": "dft"}, "additive"),
        ({"scheme": "mss", "domain": "dft", "mask": "contrast"}, "belongs to the DCT"),
        ({"host": "end-to-end", "wnr": 0}, "no use end to end"),
        ({"host": "end-to-end", "trials": 20_000}, "10,000"),
        ({"host": "end-to-end", "chain": "melt"}, "no attack"),
    ],
    ids=str,
)
def test_impossible_settings_say_why(photo, settings, reason):
    with pytest.raises(SettingsError, match=reason):
        miss_rates([0.1], on=photo, **settings)


def test_a_flat_picture_is_refused():
    with pytest.raises(SettingsError, match="too flat"):
        miss_rates([0.1], on=Picture(np.full((400, 400, 1), 90, np.uint8)))
