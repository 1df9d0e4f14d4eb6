"""Checking a case with no library, key or network. It is a stranger's file, so nothing in it is
taken on trust: not its sizes, not its figures, and of the alignment only a plain first map."""

import contextlib
import json
import math
import zipfile
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
from cryptography import x509

from wmcore import pictures
from wmcore.base import (
    Failure,
    PathLike,
    PictureError,
    StorageError,
    cause_of,
    checkpoint,
    open_to_read,
    reachable,
)
from wmcore.finds import Loose, TooMuchError, archives
from wmcore.library import checking, suspects
from wmcore.library.matching import reduction
from wmcore.library.proof import tokens, tree
from wmcore.library.proof.commitment import sha256
from wmcore.library.records import Verification, VerifiedCopy
from wmcore.library.tracing import Original, Suspect, tries
from wmcore.marks import fingerprint
from wmcore.pictures import Picture

FORMAT, MANIFEST, SUMS = "wmstudio case", "case.json", "SHA256SUMS"
# The version of this format.
VERSION = 1
# Bytes of any file but a found one.
_LARGEST_OWN_FILE = 64 << 20
# Bytes by which the files may exceed ten times the zip's own size, as when it was packed anew.
_MOST_SWELLING = 64 << 20
# Claims in one case. Each takes most of a second.
_MOST_CLAIMS = 2000
# Megapixels of a reduced original, which has about half of one.
_LARGEST_ORIGINAL = 4
# The share of the claimed score that must be reached. Other decoders round a little differently.
_SCORE_SLACK = 0.9
# The chance of a false alarm from which a claim proves nothing.
_WEAKEST = 1e-3
# The chance from which an owner who tried many seeds could have got as far.
_WITHIN_A_SEARCH = 1e-25
_NOT_CHECKED = (
    "The PDF, the owner's name, where the file was found, and whether the copy was passed on are "
    "not checked. Compare the found file's hash with what was published."
)
_MALFORMED = (
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    AttributeError,
    OverflowError,
    RecursionError,
)


class _Fails(Exception):
    """What a claim fails by, as a clause."""


def is_case(path: PathLike) -> bool:
    with contextlib.suppress(TooMuchError, *archives.DAMAGE):
        if reachable(path).is_file():
            with open_to_read(path) as file:
                return {MANIFEST, SUMS} <= set(archives.opened(file).namelist())
    return False


def verify(path: PathLike, trust: PathLike | None, max_megapixels: float) -> Verification:
    roots = tokens.roots_in(trust)
    try:
        if reachable(path).exists() and not reachable(path).is_file():
            raise StorageError(Failure("it is not an ordinary file", "Cannot read", path))
        with open_to_read(path) as file:
            return verified(file, path, roots, max_megapixels)
    except (OSError, ValueError) as error:
        raise StorageError(Failure(cause_of(error), "Cannot read", path)) from None


def verified(
    file: BinaryIO, name: PathLike, roots: Sequence[x509.Certificate], max_megapixels: float
) -> Verification:
    try:
        size, archive = file.seek(0, 2), archives.opened(file)
        if sum(each.file_size for each in archive.infolist()) > 10 * size + _MOST_SWELLING:
            raise TooMuchError("it swells beyond the limit")
        case = _Case(archive, roots, max_megapixels)
        manifest = json.loads(case.read(MANIFEST))
        if manifest["format"] != FORMAT or not 0 < len(manifest["claims"]) <= _MOST_CLAIMS:
            raise ValueError
        if manifest["version"] != VERSION:
            raise TooMuchError("it needs a newer Watermark Studio")
        claims = [dict(each) for each in manifest["claims"]]
        problems, copies = case.unsound_files(), list[VerifiedCopy]()
    except TooMuchError as error:
        raise StorageError(Failure(str(error), "Cannot read", name)) from None
    except (_Fails, *archives.DAMAGE, *_MALFORMED):
        raise StorageError(Failure("it is damaged, or not a case", "Cannot read", name)) from None
    for claim in claims:
        checkpoint()
        try:
            copies.append(case.checked(claim))
        except (_Fails, tokens.TokenError) as error:
            lead = "its timestamp is not valid, as " * isinstance(error, tokens.TokenError)
            problems.append(f"Copy {str(claim.get('copy'))[:32]}: {lead}{error}.")
        except (*archives.DAMAGE, *_MALFORMED):
            problems.append(
                f"Copy {str(claim.get('copy'))[:32]}: its claim or its record is malformed."
            )
    strongest = {each.copy: each for each in sorted(copies, key=lambda each: -each.p_false_alarm)}
    return Verification(
        verified=not problems,
        problems=tuple(dict.fromkeys(problems)),
        copies=tuple(reversed(strongest.values())),
        notes=(*dict.fromkeys(case.notes), _NOT_CHECKED),
    )


