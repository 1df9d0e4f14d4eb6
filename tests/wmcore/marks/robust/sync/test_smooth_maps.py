"""Photographs of screens and prints, warps, and several marks in one picture."""

import threading

import cv2
import numpy as np
import pytest
from PIL import Image

import wmcore
from wmcore.base import cancellable
from wmcore.marks import Key, robust
from wmcore.marks.robust.format import keyed, layout
from wmcore.marks.robust.read import outlined, pilots, reader, tracking
from wmcore.marks.robust.sync import raster, raster_map, straightening, tiles
from wmcore.marks.robust.sync.poses import Poses
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import Picture, geometry, read

KEY = Key(b"k" * 32)
TEXT = "sixteen letters!"


def marked(samples, name, text=TEXT, size=(1500, 1000), key=KEY):
    image = Image.open(samples / name).convert("RGB").resize(size, Image.Resampling.BICUBIC)
    return wmcore.embed(image, key, message=text).picture


@pytest.fixture(scope="module")
def photo(samples):
    return marked(samples, "coffee.png")


def overlap(region, corners, size):
    """Intersection over union."""
    found, true = (
        cv2.fillConvexPoly(np.zeros(size[::-1], np.uint8), np.int32(points), 1)
        for points in (region, corners)
    )
    return (found & true).sum() / (found | true).sum()


@pytest.mark.parametrize(
    ("step", "turns"),
    [
        ("screen-photo:tilt=30,fill=0.8", 0),
        ("screen-photo:tilt=25,fill=1.35", 1),
        ("print-photo:tilt=30,fill=1.3", 2),
        ("print-photo:tilt=20,fill=0.9", 3),
    ],
)
def test_a_simulated_camera(photo, step, turns):
    copy = np.rot90(wmcore.attack(photo, step, seed=turns).pixels, turns)
    found = robust.detect(Picture(copy.copy()), KEY)
    assert found.message == TEXT
    assert "perspective" in found.undone


def test_a_steep_view_among_clutter_is_outlined(photo, samples):
    room = np.asarray(Image.open(samples / "astronaut.png").convert("RGB").resize((1800, 1400)))
    corners = np.float32([(420, 260), (1500, 420), (1460, 1080), (380, 1230)])
    frame = np.float32([(0, 0), (1500, 0), (1500, 1000), (0, 1000)])
    matrix = cv2.getPerspectiveTransform(frame, corners)
    copy = cv2.warpPerspective(
        photo.pixels, matrix, (1800, 1400), room.copy(), borderMode=cv2.BORDER_TRANSPARENT
    )
    [mark] = robust.detect(Picture(copy), KEY).marks
    assert mark.message == TEXT
    assert overlap(mark.region, corners, (1800, 1400)) > 0.7


def swirl(x, y):
    angle = 0.14 * (1 - np.hypot(x, y) / 900) ** 2
    return x * np.cos(angle) - y * np.sin(angle), x * np.sin(angle) + y * np.cos(angle)


WARPS = {
    "barrel": lambda x, y: tuple(v * (1 + 0.12 * (x * x + y * y) / 900**2) for v in (x, y)),
    "wave": lambda x, y: (x + 7 * np.sin(y / 80), y + 7 * np.sin(x / 90)),
    "swirl": swirl,
}


@pytest.mark.parametrize("name", WARPS)
def test_smooth_warps(photo, name):
    x, y = WARPS[name](*np.meshgrid(np.arange(-750.0, 750), np.arange(-500.0, 500)))
    copy = cv2.remap(photo.pixels, np.float32(x + 750), np.float32(y + 500), cv2.INTER_CUBIC)
    assert robust.detect(Picture(copy), KEY).message == TEXT


def test_bending_is_named(photo):
    found = robust.detect(wmcore.attack(photo, "bend:percent=0.6", seed=1), KEY)
    assert found.message == TEXT
    assert "bent" in found.undone


def test_each_message_of_a_collage_is_reported_with_its_region(samples):
    size = (800, 600)
    parts = [
        marked(samples, "coffee.png", "left", size),
        marked(samples, "astronaut.png", "theirs", size, Key(b"o" * 32)),
        marked(samples, "chelsea.png", "right", size),
    ]
    found = robust.detect(Picture(np.hstack([part.pixels for part in parts])), KEY)
    regions = {mark.message: mark.region for mark in found.marks}
    assert regions.keys() == {"left", "right"}
    assert (found.message, found.undone) == (found.marks[0].message, found.marks[0].undone)
    for message, left in (("left", 0), ("right", 1600)):
        box = [(left, 0), (left + 800, 0), (left + 800, 600), (left, 600)]
        assert overlap(regions[message], box, (2400, 600)) > 0.7


def test_a_marked_picture_pasted_on_another(photo, samples):
    both = photo.pixels.copy()
    both[80:580, 700:1400] = marked(samples, "chelsea.png", "inset", (700, 500)).pixels
    assert {mark.message for mark in robust.detect(Picture(both), KEY).marks} == {TEXT, "inset"}


def test_one_message_is_one_mark(photo):
    [mark] = robust.detect(photo, KEY).marks
    assert overlap(mark.region, [(0, 0), (1500, 0), (1500, 1000), (0, 1000)], photo.size) > 0.85


