"""The part of verifying that looks at pictures: is the recorded fingerprint in the found file?

Of all that a claim says, only the rounded first map and whether it is a negative steer the score.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wmcore import pictures
from wmcore.library.matching import reduction
from wmcore.library.proof.commitment import sha256
from wmcore.library.tracing import Original, Suspect, tries
from wmcore.marks import fingerprint

# Megapixels of a reduced original, which has about half of one.
_LARGEST_ORIGINAL = 4
# By the case's version, the share of the claimed score that must be reached. Other decoders round a
# little differently, and the release that wrote version 1 lined pictures up in another way.
_SCORE_SLACKS = {1: 0.7, 2: 0.9}
# The score of an untied fingerprint in its own original from which that was made to fit it. An
# honest one gets there less than once in ten million times.
_MOST_IN_ORIGINAL = 6.0


class ClaimError(Exception):
    """What a claim fails by, as a clause."""


@dataclass(frozen=True)
class Chances:
    """The bounds on a match by luck: if the records are `honest`, and `against_owner` if tied."""

    honest: float
    against_owner: float | None


def chances_of(
    claim: dict[str, Any],
    record: dict[str, Any],
    read: Callable[[str], bytes],
    suspect: Suspect,
    version: int,
) -> Chances:
    """Measure a claim anew. `read` gives the case's files."""
    plane = read(claim["original"])
    listed = next((e for e in record["reduced_originals"] if e["sha256"] == sha256(plane)), None)
    if listed is None:
        raise ClaimError("the reduced original is not the one in its record")
    width, height = listed["size"]
    if not all(type(side) is int and side > 0 for side in (width, height)):
        raise ValueError
    if pictures.inspect(plane, _LARGEST_ORIGINAL)[0].name not in ("PNG", "JPEG"):
        raise ValueError
    original = Original(0, "", (width, height), b"", reduction.decoded(plane).astype(np.float32))
    if is_tied := record.get("nonce") is not None:
        signs = _tied_signs(record, listed)
    else:
        signs = _untied_signs(record, listed, lambda: read(claim["signs"]))
        if fingerprint.response_of_original(original.plane, signs) > _MOST_IN_ORIGINAL:
            raise ClaimError(
                "its reduced original itself follows the fingerprint, so one was made to fit the "
                "other"
            )
    score = _score(claim, original, signs, suspect)
    count = max(float(claim["tries"]), 2 * tries.EARLY_TRIES)
    chance = min(count * fingerprint.probability(score), 1)
    is_reached = math.isfinite(score) and score >= _SCORE_SLACKS[version] * claim["score"]
    if not (is_reached and chance < fingerprint.CONVINCING):
        raise ClaimError(
            f"its fingerprint is not in the found file as claimed: it scores {score:.1f}, "
            f"against {claim['score']:.1f}"
        )
    return Chances(chance, fingerprint.probability_against_owner(score) if is_tied else None)


def _tied_signs(record: dict[str, Any], listed: dict[str, Any]) -> fingerprint.Signs:
    """Derive them from the record, whose own `seed` is not believed."""
    # An id with a line break in it would let two records share one seed.
    if not re.fullmatch("[0-9a-f]{32}", record["copy"]):
        raise ValueError

    def seed_for(original: dict[str, Any]) -> bytes:
        tie = fingerprint.Tie(record["recipient"], original["size"], original["sha256"])
        return fingerprint.tied_seed(bytes.fromhex(record["nonce"]), record["copy"], tie)

    if record["seed"] != seed_for(record["reduced_originals"][0]).hex():
        raise ClaimError("its fingerprint was not made for this name and this reduced original")
    return fingerprint.seeded(seed_for(listed))


def _untied_signs(
    record: dict[str, Any], listed: dict[str, Any], read_signs: Callable[[], bytes]
) -> fingerprint.Signs:
    if record["seed"] is not None:
        return fingerprint.seeded(bytes.fromhex(record["seed"]))
    if sha256(packed := read_signs()) != listed["signs_sha256"]:
        raise ClaimError("the fingerprint's signs are not those in its record")
    return fingerprint.listed(packed)


def _score(
    claim: dict[str, Any], original: Original, signs: fingerprint.Signs, suspect: Suspect
) -> float:
    if not np.isfinite(first_map := np.array(claim["first_map"], float).reshape(3, 3)).all():
        raise ValueError
    matrix = np.linalg.inv(suspect.to_file) @ first_map
    found = 255 - suspect.plane if claim["negative"] else suspect.plane
    if (match := tries.lined_up(original, found, matrix, lambda: suspect.panels)) is None:
        raise ClaimError("the found file does not show the recorded picture there")
    return tries.scores(match, [signs])[0]
