import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.hosts import carrier_of, coefficient_count


def textured(height, width):
    return np.random.default_rng(0).uniform(0, 255, (height, width)).astype(np.float32)


@pytest.mark.parametrize("domain", ["dct", "dft"])
@given(height=st.integers(24, 70), width=st.integers(24, 70))
def test_a_change_of_the_host_comes_back_through_the_pixels(domain, height, width):
    plane = textured(height, width)
    carrier = carrier_of(plane, domain=domain)
    change = 0.2 * carrier.host * np.random.default_rng(1).choice([-1, 1], carrier.host.shape)
    in_pixels = carrier.to_pixels(change)

    assert carrier.host.shape[1] % 2 == 0
    after = carrier_of(plane + in_pixels, domain=domain).host
    np.testing.assert_allclose(after, carrier.host + change, atol=0.01)
    assert np.mean(in_pixels**2) == pytest.approx(carrier.pixel_share * np.mean(change**2), 1e-3)


def test_changing_magnitudes_keeps_the_phases_and_stays_in_the_ring():
    plane = textured(60, 90)
    carrier = carrier_of(plane, domain="dft", ring=(0.2, 0.3))
    before, after = np.fft.fft2(plane), np.fft.fft2(plane + carrier.to_pixels(0.5 * carrier.host))
    radius = np.hypot(np.fft.fftfreq(60)[:, None], np.fft.fftfreq(90))

    changed = np.abs(after / before - 1) > 0.01
    assert changed.sum() == 2 * carrier.host.size
    assert 0.199 < radius[changed].min() < radius[changed].max() < 0.3
    assert np.abs(np.angle(after / before)).max() < 0.01


@pytest.mark.parametrize("domain", ["dct", "dft"])
def test_a_tiny_plane_has_no_coefficients(domain):
    assert carrier_of(textured(3, 5), domain=domain).host.size == 0


@pytest.mark.parametrize("domain", ["dct", "dft"])
@pytest.mark.parametrize("shape", [(7, 30), (24, 24), (101, 67), (128, 200)])
def test_coefficients_are_counted_without_a_transform(domain, shape):
    where = {"domain": domain, "positions": (3, 5, 9), "ring": (0.1, 0.4)}
    carrier = carrier_of(np.ones(shape, np.float32), **where)
    assert coefficient_count(shape, **where) == carrier.host.size
