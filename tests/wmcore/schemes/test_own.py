"""In a picture, a user's scheme gets the right numbers, and pays only for those that it reads."""

import numpy as np
import pytest

import wmcore
from wmcore import Settings
from wmcore.analysis import OwnScheme, load_scheme
from wmcore.hosts import GGD
from wmcore.marks import Key, form_of, grid
from wmcore.schemes import pilots, registry

KEY = Key(bytes(32))


class Additive(OwnScheme):
    takes_mask = True

    def embed(self, host, w):
        return host + self.amplitude * self.mask * w

    def terms(self, received, w):
        return received * w


@pytest.fixture(scope="module")
def photo(samples):
    return wmcore.read(samples / "coffee.png")


@pytest.fixture
def scheme():
    names = []

    def load(**members):
        names.append(load_scheme(type("Tried", (Additive,), members)))
        return names[-1]

    yield load
    registry.unload(names[0])


def test_our_scheme_written_anew_marks_and_scores_alike_without_fits_or_draws(
    photo, scheme, monkeypatch
):
    monkeypatch.setattr(GGD, "fit", None)
    monkeypatch.setattr(pilots, "drawn", None)
    both = [Settings(scheme=name, dwr=18, mask="contrast") for name in (scheme(), "ass-cor")]
    own, ours = (wmcore.embed(photo, KEY, settings=each).picture for each in both)
    assert np.mean(own.pixels != ours.pixels) < 1e-3
    scores = [wmcore.detect(ours, KEY, settings=each).score for each in both]
    assert scores[0] == pytest.approx(scores[1])


def test_a_detector_that_reads_no_amplitude_never_embeds(photo, scheme):
    calls = []
    name = scheme(embed=lambda self, host, w: calls.append(1))
    assert not wmcore.detect(photo, KEY, settings=Settings(scheme=name)).detected
    assert calls == []


@pytest.mark.parametrize("shadow", [{}, {"amplitude": 0.0}])
def test_a_detector_that_asks_gets_the_embedders_numbers(photo, scheme, shadow):
    seen = {}

    def terms(self, received, w):
        seen.update(step=self.amplitude * self.mask, sigma=self.host_sigma, shape=self.host_shape)
        return received * w

    wmcore.detect(photo, KEY, settings=Settings(scheme=scheme(terms=terms, **shadow), dwr=20))
    carrier = wmcore.analysis.coefficients(photo, mask="luminance")
    host = carrier.host.astype(float)
    expected = carrier.mask.ravel() * np.sqrt(np.mean(host**2) / 100 / np.mean(carrier.mask**2))
    assert seen["step"] == pytest.approx(expected, rel=1e-3)
    assert (seen["sigma"][0], seen["shape"][0]) == pytest.approx(
        (np.sqrt(np.mean(host[0] ** 2)), GGD.fit(host[0]).shape), rel=1e-4
    )


@pytest.mark.parametrize("limit", [5, 150, np.inf])
def test_terms_that_do_not_just_change_sign_with_w_are_weighed_in_full(photo, scheme, limit):
    name = scheme(terms=lambda self, received, w: np.minimum(received * w, limit))
    host = wmcore.analysis.coefficients(photo).host.ravel()
    swing = (np.minimum(host, limit) - np.minimum(-host, limit)) / 2
    detector = grid.Detector(photo, form_of(name, hiding=False), Settings(scheme=name))
    np.testing.assert_allclose(detector.weights, swing[0::2] - swing[1::2], atol=1e-4)


@pytest.mark.parametrize("dwr", [20, 38])
def test_a_rule_that_cancels_the_host_has_the_asked_distortion_over_keys(photo, scheme, dwr):
    def embed(self, host, w):
        return host + (self.amplitude - (host * w).mean(axis=-1, keepdims=True)) * w

    name = scheme(embed=embed, takes_mask=False)
    site = grid.Site.of(photo, form_of(name, hiding=False), Settings(scheme=name, dwr=dwr))
    length = site.carrier.host.size
    # The projection on a random w has the variance σ²/N, and cancelling it costs as much.
    distortion = site.tune_as_stated(length).amplitude ** 2 + site.power / length
    assert distortion == pytest.approx(site.power / 10 ** (dwr / 10), rel=0.04)
