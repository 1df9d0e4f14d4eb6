"""An owner who lies, and has every record stamped by a trusted authority, gets no case to hold."""

import hashlib
import json
import math
import zipfile

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore import verify
from wmcore.library.matching import alignment
from wmcore.library.proof import tokens, tree
from wmcore.marks import fingerprint
from wmcore.pictures import geometry
from wmstudio.presenters import verdicts

ONLY_IF_HONEST = "The case holds only if the owner's records are honest."
COPY, NONCE = "c0" * 16, b"n" * 32


def png(plane):
    return cv2.imencode(".png", np.rint(plane).clip(0, 255).astype(np.uint8))[1].tobytes()


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def seed_for(original, name="Ann", nonce=NONCE, copy=COPY):
    tie = fingerprint.Tie(name, geometry.size_of(original), sha256(png(original)))
    return fingerprint.tied_seed(nonce, copy, tie)


def pattern(seed, like):
    return fingerprint.drawn(fingerprint.seeded(seed), like.shape)


@pytest.fixture(scope="module")
def photo(samples):
    return cv2.imread(str(samples / "chelsea.png"), cv2.IMREAD_GRAYSCALE).astype(np.float32)


@pytest.fixture
def forge(authority, tmp_path):
    """Write a case from the format alone, with whatever the forger likes in it, and verify it."""

    def forge(original, found, seed, *, record=(), claims=({},), text=str, files=()):
        listed = {"size": geometry.size_of(original), "sha256": sha256(png(original))}
        record = {
            "copy": COPY,
            "recipient": "Ann",
            "reduced_originals": [listed],
            "seed": seed.hex(),
            "nonce": NONCE.hex(),
        } | dict(record)
        folder, leaf = f"copies/{record['copy']}/", text(json.dumps(record)).encode()
        root, [proof] = tree.grown([tree.leaf_of(leaf)])
        usual = {
            "copy": record["copy"],
            "recipient": record["recipient"],
            "renamed_to": None,
            "passed_on": False,
            "found": "found/a.png",
            "part": "",
            "original": folder + "original.png",
            "first_map": np.eye(3).ravel().tolist(),
            "negative": False,
            "score": 0,
            "tries": 1,
        }
        manifest = {"format": "wmstudio case", "version": 2, "claims": [usual | c for c in claims]}
        files = dict(files) | {
            "case.json": json.dumps(manifest).encode(),
            "found/a.png": png(found),
            folder + "original.png": png(original),
            folder + "record.json": leaf,
            folder + "proof.txt": proof.encode(),
            folder + "timestamp.tsr": tokens.ask(authority.url, root),
        }
        with zipfile.ZipFile(path := tmp_path / "forged.zip", "w") as archive:
            for name, data in files.items():
                archive.writestr(name, data)
            archive.writestr("SHA256SUMS", "".join(f"{sha256(d)}  {n}\n" for n, d in files.items()))
        return verify(path, trust=authority.roots)

    return forge


@pytest.fixture
def honest(photo):
    """An original, a true leak of Ann's copy, and its seed."""
    return photo, photo + 1.5 * pattern(seed_for(photo), photo), seed_for(photo)


def test_an_honest_case_that_is_written_from_the_format_holds_against_its_owner(forge, honest):
    result = forge(*honest)
    [copy] = result.copies
    assert (copy.tied_to_original, copy.authority) == (True, "Test-signer")
    assert math.log10(copy.p_against_owner) == pytest.approx(
        math.log10(copy.p_false_alarm / 16) + 60
    )
    assert verdicts.of_case(result)[0] == "The case holds."


@pytest.fixture(params=["the photo less the fingerprint", "grey less the fingerprint"])
def inversion(request, photo):
    """A false original, an unmarked picture that seems to be its copy, and the seed."""
    seed, sky = seed_for(photo), np.random.default_rng(0).normal(128, 1, photo.shape)
    if "grey" in request.param:
        return 128 - pattern(seed, photo), sky, seed
    return photo - 1.5 * pattern(seed, photo), photo, seed


def test_a_false_original_gives_another_fingerprint(forge, inversion):
    original, found, seed = inversion
    assert "not made for this name and this reduced" in forge(original, found, seed).problems[0]
    assert "is not in the found file" in forge(original, found, seed_for(original)).problems[0]


def test_a_false_original_is_refused_even_if_the_case_is_passed_off_as_an_older_one(
    forge, inversion
):
    assert "made to fit" in forge(*inversion, record={"nonce": None}).problems[0]


def test_a_false_original_cannot_hide_behind_the_true_one_in_the_record(forge, inversion, photo):
    both = [{"size": geometry.size_of(e), "sha256": sha256(png(e))} for e in (photo, inversion[0])]
    result = forge(*inversion, record={"reduced_originals": both})
    assert "is not in the found file" in result.problems[0]


def test_a_faint_inversion_passes_as_an_older_case_but_only_on_the_owners_word(forge, photo):
    seed = seed_for(photo)
    detail = cv2.blur(np.abs(photo - cv2.GaussianBlur(photo, (0, 0), 1.5)), (5, 5))
    hidden = 0.6 * pattern(seed, photo) * (detail > np.quantile(detail, 0.9))
    result = forge(photo - hidden, photo, seed, record={"nonce": None})
    [copy] = result.copies
    assert (copy.tied_to_original, copy.p_against_owner) == (False, None)
    assert verdicts.of_case(result)[0] == ONLY_IF_HONEST
    assert "certain" not in " ".join(verdicts.of_case(result))


