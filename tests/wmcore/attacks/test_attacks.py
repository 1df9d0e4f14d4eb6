import colorsys
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageEnhance, ImageFilter
from scipy import ndimage, stats

from wmcore.attacks import ATTACKS, PRESETS, UNLIKE_PILLOW, Step, apply_chain, attack
from wmcore.base.errors import SettingsError
from wmcore.pictures import Picture, psnr, read

GREY = Picture(np.full((300, 300, 1), 128, np.uint8))


@pytest.fixture(scope="module")
def photo(samples):
    return read(samples / "coffee.png")


def allowed_values(parameter):
    if parameter.choices:
        return st.sampled_from(parameter.choices)
    if parameter.whole:
        return st.integers(parameter.low, min(parameter.high, 500))
    return st.floats(parameter.low, parameter.high)


@pytest.mark.parametrize("name", ATTACKS)
@given(data=st.data(), height=st.integers(1, 20), width=st.integers(1, 20), grey=st.booleans())
def test_any_allowed_value_gives_a_picture_and_spares_the_input(name, data, height, width, grey):
    values = {p.name: data.draw(allowed_values(p)) for p in ATTACKS[name].parameters}
    pixels = np.random.default_rng(0).integers(0, 256, (height, width, 1 if grey else 3), np.uint8)
    before = pixels.copy()
    attacked = apply_chain(Picture(pixels), [Step(name, values)], np.random.default_rng(0))
    assert attacked.pixels.dtype == np.uint8
    assert min(attacked.size) >= 1
    np.testing.assert_array_equal(pixels, before)


@pytest.mark.parametrize(("step", "kurtosis"), [("noise:sigma=5", 0), ("ggd-noise:shape=1", 3)])
def test_noise_has_the_asked_law(step, kurtosis):
    noise = attack(GREY, step).pixels.ravel() - 128.0
    assert noise.std() == pytest.approx(5, 0.02)
    assert stats.kurtosis(noise) == pytest.approx(kurtosis, abs=0.4)


def test_salt_and_pepper_hits_the_asked_share():
    pixels = attack(GREY, "salt-pepper:percent=10").pixels
    assert [(pixels == 0).mean(), (pixels == 255).mean()] == pytest.approx([0.05, 0.05], 0.06)


def test_one_seed_gives_one_result():
    first, again, other = (attack(GREY, "noise", seed=seed).pixels for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_jpeg_is_the_real_codec(photo):
    buffer = io.BytesIO()
    Image.fromarray(photo.pixels).save(buffer, "JPEG", quality=50)
    np.testing.assert_array_equal(attack(photo, "jpeg:quality=50").pixels, Image.open(buffer))


def test_filters_agree_with_scipy(photo):
    blurred = ndimage.gaussian_filter(photo.pixels.astype(float), (2, 2, 0), mode="mirror")
    assert np.abs(attack(photo, "blur:sigma=2").pixels - blurred).max() < 2
    median = ndimage.median_filter(photo.pixels, (3, 3, 1), mode="nearest")
    np.testing.assert_array_equal(attack(photo, "median:size=3").pixels, median)


@pytest.mark.parametrize("degrees", [7, 90])
def test_rotation_is_anticlockwise_like_pillows(photo, degrees):
    image = Image.fromarray(photo.pixels)
    turned = image.rotate(degrees, Image.Resampling.BICUBIC, expand=degrees == 90)
    assert psnr(attack(photo, f"rotate:degrees={degrees}"), Picture(np.asarray(turned))) > 30


@pytest.mark.parametrize(
    ("step", "size"),
    [
        ("resize:scale=0.5", (300, 200)),
        ("stretch:factor=1.5", (900, 400)),
        ("crop:area=0.25", (300, 200)),
        ("resize:width=97,height=511", (97, 511)),
        ("resize:height=100", (150, 100)),
    ],
)
def test_sizes(photo, step, size):
    assert attack(photo, step).size == size


@pytest.mark.parametrize("name", ["screen-photo", "print-photo"])
def test_the_camera_frames_the_picture_as_asked(name):
    white = Picture(np.full((300, 400, 3), 255, np.uint8))
    shares = [
        (attack(white, f"{name}:tilt=0,fill={fill}").pixels.mean(axis=2) > 120).mean()
        for fill in (0.5, 1.3)
    ]
    assert shares == pytest.approx([0.24, 1], abs=0.03)
    assert "simulated" in ATTACKS[name].title


def test_bending_moves_pixels_as_far_as_asked():
    ramp = Picture(np.tile(np.arange(250, dtype=np.uint8), (200, 1)))
    moves = [attack(ramp, "bend:percent=2", seed=n).pixels - 1.0 * ramp.pixels for n in range(9)]
    assert np.std(moves) == pytest.approx(0.02 * 250, rel=0.2)


@pytest.mark.parametrize("name", PRESETS)
def test_presets_change_the_size(photo, name):
    assert attack(photo, *PRESETS[name]).size != photo.size


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("jpg", "no attack 'jpg'"),
        ("jpeg:quality=0", "from 1 to 100"),
        ("jpeg:50", "name=value"),
        ("noise:sd=1", "takes sigma"),
        ("jpeg:subsampling=411", "one of 444, 422, 420"),
        ("resize:scale=0.5,width=9", "not both"),
    ],
)
def test_bad_steps_name_the_cause(step, cause):
    with pytest.raises(SettingsError, match=cause):
        Step.parse(step)


