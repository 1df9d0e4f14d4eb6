"""Checking a case with no library, key or network. It is a stranger's file, so nothing in it is
taken on trust: not its sizes, not its figures, and of the alignment only a plain first map."""

import contextlib
import json
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, BinaryIO

import cv2
from cryptography import x509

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
from wmcore.library.proof import remarks, scoring, tokens, tree, trust
from wmcore.library.proof.commitment import sha256
from wmcore.library.proof.scoring import ClaimError
from wmcore.library.records import Verification, VerifiedCopy
from wmcore.library.tracing import Suspect
from wmcore.pictures import Picture

FORMAT, MANIFEST, SUMS = "wmstudio case", "case.json", "SHA256SUMS"
# The version of this format. Each earlier one is a part of it.
VERSION = 2
# Timestamps of one record that a case may show.
MOST_STAMPS = 8
# Bytes of any file but a found one.
_LARGEST_OWN_FILE = 64 << 20
# Bytes by which the files may exceed ten times the zip's own size, as when it was packed anew.
_MOST_SWELLING = 64 << 20
# Claims in one case. Each takes most of a second.
_MOST_CLAIMS = 2000
_NOT_CHECKED = (
    "The PDF, the owner's name, where the file was found, and whether the copy was delivered, "
    "passed on or marked again are not checked. Compare the found file's hash with what was "
    "published."
)
_MATCHED = (
    "The case also lists pictures that only look like the owner's. They name nobody, and are the "
    "owner's word."
)
_MALFORMED = (
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    AttributeError,
    OverflowError,
    RecursionError,
    cv2.error,
)


def is_case(path: PathLike) -> bool:
    with contextlib.suppress(TooMuchError, *archives.DAMAGE):
        if reachable(path).is_file():
            with open_to_read(path) as file:
                return {MANIFEST, SUMS} <= set(archives.opened(file).namelist())
    return False


def verify(path: PathLike, trusted: PathLike | None, max_megapixels: float) -> Verification:
    roots = trust.roots_in(trusted)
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
        case = _CaseReader(archive, roots, max_megapixels)
        manifest = _parsed(case.read(MANIFEST))
        if manifest["format"] != FORMAT or not 0 < len(manifest["claims"]) <= _MOST_CLAIMS:
            raise ValueError
        if manifest["version"] not in range(1, VERSION + 1):
            raise TooMuchError("it needs a newer Watermark Studio")
        claims = [dict(each) for each in manifest["claims"]]
        has_matched = bool(manifest.get("matched"))
        problems, copies = case.unsound_files(), list[VerifiedCopy]()
    except TooMuchError as error:
        raise StorageError(Failure(str(error), "Cannot read", name)) from None
    except (ClaimError, *archives.DAMAGE, *_MALFORMED):
        raise StorageError(Failure("it is damaged, or not a case", "Cannot read", name)) from None
    for claim in claims:
        checkpoint()
        lead = f"Copy {str(claim.get('copy'))[:32]}"
        try:
            copies.append(case.checked(claim, manifest["version"]))
        except ClaimError as error:
            problems.append(f"{lead}: {error}.")
        except tokens.TokenError as error:
            problems.append(f"{lead}: its timestamp is not valid, as {error}.")
        except (PictureError, StorageError) as error:
            problems.append(f"{lead}: a picture cannot be read: {Failure.of(error).clause}.")
        except (*archives.DAMAGE, *_MALFORMED):
            problems.append(f"{lead}: its claim or its record is malformed.")
    notes = [*case.notes, *remarks.on_claims(copies), *([_MATCHED] if has_matched else [])]
    return Verification(
        verified=not problems,
        problems=tuple(dict.fromkeys(problems)),
        copies=_strongest(copies),
        notes=(*dict.fromkeys(notes), _NOT_CHECKED),
    )


def stamp_files(number: int) -> tuple[str, str]:
    """Name the proof and the reply of a record's timestamp, counted from 1."""
    ending = f"-{number}" if number > 1 else ""
    return f"proof{ending}.txt", f"timestamp{ending}.tsr"


