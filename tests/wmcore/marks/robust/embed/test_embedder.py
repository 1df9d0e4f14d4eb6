from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageFont

import wmcore
from wmcore.base.errors import PictureError, SettingsError
from wmcore.marks import Master, robust
from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.format import keyed, layout, pattern
from wmcore.pictures import Picture, decode, geometry, psnr, read, ssim, to_rgb8

KEY = Key(b"k" * 32)
TEXT = "sixteen letters!"
PAYLOAD = Payload(TEXT.encode())


@pytest.fixture(scope="module")
def photo(samples):
    return read(samples / "coffee.png")


def with_mark(picture, key=KEY, message=TEXT, **settings):
    return wmcore.embed(picture, key, message=message, settings=wmcore.Settings(**settings)).picture


def change_for(picture):
    plan = robust.plan_layers(picture, KEY, PAYLOAD, strength="balanced", psnr=None)
    return robust.final_change(picture, plan, plan.change(PAYLOAD), None)[0]


def message_in(picture, key=KEY):
    return robust.detect(picture, key, quick=True).message


def page(size):
    image = Image.new("L", size, "white")
    ImageDraw.Draw(image).text((20, 20), "One line of text", "black", ImageFont.load_default(28))
    return Picture(np.asarray(image))


def test_strengths_are_in_order_and_balanced_is_faithful(photo):
    marked = [with_mark(photo, strength=name) for name in robust.STRENGTHS]
    subtle, balanced, strong = (psnr(photo, picture) for picture in marked)
    assert subtle > balanced + 1 > strong + 2
    assert balanced > 40
    assert ssim(photo, marked[1]) > 0.985
    assert [message_in(picture) for picture in marked] == [TEXT] * 3


@pytest.mark.parametrize("target", [25, 38, 44.5, 52, 70])
@pytest.mark.parametrize("flat", [False, True])
def test_the_psnr_lands_on_the_request(photo, target, flat):
    picture = page((400, 300)) if flat else photo
    marked = with_mark(picture, psnr=target)
    error = np.mean((marked.pixels.astype(float) - picture.pixels) ** 2)
    assert -0.011 <= 10 * np.log10(255**2 / error) - target <= 0.1


def test_the_design_is_small_and_is_what_embed_adds(photo):
    large = Picture(np.asarray(Image.fromarray(photo.pixels).resize((2700, 1800))))
    change = change_for(large)
    assert change.size < 2700 * 1800 / 2
    assert np.array_equal(robust.applied(large, change).pixels, with_mark(large).pixels)


def test_threads_get_the_same_result(photo):
    def run(_):
        marked = with_mark(photo)
        return marked.pixels.tobytes(), robust.detect(Picture(marked.pixels[30:, 50:]), KEY)

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(run, range(3))) == {run(0)}


