"""Writing a case, format 2: a zip from which anyone can check a trace, with no library or key."""

import io
import json
import math
import re
import zipfile
from dataclasses import asdict
from importlib import resources
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from wmcore.base import Failure, PathLike, SettingsError, is_device_name, write_bytes
from wmcore.finds import Loose
from wmcore.library import suspects
from wmcore.library.proof import stamping, verifying
from wmcore.library.proof.commitment import Commitment, sha256, signs_file
from wmcore.library.proof.stamping import Stamp
from wmcore.library.records import Named, Start, now
from wmcore.library.report import evidence
from wmcore.library.report.selection import Dossier, Item
from wmcore.library.store import database, queries, ties
from wmcore.marks import fingerprint

_WHOLE = (
    "The found file goes into the case whole, and it shows other recipients' copies or names. If "
    "they must stay private, take this picture out of it and trace that."
)
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


def write(library: Path, dossier: Dossier, path: PathLike, *, overwrite: bool) -> tuple[str, ...]:
    """It is verified before it is written. It gives the warnings."""
    items = [item for item in dossier.selection.items if item.copies]
    if not items:
        raise SettingsError("A case is about a traced copy, and none was traced.")
    case = _CaseWriter(dossier)
    with database.opened(library) as rows:
        claims = [case.claim(rows, item, named) for item in items for named in item.copies]
    lookalikes = [
        i for i in dossier.selection.items if i.finding and i.finding.verdict == "matched"
    ]
    matched = [case.place_of(item) for item in lookalikes]
    readme = resources.files(__package__).joinpath("README.txt").read_bytes()
    files = case.files | {
        "evidence.pdf": evidence.pdf_of(dossier, in_case=True),
        "README.txt": readme,
    }
    manifest = {
        "format": verifying.FORMAT,
        "version": verifying.VERSION,
        "written": now(),
        "owner": dossier.owner,
        "contact": dossier.contact,
        "found_at": dossier.found_at,
        "claims": claims,
        "matched": matched,
    }
    files[verifying.MANIFEST] = json.dumps(manifest, ensure_ascii=False, indent=1).encode()
    files[verifying.SUMS] = "".join(
        f"{sha256(data)}  {name}\n" for name, data in files.items()
    ).encode()
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    if problems := verifying.verified(buffer, "the case", [], math.inf).problems:
        raise SettingsError(
            Failure(f"it would not verify ({problems[0][:-1]})", "Did not write", path)
        )
    write_bytes(path, buffer.getvalue(), overwrite=overwrite)
    chosen, items = dossier.selection, [*items, *lookalikes]
    parts = [part for item in items for part in (f.part for f in item.trace.findings)]
    tells = any(chosen.about_others(item.trace) for item in items) or any(
        chosen.discreet(p) != p for p in parts
    )
    return (_WHOLE,) if tells else ()


class _CaseWriter:
    def __init__(self, dossier: Dossier) -> None:
        self._selection = dossier.selection
        self.files: dict[str, bytes] = {}
        self._found: dict[str, str] = {}

    def claim(self, rows: Connection, item: Item, named: Named) -> dict[str, Any]:
        """Claim that one copy's fingerprint is at one place of one found file."""
        finding, start = item.finding, named._start
        copy = queries.copy_with_id(rows, named.copy.id)
        if not (finding and start and copy and start.picture in queries.pictures_of(rows, copy.id)):
            raise SettingsError("The library no longer has what was traced, so trace it again.")
        plane = _plane_under(rows, start)
        folder, key = f"copies/{copy.id}/", queries.secrets(rows)[copy.key]
        if folder + "record.json" not in self.files:
            stamps = [s for s in stamping.stamps_of(rows, copy.id) if s.commitment.covers(plane)]
            commitment = stamps[0].commitment if stamps else Commitment.of(rows, copy, key)
            self._add_record(folder, commitment, stamps)
        recorded = json.loads(self.files[folder + "record.json"])["recipient"]
        stem, signs = f"{folder}original-{sha256(plane)[:8]}", None
        original = stem + (".png" if plane.startswith(b"\x89PNG") else ".jpg")
        self.files[original] = plane
        if queries.fingerprint_format(rows, copy.id) == 1:
            self.files[signs := f"{stem}.signs"] = signs_file(key, copy.id, plane)
        # A power of ten, since the exact number would tell how many recipients there are.
        tries = 10 ** math.ceil(
            math.log10(named.p_false_alarm / fingerprint.probability(named.score))
        )
        return {
            "copy": copy.id,
            "recipient": recorded,
            "renamed_to": copy.recipient if copy.recipient != recorded else None,
            "passed_on": bool(named.passed_on_to),
            "unexplained": [
                asdict(each) | {"message": each.message and self._selection.own_text(each.message)}
                for each in finding.unexplained
            ],
            **self.place_of(item),
            "original": original,
            "signs": signs,
            "first_map": start.matrix,
            "negative": start.negative,
            "score": named.score,
            "tries": tries,
        }

    def place_of(self, item: Item) -> dict[str, Any]:
        """Put a finding's file into the case, and say where in it the picture lies."""
        trace, finding = item.trace, item.finding
        assert finding
        whole = self._found.get(trace.sha256) or self._add_found(suspects.file_of(trace))
        return {
            "found": self._add_found(finding._loose[0]) if finding._loose else whole,
            "part": finding._loose[1] if finding._loose else finding.part,
            "named_by": whole if finding._loose else None,
            "address": self._selection.discreet_address(trace.address) or None,
            "fetched": trace.fetched or None,
            "region": finding.region,
        }

    def _add_found(self, file: Loose) -> str:
        if (digest := sha256(file.data)) not in self._found:
            own = _UNSAFE.sub("_", self._selection.discreet(file.name)).rstrip(". ") or "found"
            own = f"_{own}" if is_device_name(own) else own
            is_taken = f"found/{own}".casefold() in map(str.casefold, self.files)
            self._found[digest] = name = f"found/{digest[:8]}/{own}" if is_taken else f"found/{own}"
            self.files[name] = file.data
        return self._found[digest]

    def _add_record(self, folder: str, commitment: Commitment, stamps: list[Stamp]) -> None:
        own = [each for each in stamps if each.commitment == commitment]
        for number, stamp in enumerate(own[: verifying.MOST_STAMPS], 1):
            proof, reply = verifying.stamp_files(number)
            self.files |= {folder + proof: stamp.proof.encode(), folder + reply: stamp.reply}
        self.files[folder + "record.json"] = commitment.record.encode()
        details = json.loads(commitment.details)
        texts = filter(None, (details[name] for name in ("original", "note", "message")))
        if all(self._selection.own_text(text) == text for text in texts):
            self.files[folder + "details.json"] = commitment.details.encode()


def _plane_under(rows: Connection, start: Start) -> bytes:
    """Find the file of the reduced original with which a verifier will get the same signs."""
    if start.tie:
        plane = ties.plane_with(rows, start.picture, start.tie.sha256)
    else:
        original = queries.reduced_original(rows, start.picture)
        plane = original.plane if original else None
    if plane is None:
        raise SettingsError(
            "The library has lost the reduced original that this copy is tied to, so restore a "
            "backup."
        )
    return plane
