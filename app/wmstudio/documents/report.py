"""Outcomes as JSON objects, and a batch's report as JSON or CSV."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from wmcore import base
from wmcore.base import PathLike, StorageError
from wmstudio.batch import Outcome

_MARKING = ("output", "scheme", "message", "id", "psnr", "ssim", "verified", "warnings")
_CHECKING = ("scheme", "detected", "verdict", "message", "id", "p_false_alarm", "undone")
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
_FORMULA_START = re.compile(r"""(^|;)(?=[\s"]*[=+\-@＝＋－＠])""")


def record(outcome: Outcome) -> dict[str, Any]:
    """What `--json` prints for one input. JSON has no infinity, so that becomes null."""
    values: dict[str, Any] = {"input": str(outcome.input)}
    saved, found = outcome.saved, outcome.detection
    if outcome.error is not None:
        return values | {"error": outcome.error}
    if outcome.output is None and found is not None:
        values |= {name: getattr(found, name) for name in _CHECKING}
        return values | {"marks": [asdict(sighting) for sighting in found.marks]}
    return values | {
        "output": str(outcome.output),
        "scheme": getattr(saved or found, "scheme", None),
        "psnr": saved.psnr if saved and math.isfinite(saved.psnr) else None,
        "ssim": saved.ssim if saved else None,
        "verified": saved.verified if saved else found is not None,
        "warnings": list(saved.warnings) if saved else [],
        "message": outcome.message,
        "id": outcome.id,
        "skipped": saved is None,
    }


def require_report_path(path: PathLike, *, overwrite: bool = False) -> None:
    """Refuse before the batch what `write_report` would refuse after it."""
    if Path(path).suffix.lower() not in (".csv", ".json"):
        raise StorageError(f"Cannot write {path}: a report's name must end in .csv or .json.")
    base.require_writable(path, overwrite=overwrite)


def write_report(outcomes: Iterable[Outcome], path: PathLike, *, overwrite: bool = False) -> None:
    require_report_path(path, overwrite=overwrite)
    if Path(path).suffix.lower() == ".json":
        data = json.dumps([record(outcome) for outcome in outcomes], indent=2).encode() + b"\n"
    else:
        # Without a byte-order mark, Excel reads UTF-8 as a local code page.
        data = _table(list(outcomes)).encode("utf-8-sig")
    base.write_bytes(path, data, overwrite=overwrite)


def _table(outcomes: list[Outcome]) -> str:
    marking = any(outcome.output is not None for outcome in outcomes)
    columns = ("input", "status", *(_MARKING if marking else _CHECKING), "error")
    columns += () if marking else ("other_marks",)
    writer = csv.writer(text := io.StringIO())
    writer.writerow(columns)
    for outcome in outcomes:
        values = record(outcome) | {"status": outcome.status}
        others = outcome.detection.marks[1:] if outcome.detection else ()
        values["other_marks"] = " | ".join(other.id or other.message or "" for other in others)
        writer.writerow(_cell(values.get(column)) for column in columns)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = " ".join(value)
    if not isinstance(value, str):
        return value
    plain = _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), value)
    return _FORMULA_START.sub(r"\1'", plain)