class _Case:
    def __init__(
        self, archive: zipfile.ZipFile, roots: Sequence[x509.Certificate], max_megapixels: float
    ) -> None:
        self._archive, self._roots, self._max_megapixels = archive, roots, max_megapixels
        self._names = [each.filename for each in archive.infolist() if not each.is_dir()]
        self._latest: tuple[object, Suspect] | None = None
        self.notes: list[str] = []

    def read(self, name: str) -> bytes:
        if name not in self._names:
            raise _Fails(f"{name} is missing")
        entry = self._archive.getinfo(name)
        limit = suspects.LARGEST_IN_A_CASE if name.startswith("found/") else _LARGEST_OWN_FILE
        if obstacle := archives.obstacle_to(entry) or "it is too large" * (entry.file_size > limit):
            raise _Fails(f"{name} cannot be read, as {obstacle}")
        return archives.read(self._archive, entry)

    def unsound_files(self) -> list[str]:
        """Anyone can make these hashes anew, so they show only slips and clumsy changes."""
        listed = {line[66:]: line[:64] for line in self.read(SUMS).decode().split("\n") if line}
        problems = [
            f"{name} does not belong to the case."
            for name in self._names
            if name not in (*listed, SUMS)
        ]
        problems += ["It has two files of one name."] * (len(set(self._names)) < len(self._names))
        for name, digest in listed.items():
            checkpoint()
            try:
                problems += [f"{name} has been changed."] * (sha256(self.read(name)) != digest)
            except _Fails as error:
                problems.append(f"{error}.")
        return problems

    def checked(self, claim: dict[str, Any]) -> VerifiedCopy:
        folder = f"copies/{claim['copy']}/"
        record = json.loads(text := self.read(folder + "record.json"))
        if record["copy"] != claim["copy"]:
            raise _Fails("its record is another copy's")
        details = folder + "details.json"
        if details in self._names and sha256(self.read(details)) != record["details_sha256"]:
            raise _Fails("its details are not those that its record covers")
        if not all(isinstance(e, str | None) for e in (record["recipient"], claim["renamed_to"])):
            raise TypeError
        stamped, chance = self._stamped(folder, text), self._chance(claim, record)
        found = VerifiedCopy(
            copy=str(record["copy"]),
            recipient=record["recipient"],
            p_false_alarm=chance,
            stamped=stamped,
            seeded=record["seed"] is not None,
            passed_on=bool(claim["passed_on"]),
            renamed_to=claim["renamed_to"],
            found_sha256=sha256(self.read(claim["found"])),
        )
        if claim["recipient"] != record["recipient"]:
            raise _Fails("the claim names another recipient than its record does")
        self._remark_on(found)
        return found

    def _stamped(self, folder: str, record: bytes) -> str | None:
        if not {folder + "timestamp.tsr", folder + "proof.txt"} & {*self._names}:
            self.notes.append(
                "A record has no timestamp, so its date and name are the owner's word."
            )
            return None
        token = tokens.opened(self.read(folder + "timestamp.tsr"))
        if tree.root_of(record, self.read(folder + "proof.txt").decode()) != token.root:
            raise _Fails("its record is not the one that was stamped")
        if token.is_trusted(self._roots):
            return token.stamped
        self.notes.append(
            f"The timestamp for {token.stamped} is signed by “{token.authority}”, which no trusted "
            "root vouches for, so it does not count."
        )
        return None

    def _chance(self, claim: dict[str, Any], record: dict[str, Any]) -> float:
        plane = self.read(claim["original"])
        listed = next(
            (e for e in record["reduced_originals"] if e["sha256"] == sha256(plane)), None
        )
        if listed is None:
            raise _Fails("the reduced original is not the one in its record")
        if record["seed"] is not None:
            signs = fingerprint.seeded(bytes.fromhex(record["seed"]))
        elif sha256(packed := self.read(claim["signs"])) == listed["signs_sha256"]:
            signs = fingerprint.listed(packed)
        else:
            raise _Fails("the fingerprint's signs are not those in its record")
        try:
            if pictures.inspect(plane, _LARGEST_ORIGINAL)[0].name not in ("PNG", "JPEG"):
                raise ValueError
            cells, suspect = reduction.decoded(plane).astype(np.float32), self._suspect(claim)
        except (PictureError, StorageError) as error:
            raise _Fails(f"a picture cannot be read: {Failure.of(error).clause}") from None
        width, height = (max(int(side), 1) for side in listed["size"])
        matrix = np.linalg.inv(suspect.to_file) @ np.array(claim["first_map"], float).reshape(3, 3)
        found = 255 - suspect.plane if claim["negative"] else suspect.plane
        match = tries.lined_up(
            Original(0, "", (width, height), b"", cells), found, matrix, lambda: suspect.panels
        )
        if match is None:
            raise _Fails("the found file does not show the recorded picture there")
        [score], count = (
            tries.scores(match, [signs]),
            max(float(claim["tries"]), 2 * tries.EARLY_TRIES),
        )
        chance = min(count * fingerprint.probability(score), 1)
        if not (
            math.isfinite(score) and score >= _SCORE_SLACK * claim["score"] and chance < _WEAKEST
        ):
            raise _Fails(
                f"its fingerprint is not in the found file as claimed: it scores {score:.1f}, "
                f"against {claim['score']:.1f}"
            )
        return chance

    def _suspect(self, claim: dict[str, Any]) -> Suspect:
        place = name, part = claim["found"], str(claim["part"])
        if not name.startswith("found/"):
            raise ValueError
        if self._latest is None or self._latest[0] != place:
            found = suspects.part_of(Loose(name, self.read(name)), part, self._max_megapixels)
            read = (
                Suspect(found)
                if isinstance(found, Picture)
                else checking.read(found, self._max_megapixels)
            )
            self._latest = place, read
        return self._latest[1]

    def _remark_on(self, copy: VerifiedCopy) -> None:
        if not copy.seeded:
            self.notes.append(
                "A fingerprint has no seed, so nothing shows that its signs are random. An owner "
                "could have chosen them to fit the picture's own detail, and so to be found in "
                "any copy of it."
            )
        elif copy.p_false_alarm > _WITHIN_A_SEARCH:
            self.notes.append(
                "A probability is large enough that a dishonest owner could have reached it by "
                "trying many seeds before the record was made."
            )
        if copy.passed_on:
            self.notes.append(
                "Other copies were made from one that is named, and may be the source instead."
            )
        if copy.renamed_to:
            self.notes.append(
                f"That {copy.recipient} is now called {copy.renamed_to} is the owner's word."
            )