def _strongest(claims: Sequence[VerifiedCopy]) -> tuple[VerifiedCopy, ...]:
    """Give each copy once, at its strongest, but with the doubts of all its claims."""
    kept: dict[str, VerifiedCopy] = {}
    for claim in sorted(claims, key=lambda each: (each.p_against_owner or 1, each.p_false_alarm)):
        best = kept.get(claim.copy, claim)
        kept[claim.copy] = replace(
            best,
            passed_on=best.passed_on or claim.passed_on,
            unexplained=best.unexplained or claim.unexplained,
        )
    return tuple(kept.values())


def _parsed(text: bytes) -> Any:
    """Read JSON that has one meaning: a reader and a program may differ on a repeated field."""

    def fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError
        return dict(pairs)

    return json.loads(text, object_pairs_hook=fields)


class _CaseReader:
    def __init__(
        self, archive: zipfile.ZipFile, roots: Sequence[x509.Certificate], max_megapixels: float
    ) -> None:
        self._archive, self._roots, self._max_megapixels = archive, roots, max_megapixels
        self._names = [each.filename for each in archive.infolist() if not each.is_dir()]
        self._latest: tuple[object, Suspect] | None = None
        self.notes: list[str] = []

    def read(self, name: str) -> bytes:
        if name not in self._names:
            raise ClaimError(f"{name} is missing")
        entry = self._archive.getinfo(name)
        limit = suspects.LARGEST_IN_A_CASE if name.startswith("found/") else _LARGEST_OWN_FILE
        obstacle = "it is too large" if entry.file_size > limit else archives.obstacle_to(entry)
        if obstacle:
            raise ClaimError(f"{name} cannot be read, as {obstacle}")
        return archives.read(self._archive, entry)

    def unsound_files(self) -> list[str]:
        """Anyone can make these hashes anew, so they show only slips and clumsy changes."""
        listed = {line[66:]: line[:64] for line in self.read(SUMS).decode().split("\n") if line}
        problems = [
            f"{name} does not belong to the case."
            for name in self._names
            if name not in (*listed, SUMS)
        ]
        if len(set(self._names)) < len(self._names):
            problems.append("It has two files of one name.")
        for name, digest in listed.items():
            checkpoint()
            try:
                if sha256(self.read(name)) != digest:
                    problems.append(f"{name} has been changed.")
            except ClaimError as error:
                problems.append(f"{error}.")
        return problems

    def checked(self, claim: dict[str, Any], version: int) -> VerifiedCopy:
        folder = f"copies/{claim['copy']}/"
        record = _parsed(text := self.read(folder + "record.json"))
        if record["copy"] != claim["copy"]:
            raise ClaimError("its record is another copy's")
        details = folder + "details.json"
        if details in self._names and sha256(self.read(details)) != record["details_sha256"]:
            raise ClaimError("its details are not those that its record covers")
        if not all(isinstance(e, str | None) for e in (record["recipient"], claim["renamed_to"])):
            raise TypeError
        token = self._earliest_trusted(folder, text)
        if claim["recipient"] != record["recipient"]:
            raise ClaimError("the claim names another recipient than its record does")
        chances = scoring.chances_of(claim, record, self.read, self._suspect(claim), version)
        if claim["part"]:
            self.notes.append(
                f"The picture is at “{claim['part']}” in {claim['found']}: see that it shows there."
            )
        return VerifiedCopy(
            copy=str(record["copy"]),
            recipient=record["recipient"],
            p_false_alarm=chances.honest,
            stamped=token.stamped if token else None,
            seeded=record["seed"] is not None,
            passed_on=bool(claim["passed_on"]),
            renamed_to=claim["renamed_to"],
            found_sha256=sha256(self.read(claim["found"])),
            authority=token.authority if token else None,
            unexplained=bool(claim.get("unexplained")),
            tied_to_original=chances.against_owner is not None,
            p_against_owner=chances.against_owner,
        )

    def _earliest_trusted(self, folder: str, record: bytes) -> tokens.Token | None:
        """Check each of a record's timestamps, and give the one that counts."""
        found = []
        for number in range(1, MOST_STAMPS + 1):
            proof, reply = (folder + name for name in stamp_files(number))
            if proof in self._names or reply in self._names:
                found.append(token := tokens.opened(self.read(reply)))
                if tree.root_of(record, self.read(proof).decode()) != token.root:
                    raise ClaimError("its record is not the one that was stamped")
        if trusted := [each for each in found if trust.is_trusted(each, self._roots)]:
            return min(trusted, key=lambda each: each.time)
        self.notes += remarks.on_untrusted(found)
        return None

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