@pytest.mark.parametrize(("name", "pillows"), [("444", 0), ("422", 1), ("420", 2)])
def test_jpeg_subsamples_as_pillow_does(photo, name, pillows):
    Image.fromarray(photo.pixels).save(
        buffer := io.BytesIO(), "JPEG", quality=60, subsampling=pillows
    )
    ours = attack(photo, f"jpeg:quality=60,subsampling={name}")
    np.testing.assert_array_equal(ours.pixels, Image.open(buffer))


def test_released_steps_keep_their_text_and_a_size_replaces_the_scale():
    specs = ["jpeg:quality=50", "resize:scale=0.6", "resize:width=9,height=7"]
    assert [str(Step.parse(each)) for each in specs] == specs
    assert str(Step("resize", {"scale": 2, "width": 9})) == "resize:width=9"


@pytest.mark.parametrize(
    ("step", "pillows"),
    [
        ("brightness-pillow:factor=1.4", lambda image: ImageEnhance.Brightness(image).enhance(1.4)),
        ("contrast-pillow:factor=1.4", lambda image: ImageEnhance.Contrast(image).enhance(1.4)),
        ("blur-pillow:radius=4", lambda image: image.filter(ImageFilter.GaussianBlur(4))),
        ("rotate-pillow:degrees=9", lambda image: image.rotate(9)),
    ],
)
def test_pillows_steps_are_pillows_and_ours_say_that_they_differ(photo, step, pillows):
    expected = np.asarray(pillows(Image.fromarray(photo.pixels)))
    np.testing.assert_array_equal(attack(photo, step).pixels, expected)
    ours = step.replace("-pillow", "").replace("radius", "sigma")
    assert not np.array_equal(attack(photo, ours).pixels, expected)
    assert Step.parse(step).name in UNLIKE_PILLOW[Step.parse(ours).name]


@pytest.mark.parametrize(("shape", "sides"), [((200, 200), (100, 100)), ((20, 500), (20, 125))])
def test_erasing_blackens_a_square_of_the_asked_area_anywhere(shape, sides):
    grey, corners = Picture(np.full((*shape, 3), 128, np.uint8)), set()
    for seed in range(4):
        rows, columns = np.nonzero(attack(grey, "erase:area=0.25", seed=seed).pixels[..., 1] == 0)
        assert (np.ptp(rows) + 1, np.ptp(columns) + 1, rows.size) == (
            *sides,
            grey.pixels.size // 12,
        )
        corners.add((rows[0], columns[0]))
    assert len(corners) == 4


@pytest.mark.parametrize(("area", "spans"), [(0.32, (79, 79)), (0.9, (99, 179))])
def test_a_resized_crop_keeps_the_size_and_is_square_where_that_fits(area, spans):
    ramps = np.dstack(np.broadcast_arrays(*np.ogrid[:100, :200], 0)).astype(np.uint8)
    pixels = attack(Picture(ramps), f"crop-resize:area={area}").pixels
    assert (pixels.shape, *np.ptp(pixels, axis=(0, 1))) == (ramps.shape, *spans, 0)


@given(colour=st.tuples(*[st.integers(0, 255)] * 3), degrees=st.floats(-360, 360))
def test_hue_turns_as_colorsys_does(colour, degrees):
    hue, *rest = colorsys.rgb_to_hsv(*colour)
    turned = attack(Picture(np.array([[colour]], np.uint8)), f"hue:degrees={degrees}")
    expected = colorsys.hsv_to_rgb((hue + degrees / 360) % 1, *rest)
    assert turned.pixels[0, 0] == pytest.approx(expected, abs=0.51)
