"""Writing a case, format 1: a zip from which anyone can check a trace, with no library or key."""

import io
import json
import math
import re
import zipfile
from importlib import resources
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from wmcore.base import Failure, PathLike, SettingsError, is_device_name, write_bytes
from wmcore.finds import Loose
from wmcore.library import suspects
from wmcore.library.proof import stamping, verifying
from wmcore.library.proof.commitment import Commitment, sha256, signs_file
from wmcore.library.records import Named, now
from wmcore.library.report import evidence
from wmcore.library.report.selection import Dossier, Item
from wmcore.library.store import database, queries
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
    case = _Case(dossier)
    with database.opened(library) as rows:
        claims = [case.claim(rows, item, named) for item in items for named in item.copies]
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
    chosen = dossier.selection
    parts = [part for item in items for part in (f.part for f in item.trace.findings)]
    tells = any(chosen.shows_others(item.trace) for item in items) or any(
        chosen.discreet(p) != p for p in parts
    )
    return (_WHOLE,) * tells


class _Case:
    def __init__(self, dossier: Dossier) -> None:
        self._discreet, self._address = (
            dossier.selection.discreet,
            dossier.selection.discreet_address,
        )
        self.files: dict[str, bytes] = {}
        self._found: dict[str, str] = {}

    def claim(self, rows: Connection, item: Item, named: Named) -> dict[str, Any]:
        """That one copy's fingerprint is at one place of one found file."""
        trace, finding, start = item.trace, item.finding, named._start
        copy = queries.copy_with_id(rows, named.copy.id)
        is_same = copy and start and start.picture in queries.pictures_of(rows, copy.id)
        original = queries.reduced_original(rows, start.picture) if start and is_same else None
        if not (finding and start and copy and original):
            raise SettingsError("The library no longer has what was traced, so trace it again.")
        whole = self._found.get(trace.sha256) or self._add_found(suspects.file_of(trace))
        folder, key = f"copies/{copy.id}/", queries.secrets(rows)[copy.key]
        if folder + "record.json" not in self.files:
            self._add_record(
                folder, stamping.stamp_of(rows, copy.id) or Commitment.of(rows, copy, key)
            )
        recorded = json.loads(self.files[folder + "record.json"])["recipient"]
        stem = f"{folder}original-{sha256(original.plane)[:8]}"
        plane = stem + (".png" if original.plane.startswith(b"\x89PNG") else ".jpg")
        self.files[plane] = original.plane
        if signs := f"{stem}.signs" * (queries.fingerprint_format(rows, copy.id) == 1):
            self.files[signs] = signs_file(key, copy.id, original.plane)
        # A power of ten, since the exact number would tell how many recipients there are.
        tries = 10 ** math.ceil(
            math.log10(named.p_false_alarm / fingerprint.probability(named.score))
        )
        return {
            "copy": copy.id,
            "recipient": recorded,
            "renamed_to": copy.recipient if copy.recipient != recorded else None,
            "passed_on": bool(named.passed_on_to),
            "found": self._add_found(finding._loose[0]) if finding._loose else whole,
            "part": finding._loose[1] if finding._loose else finding.part,
            "named_by": whole if finding._loose else None,
            "address": self._address(trace.address) or None,
            "fetched": trace.fetched or None,
            "region": finding.region,
            "original": plane,
            "signs": signs or None,
            "first_map": start.matrix,
            "negative": start.negative,
            "score": named.score,
            "tries": tries,
        }

    def _add_found(self, file: Loose) -> str:
        if (digest := sha256(file.data)) not in self._found:
            own = _UNSAFE.sub("_", self._discreet(file.name)).rstrip(". ") or "found"
            own = f"_{own}" if is_device_name(own) else own
            is_taken = f"found/{own}".casefold() in map(str.casefold, self.files)
            self._found[digest] = name = f"found/{digest[:8]}/{own}" if is_taken else f"found/{own}"
            self.files[name] = file.data
        return self._found[digest]

    def _add_record(self, folder: str, record: stamping.Stamp | Commitment) -> None:
        if isinstance(record, stamping.Stamp):
            self.files[folder + "proof.txt"] = record.proof.encode()
            self.files[folder + "timestamp.tsr"] = record.reply
            record = record.commitment
        self.files[folder + "record.json"] = record.record.encode()
        texts = filter(None, json.loads(record.details).values())
        if all(self._discreet(text) == text for text in texts):
            self.files[folder + "details.json"] = record.details.encode()