@given(st.integers(24, 400), st.integers(0, 2**32))
def test_the_smallest_pictures_of_any_shape_hold_a_mark(photo, height, seed):
    rng = np.random.default_rng(seed)
    width = max(-(-96 * 96 // height), 24)
    top, left = rng.integers(0, (401 - height, 601 - width))
    key, part = Key.random(rng), Picture(photo.pixels[top : top + height, left : left + width])
    assert message_in(with_mark(part, key), key) == TEXT


@pytest.mark.parametrize("shape", [(1, 1), (95, 96), (23, 2000)])
def test_a_small_picture_is_refused_with_the_size_that_works(shape):
    with pytest.raises(PictureError, match="96 × 96"):
        with_mark(Picture(np.zeros(shape, np.uint8)))


def test_a_transparent_picture_is_refused(photo):
    with pytest.raises(PictureError, match="transparent"):
        with_mark(Picture(photo.pixels, np.zeros((400, 600), np.uint8)))


@pytest.mark.parametrize(
    ("payload", "options", "complaint"),
    [
        (Payload(b"x" * 17), {}, "17 bytes.*16"),
        (PAYLOAD, {"strength": "loud"}, "subtle, balanced, strong"),
        (PAYLOAD, {"psnr": float("nan")}, "PSNR"),
        (PAYLOAD, {"psnr": 0}, "PSNR"),
    ],
)
def test_impossible_settings(photo, payload, options, complaint):
    with pytest.raises(SettingsError, match=complaint):
        robust.plan_layers(photo, KEY, payload, **{"strength": "balanced", "psnr": None} | options)


@pytest.mark.parametrize(
    "picture",
    [page((1240, 1754)), Picture(np.zeros((600, 800), np.uint8)), page((728, 90))],
    ids=["white page", "black", "banner"],
)
def test_flat_pictures_survive_jpeg(picture, tmp_path):
    marked = with_mark(picture)
    assert psnr(picture, marked) > 43
    Image.fromarray(to_rgb8(marked)).save(tmp_path / "copy.jpg", quality=80)
    assert message_in(decode((tmp_path / "copy.jpg").read_bytes())) == TEXT


def test_a_strip_longer_than_jpeg_allows():
    strip = Picture(np.full((24, 70_000), 128, np.uint8))
    assert message_in(with_mark(strip)) == TEXT


def test_an_edge_casts_no_halo_on_flat_colour():
    pixels = np.full((512, 768), 60, np.uint8)
    pixels[:, 384:] = 200
    change = change_for(Picture(pixels))
    assert change[:, 386:390].std() < 1.2 * change[:, 500:].std()


@pytest.mark.parametrize("kind", ["grey", "16-bit", "CMYK", "alpha"])
def test_every_kind_of_picture_is_read_as_displayed(photo, kind):
    alpha = np.zeros((400, 600), np.uint8)
    alpha[50:350, 100:400] = 255
    picture = {
        "grey": Picture(photo.pixels[..., 1]),
        "16-bit": Picture(photo.pixels * np.uint16(257)),
        "CMYK": Picture(np.asarray(Image.fromarray(photo.pixels).convert("CMYK"))),
        "alpha": Picture(photo.pixels, alpha),
    }[kind]
    marked = with_mark(picture)
    assert marked.description == picture.description
    assert message_in(marked) == message_in(Picture(to_rgb8(marked))) == TEXT


def test_what_is_transparent_does_not_shape_the_mark(photo):
    alpha = np.zeros((400, 600), np.uint8)
    alpha[:, :300] = 255
    blanked = photo.pixels * (alpha > 0)[..., None]
    changes = [change_for(Picture(p, alpha)) for p in (photo.pixels, blanked)]
    assert np.array_equal(*changes)


def test_marks_under_different_keys_coexist(photo):
    keys = {name: Key(name.encode() * 32) for name in "abc"}
    for name, key in keys.items():
        photo = with_mark(photo, key, name)
    assert [message_in(photo, key) for key in keys.values()] == list(keys)


def test_marking_again_under_one_key_replaces_the_message(photo):
    old = with_mark(photo, message="old")
    assert message_in(with_mark(old)) == TEXT


def test_a_large_pattern_is_the_sum_of_its_lines():
    placement = geometry.centred(keyed.lattice(KEY), (1300, 900))
    values = keyed.values_of(KEY.bits("any", 2 * pattern.SINUSOID_COUNT))
    places = np.random.default_rng(0).integers(0, (1300, 900), (3000, 2))
    exact = (
        np.exp(
            2j * np.pi * geometry.mapped(np.linalg.inv(placement), places) @ pattern.FREQUENCIES.T
        )
        @ values
    ).real
    drawn = pattern.draw(values, placement, (1300, 900))[places[:, 1], places[:, 0]]
    assert np.abs(drawn - exact).max() < 0.03 * exact.std()


def test_a_large_graphic_with_hard_edges_is_marked_faintly():
    rows, columns = np.indices((2400, 3200)) // 150
    board = Picture(((rows + columns) % 2 * 255).astype(np.uint8))
    assert len(layout.layer_cells(board.size)) == 2
    marked = with_mark(board)
    assert np.abs(marked.pixels.astype(int) - board.pixels).max() <= 12
    assert message_in(marked) == TEXT


@pytest.mark.parametrize("seed", range(3))
def test_every_copy_of_a_very_busy_picture_reads_back(samples, seed):
    grass = np.asarray(
        Image.open(samples / "stand-ins/grass.png").convert("L").resize((1400, 1400))
    )
    busy = Picture((grass[:1000] * 2.0 - 110).clip(0, 255).astype(np.uint8))
    master = Master(busy, Key(bytes([seed]) * 32), wmcore.Settings())
    copies = (master.copy(f"{number:032x}") for number in range(8))
    assert all(each.reads_back(each.picture) for each in copies)
