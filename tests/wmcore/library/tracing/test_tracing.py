"""Leaks name their recipients, and nobody else."""

import subprocess
from dataclasses import replace

import cv2
import numpy as np
import pikepdf
import pytest
from PIL import Image
from scipy import stats

import wmcore
from wmcore import Library, Picture, attack, read
from wmcore.marks import Key, fingerprint
from wmcore.pictures import to_rgb8

NAMES = ["Ada", "Bo <b>&", "Чен 陈", "Dee", "Eli", "Flo"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tracing")


@pytest.fixture(scope="module")
def library(folder, samples):
    library = Library(folder / "library.wmlib")
    for name in ("astronaut", "chelsea"):
        library.hand_out(samples / f"{name}.png", folder / f"{name}.png")
    for number, name in enumerate(NAMES):
        library.hand_out(
            samples / "coffee.png", folder / f"{number}.png", to=name, note=f"job {number}"
        )
    return library


@pytest.fixture(scope="module")
def copies(library, folder):
    return [read(folder / f"{number}.png") for number in range(len(NAMES))]


def named(trace):
    return {each.copy.recipient for each in trace.copies}


@pytest.mark.parametrize(
    ("steps", "undone"),
    [
        ([], ""),
        (["jpeg:quality=10"], ""),
        (["flip", "jpeg:quality=15"], "mirrored"),
        (
            ["rotate:degrees=90", "resize:scale=0.5", "jpeg:quality=30"],
            "rotated 90°, scaled to 50%",
        ),
        (["crop:area=0.2", "webp:quality=70"], "cropped to 20%"),
        (["negative"], ""),
        (["bend:percent=1", "jpeg:quality=20"], "bent"),
        (["print-photo:tilt=35,fill=0.6"], "perspective"),
    ],
)
def test_a_leak_names_its_recipient(library, copies, steps, undone):
    trace = library.trace(attack(copies[2], *steps))
    assert (trace.verdict, trace.original, named(trace)) == ("traced", "coffee.png", {NAMES[2]})
    assert undone in trace.undone if undone else trace.undone == ""


@pytest.mark.parametrize("mix", [np.mean, np.median, "strips"])
def test_every_colluder_is_named(library, copies, mix):
    parts = [copy.pixels for copy in copies[:4]]
    if mix == "strips":
        mixed = np.hstack([part[:, 150 * n : 150 * n + 150] for n, part in enumerate(parts)])
    else:
        mixed = np.rint(mix(parts, axis=0)).astype(np.uint8)
    assert named(library.trace(attack(Picture(mixed), "jpeg:quality=80"))) == set(NAMES[:4])


def test_the_other_verdicts_name_nobody(library, copies, samples):
    original = read(samples / "coffee.png").pixels
    other = cv2.resize(read(samples / "camera.png").pixels, (600, 400))[..., None]
    both_marks = copies[0].pixels - original.astype(float)
    suspects = {
        "matched": original,
        "moved": (other + both_marks).clip(0, 255).astype(np.uint8),
        "marked": wmcore.embed(other, library.key(), message="mine").picture,
        "nothing": other,
    }
    for verdict, suspect in suspects.items():
        trace = library.trace(suspect)
        assert (trace.verdict, trace.copies) == (verdict, ())


def test_near_twins_are_told_apart(tmp_path, samples):
    library, pixels = Library(), read(samples / "coffee.png").pixels
    for number in range(4):
        burst = Picture(pixels[number : 380 + number, 3 * number : 580 + 3 * number])
        wmcore.write(burst, source := tmp_path / f"burst{number}.png")
        library.hand_out(source, tmp_path / f"{number}.png", to=str(number), message="same")
    Image.open(source).save(twin := tmp_path / "twin.bmp")
    library.hand_out(twin, tmp_path / "4.png", to="4", message="same")
    assert len(library.pictures()) == 4
    for number in range(5):
        trace = library.trace(attack(read(tmp_path / f"{number}.png"), "crop:area=0.6", "jpeg"))
        assert named(trace) == {str(number)}
    assert trace.original == "twin.bmp"


def test_innocents_pass_loose_thresholds_no_more_often_than_the_bound_says(copies, samples):
    plane = fingerprint.plane_of(read(samples / "coffee.png"))
    leak = fingerprint.plane_of(attack(copies[0], "jpeg:quality=40"))
    evidence = fingerprint.evidence_in(plane, leak, np.ones_like(plane))
    responses = fingerprint.responses(
        evidence, plane, 1, (fingerprint.signs_of(Key(b"k" * 32), str(n)) for n in range(1500))
    )
    assert stats.kstest([each.whole for each in responses], "norm").pvalue > 0.01
    scores = np.array([each.score for each in responses])
    for z in (1, 2, 3):
        assert np.mean(scores >= z) <= np.exp(-z * z / 2)


def test_the_bound_counts_every_copy_and_try(library, copies):
    [found] = library.trace(attack(copies[0], "jpeg:quality=15", "noise:sigma=10")).copies
    assert found.p_false_alarm == pytest.approx(
        16 * len(NAMES) * np.exp(-(found.score**2) / 2), rel=1e-6, abs=0
    )
    assert (
        library.trace(
            attack(copies[0], "jpeg:quality=8", "noise:sigma=20"),
            p_false_alarm=found.p_false_alarm / 2,
        ).copies
        == ()
    )


@pytest.mark.parametrize("kind", ["webp", "tif", "pdf"])
def test_a_picture_out_of_a_file_of_several_is_traced(tmp_path, samples, kind):
    parts = [
        Image.open(samples / f"{name}.png").resize((400, 300)) for name in ("coffee", "chelsea")
    ]
    parts[0].save(source := tmp_path / f"two.{kind}", save_all=True, append_images=parts[1:])
    library = Library()
    for name in "AB":
        _, saved = library.hand_out(source, tmp_path / name / source.name, to=name)
    assert named(library.trace(saved.output)) == {"B"}
    *_, (_, last) = wmcore.pictures.Album(saved.output)
    assert named(library.trace(attack(last, "crop:area=0.7"))) == {"B"}


def test_a_grid_mark_goes_with_a_fingerprint(tmp_path, samples):
    library, settings = Library(), wmcore.Settings(scheme="ds-ass")
    _, saved = library.hand_out(
        samples / "coffee.png", tmp_path / "a.png", to="A", settings=settings
    )
    assert wmcore.detect_file(saved.output, library.key(), settings=settings).detected
    assert named(library.trace(saved.output)) == {"A"}


def test_the_evidence_has_the_record_as_text_and_nobody_else(library, folder, tmp_path):
    traces = [library.trace(folder / f"{number}.png") for number in (1, 2)]
    long = replace(
        traces[0].copies[0],
        copy=replace(traces[0].copies[0].copy, note="x" * 30_000 + "\0", recipient="李 B"),
    )
    library.write_evidence(
        [*traces, replace(traces[0], copies=(long,))], path := tmp_path / "e.pdf"
    )
    with pikepdf.open(path) as pdf:
        assert len(pdf.pages[0].Resources.XObject) >= 2
    try:
        text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", path, "-"]).decode()
    except OSError:
        pytest.skip("needs pdftotext")
    for wanted in (
        "Bo <b>&",
        "Чен",
        "job 1",
        "[U+674E] B",
        traces[0].sha256,
        traces[1].copies[0].copy.original_sha256,
        "does not prove",
    ):
        assert wanted in text
    assert not [secret for secret in ("Ada", "Dee", "job 0", library.key()) if secret in text]


def test_swapping_in_an_unmarked_preview_leaves_the_fine_band(tmp_path, samples):
    tiles = [read(samples / "stand-ins" / f"{name}.png") for name in ("grass", "gravel", "ihc")]
    rows = [
        np.hstack([to_rgb8(tiles[(row + n) % 3])[:512, :512] for n in range(4)]) for row in (0, 1)
    ]
    rows[1] = rows[1][::-1]
    wmcore.write(original := Picture(np.vstack(rows) // 2 + 60), tmp_path / "original.png")
    library = Library(tmp_path / "library.wmlib")
    for name in "AB":
        library.hand_out(tmp_path / "original.png", tmp_path / f"{name}.png", to=name)

    def low_band(picture):
        preview = Image.fromarray(picture.pixels).resize((1024, 512), Image.Resampling.LANCZOS)
        return np.asarray(preview.resize(picture.size, Image.Resampling.LANCZOS), float)

    copy = read(tmp_path / "B.png")
    swapped = np.rint(copy.pixels - low_band(copy) + low_band(original)).clip(0, 255)
    wmcore.write(Picture(swapped.astype(np.uint8)), tmp_path / "leak.png")
    trace = library.trace(tmp_path / "leak.png", quick=True)
    assert named(trace) == {"B"}
    library.write_case([trace], tmp_path / "case.zip")
    assert wmcore.verify(tmp_path / "case.zip").copies[0].p_false_alarm < 1e-9


def test_innocents_respond_in_the_fine_band_as_chance_would(samples):
    plane = fingerprint.plane_of(Picture(read(samples / "coffee.png").pixels[:80, :120]))
    suspect = cv2.resize(plane, (360, 240)) + np.random.default_rng(0).normal(0, 2, (240, 360))
    signs = (fingerprint.seeded(b"%d" % number) for number in range(600))
    found = fingerprint.fine_responses(plane, np.float32(suspect), np.ones_like(plane), signs)
    assert stats.kstest(found, "norm").pvalue > 0.01