def test_a_raster_tells_the_perspective():
    slope = np.array([0.3, -0.2])
    places = np.dstack(np.meshgrid(np.arange(-600, 600), np.arange(-450, 450))) / 1200
    flat = places / (1 + places @ slope)[..., None] * 1200 * 2 * np.pi
    dots = np.cos(flat @ (0.21, 0.06)) + np.cos(flat @ (-0.06, 0.21))
    noise = np.random.default_rng(1).normal(128, 3, dots.shape)
    picture = Picture((noise + 20 * dots).astype(np.uint8))
    assert raster.has_raster(picture)
    shape = raster_map.raster_map(picture)
    seen_from = (shape.origin - (600, 450)) / 1200
    assert shape.slope == pytest.approx(slope / (1 + slope @ seen_from), abs=0.02)


def test_descreening_takes_lines_and_leaves_noise():
    noise = np.random.default_rng(2).normal(100, 2, (300, 400)).astype(np.float32)
    line = 10 * np.cos(np.arange(400) * 0.9 + np.arange(300)[:, None] * 0.5, dtype=np.float32)
    assert (raster.without_peaks(noise + line) - noise)[30:-30, 30:-30].std() < 0.2 * line.std()
    assert (raster.without_peaks(noise) - noise).std() < 0.15 * noise.std()


def test_neither_photos_nor_the_dither_pass_for_a_raster(photo, samples):
    assert not raster.has_raster(photo)
    assert not any(raster.has_raster(read(path)) for path in samples.glob("*.png"))


@pytest.mark.parametrize("kind", ["noise", "grid", "stripes", "tiles"])
def test_where_everything_looks_like_a_lattice_the_tries_stay_counted(kind, monkeypatch):
    y, x = np.indices((512, 768))
    noise = np.random.default_rng(3).integers(100, 156, y.shape)
    pixels = {
        "noise": noise,
        "grid": (x // 5 + y // 5) % 2 * 255,
        "stripes": noise + 90 * np.sin(0.9 * x + 0.4 * y),
        "tiles": noise[y % 61, x % 67],
    }[kind]
    calls = {"_searched": 0, "_measured": 0}

    def counting(owner, name):
        function = getattr(owner, name)

        def counted(*arguments):
            calls[name] += 1
            return function(*arguments)

        monkeypatch.setattr(owner, name, counted)

    counting(reader.Reader, "_searched")
    counting(tracking, "_measured")
    assert robust.detect(Picture(pixels.astype(np.uint8)), KEY).verdict == "nothing"
    assert 1 <= calls["_searched"] <= 54
    assert calls["_measured"] <= 24


def test_a_cancelled_search_gives_no_verdict(photo):
    cancel, verdicts = threading.Event(), []
    cancel.set()
    with cancellable(cancel):
        verdicts.append(robust.detect(photo, Key(b"o" * 32), quick=True).verdict)
        verdicts.append(robust.detect(photo, Key(b"o" * 32)).verdict)
    assert verdicts == ["nothing"]


def test_modern_photos_are_marked_faintly_and_survive_a_screen(corpus):
    for number, name in enumerate(["0369d2", "1b4ad0", "f67f11"]):
        original = read(corpus / "modern" / f"{name}.png")
        result = wmcore.embed(original, KEY, message=TEXT)
        assert result.psnr > 48.5
        copy = wmcore.attack(result.picture, "screen-photo:tilt=25", seed=number)
        assert wmcore.detect(copy, KEY).message == TEXT


@pytest.mark.parametrize("tilt", [0.2, 0.3j, -0.25 + 0.25j])
def test_the_pose_of_a_camera_is_found_without_any_edge(photo, tilt):
    """The frame lies inside the picture. The first guess must put each tile on the true lattice."""
    cell, frame = layout.layer_cells(photo.size)[0], (1000, 700)
    seen = geometry.centred(np.eye(2) * cell, frame) @ straightening.lean(tilt)
    to_photo = geometry.centred(np.eye(2) * cell, photo.size) @ np.linalg.inv(seen)
    views = Views(Picture(geometry.warped(photo.pixels, to_photo, frame)))
    level = 2 * np.log2(cell / layout.layer_cells(frame)[0])
    guess = max(Poses(views, keyed.lattice(KEY)).at(level), key=lambda each: each.score)
    residual = views.residual(guess.size)
    cut = tiles.cut(residual, tiles.aligned(residual, guess.placement))
    assert pilots.match_anywhere(tiles.fold(cut), keyed.pilot_values(KEY)).response > 9


def test_within_four_edges_only_the_right_key_fits(photo):
    corners = np.float32([(130, 90), (1010, 160), (980, 760), (100, 700)])
    frame = np.float32([(0, 0), (1500, 0), (1500, 1000), (0, 1000)])
    copy = cv2.warpPerspective(
        photo.pixels, cv2.getPerspectiveTransform(frame, corners), (1150, 860)
    )
    [framed] = straightening.by_edges(Views(Picture(copy)), [0, -1], [corners])
    right, *wrong = (
        outlined.fitted(framed, keyed.lattice(key), keyed.pilot_values(key)).odds
        for key in (KEY, *(Key(bytes([number]) * 32) for number in range(8)))
    )
    assert right > 20 > 8 > max(wrong)