def test_one_fingerprint_holds_under_one_name_only(forge, honest):
    original, found, seed = honest
    for shown in (seed, seed_for(original, "Bo")):
        assert not forge(original, found, shown, record={"recipient": "Bo"}).verified
    assert (
        verdicts.of_case(forge(*honest, record={"recipient": "Bo", "nonce": None}))[0]
        == ONLY_IF_HONEST
    )


def test_a_later_name_does_not_take_the_place_of_the_tied_one(forge, honest):
    result = forge(*honest, claims=[{"renamed_to": "Bo"}])
    assert "Bo" not in " ".join(verdicts.of_case(result))
    assert "That Ann is now called Bo is the owner's word." in result.notes


def test_a_record_cannot_say_two_names(forge, honest):
    result = forge(*honest, text=lambda text: '{"recipient": "Bo", ' + text[1:])
    assert "malformed" in result.problems[0]


def test_a_name_cannot_be_slid_into_another_field_of_the_seed(forge, photo):
    """Both records would hash the same lines."""
    rest = "{}x{}\n{}".format(*geometry.size_of(photo), sha256(png(photo)))
    seed, id = seed_for(photo, f"Bo\n{rest}\nAnn"), f"{COPY}\n{rest}\nBo"
    assert seed == seed_for(photo, "Ann", copy=id)
    result = forge(photo, photo + 1.5 * pattern(seed, photo), seed, record={"copy": id})
    assert (result.copies, "malformed" in result.problems[-1]) == ((), True)


def test_the_best_of_many_nonces_holds_only_on_the_owners_word(forge, photo):
    small = geometry.resized(photo, (96, 64)).round()
    found = np.rint(small + np.random.default_rng(1).normal(0, 2, small.shape)).astype(np.float32)
    # The stretch that holds the best of the first 400,000.
    nonces = [b"%032d" % number for number in range(105_100, 105_300)]
    tie = fingerprint.Tie("Ann", (96, 64), sha256(png(small)))
    seeds = [fingerprint.tied_seed(nonce, COPY, tie) for nonce in nonces]
    evidence = fingerprint.evidence_in(small, found, np.ones_like(small))
    scores = [
        e.score for e in fingerprint.responses(evidence, small, 1, map(fingerprint.seeded, seeds))
    ]
    best = int(np.argmax(scores))
    result = forge(small, found, seeds[best], record={"nonce": nonces[best].hex()})
    [copy] = result.copies
    assert (copy.p_false_alarm < 1e-3, copy.p_against_owner) == (True, 1)
    assert verdicts.of_case(result)[0] == ONLY_IF_HONEST


def test_a_strong_claim_on_a_file_of_the_owners_making_does_not_hide_a_faint_one(forge, honest):
    original, _, seed = honest
    noise = np.random.default_rng(0).normal(0, 4, original.shape)
    faint = png(original + 0.2 * pattern(seed, original) + noise)
    claims = [{}, {"found": "found/b.png", "unexplained": [{"id": None, "message": "mine"}]}]
    result = forge(*honest, claims=claims, files={"found/b.png": faint})
    assert [note for note in result.notes if sha256(faint) in note and "so faint" in note]
    assert verdicts.of_case(result)[0].startswith("The picture has an unexplained mark")


@pytest.mark.parametrize(
    "size", [[451.5, 300], ["451", 300], [True, 300], [902, 600], [451, 300, 1]]
)
def test_the_size_is_not_the_owners_to_choose(forge, honest, size):
    listed = [{"size": size, "sha256": sha256(png(honest[0]))}]
    assert not forge(*honest, record={"reduced_originals": listed}).verified


def test_nothing_but_the_rounded_map_moves_the_figure_against_the_owner(forge, photo):
    seed = seed_for(photo)
    found = photo + pattern(seed, photo) + np.random.default_rng(0).normal(0, 8, photo.shape)
    nudged = 7 * (np.eye(3) + np.array([(1e-6, 0, 1e-3), (0, -1e-6, 1e-3), (1e-9, 0, 0)]))
    claims = [{}, {"first_map": nudged.ravel().tolist()}, {"tries": 1e9, "score": -5, "region": []}]
    figures = {
        forge(photo, found, seed, claims=[each]).copies[0].p_against_owner for each in claims
    }
    assert len(figures) == 1
    assert 1e-200 < figures.pop() < 1


@pytest.mark.parametrize("value", [math.nan, math.inf, 1e300, 0])
def test_a_map_of_nonsense_fails(forge, honest, value):
    assert not forge(*honest, claims=[{"first_map": [value] * 9}]).verified


@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (9, 9)])
def test_an_original_of_next_to_nothing_fails(forge, shape):
    tiny = np.full(shape, 128.0)
    assert not forge(tiny, tiny, seed_for(tiny)).verified


@given(st.floats(0.1, 8), st.floats(-math.pi, math.pi), st.floats(-2000, 2000))
def test_a_rounded_map_has_corners_of_16_bits_within_half_a_cell(scale, angle, shift):
    cos, sin = scale * math.cos(angle), scale * math.sin(angle)
    matrix = np.array([(cos, -sin, shift), (sin, cos, 30), (1e-4, 0, 1)])
    corners = np.array([(0, 0), (800, 0), (800, 600), (0, 600)]) - 0.5
    before, after = (
        geometry.mapped(m, corners) for m in (matrix, alignment.on_grid(matrix, (800, 600)))
    )
    steps = after / 2 ** math.ceil(math.log2(np.abs(before).max() / 32767))
    assert steps == pytest.approx(np.rint(steps), abs=0.01)
    assert np.abs(after - before).max() < scale / 2
