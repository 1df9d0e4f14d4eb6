"""Outcomes as JSON objects, and a batch's report as JSON or CSV."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wmcore import base
from wmcore.base import PathLike, StorageError
from wmstudio.batch import Outcome

if TYPE_CHECKING:
    from wmcore.library import Copy, Finding, Trace

_MARKING = ("output", "scheme", "message", "id", "psnr", "ssim", "verified", "warnings")
_CHECKING = ("scheme", "detected", "verdict", "message", "id", "p_false_alarm", "undone")
_TRACING = (
    "verdict",
    "original",
    "undone",
    "part",
    "message",
    "id",
    "copy",
    "recipient",
    "note",
    "made",
    "p_false_alarm",
)
_OF_FINDINGS = ("finding", "identical", "made_from", "passed_on_to", "unchecked", "unexplained")
_STANDING = ("backup_incomplete", "state")


def record(outcome: Outcome) -> dict[str, Any]:
    """Return what `--json` prints for one input. JSON has no infinity, so that becomes null."""
    values: dict[str, Any] = {"input": outcome.source}
    saved, found = outcome.saved, outcome.detection
    if outcome.error is not None:
        return (
            values
            | {"error": outcome.error}
            | ({"recipient": outcome.recipient} if outcome.recipient else {})
        )
    if outcome.trace:
        return values | _traced(outcome.trace)
    if outcome.output is None and found is not None:
        values |= {name: getattr(found, name) for name in _CHECKING}
        lists = {name: [*map(asdict, getattr(found, name))] for name in ("marks", "unchecked")}
        return values | {"part": found.part} | lists
    values |= {
        "output": str(outcome.output),
        "scheme": saved.scheme if saved else outcome.scheme,
        "psnr": saved.psnr if saved and math.isfinite(saved.psnr) else None,
        "ssim": saved.ssim if saved else None,
        "verified": saved.verified if saved else True,
        "warnings": list(saved.warnings) if saved else [],
        "message": outcome.message,
        "id": outcome.id,
        "skipped": saved is None,
        "parts": list(saved.parts) if saved else [],
    }
    return values | ({"recipient": outcome.recipient, "copy": outcome.copy} if outcome.copy else {})


def _traced(trace: "Trace") -> dict[str, Any]:
    findings = [
        _verdict(each)
        | {
            "region": each.region,
            "identical": each.identical,
            "unexplained": [asdict(mark) for mark in each.unexplained],
            "changes": None if each.changes is None else [asdict(one) for one in each.changes],
        }
        for each in trace.findings
    ]
    unchecked = [asdict(each) for each in trace.unchecked]
    fetched = {"fetched": trace.fetched, "sha256": trace.sha256} if trace.address else {}
    standing = {"backup_incomplete": trace.backup_incomplete, "finds": [*map(asdict, trace.finds)]}
    return _verdict(trace) | {"findings": findings, "unchecked": unchecked} | standing | fetched


def _verdict(of: "Trace | Finding") -> dict[str, Any]:
    found = of.detection
    return {
        "verdict": of.verdict,
        "original": of.original,
        "undone": of.undone,
        "copies": [
            {"copy": each.copy.id}
            | {name: getattr(each.copy, name) for name in ("recipient", "note", "made")}
            | {"p_false_alarm": each.p_false_alarm, "made_from": each.made_from}
            | {"passed_on_to": [asdict(later) for later in each.passed_on_to]}
            for each in of.copies
        ],
        "part": of.part,
        "message": found and found.message,
        "id": found and found.id,
    }


def require_report_path(path: PathLike, *, overwrite: bool = False) -> None:
    """Refuse before the batch what `write_report` would refuse after it."""
    if Path(path).suffix.lower() not in (".csv", ".json"):
        raise StorageError(f"Cannot write {path}: a report's name must end in .csv or .json.")
    base.require_writable(path, overwrite=overwrite)


def write_report(
    outcomes: Iterable[Outcome],
    path: PathLike,
    *,
    overwrite: bool = False,
    passed_over: Iterable[Path] = (),
) -> None:
    require_report_path(path, overwrite=overwrite)
    others = [{"input": str(each), "status": "passed over"} for each in passed_over]
    if Path(path).suffix.lower() == ".json":
        data = json.dumps([*map(record, outcomes), *others], indent=2).encode() + b"\n"
    else:
        # Without a byte-order mark, Excel reads UTF-8 as a local code page.
        data = _table(list(outcomes), others).encode("utf-8-sig")
    base.write_bytes(path, data, overwrite=overwrite)


def write_rows(rows: Iterable[Iterable[object]], path: PathLike) -> None:
    """Write any table as CSV, replacing the file if it exists."""
    text = base.csv_text(map(_cell, row) for row in rows)
    base.write_bytes(path, text.encode("utf-8-sig"), overwrite=True)


def write_deliveries(copies: Iterable["Copy"], path: PathLike) -> None:
    """Write a delivery list: a row for each time that a copy was made."""
    from wmcore.library import Remake

    header = ("recipient", "original", "made", "note", "output", "sha256", "copy")
    rows = (
        (copy.recipient, copy.original, making.made, copy.note, copy.output, making.sha256, copy.id)
        for copy in copies
        for making in (Remake(made=copy.made, sha256=copy.sha256), *copy.remade)
    )
    write_rows([header, *rows], path)


def _table(outcomes: list[Outcome], others: list[dict[str, str]]) -> str:
    columns: tuple[str, ...] = (
        "input",
        "status",
        *_CHECKING,
        "error",
        "other_marks",
        "part",
        "unchecked",
    )
    if any(outcome.output is not None for outcome in outcomes):
        recorded = (
            ("recipient", "copy") if any(each.copy or each.recipient for each in outcomes) else ()
        )
        columns = ("input", "status", *_MARKING, "error", *recorded)
    elif any(outcome.trace for outcome in outcomes):
        columns = ("input", "status", *_TRACING, "error", *_OF_FINDINGS, *_STANDING)
    records = [*(row for outcome in outcomes for row in _rows(outcome)), *others]
    rows = ([_cell(values.get(column)) for column in columns] for values in records)
    return base.csv_text([columns, *rows])


def _rows(outcome: Outcome) -> list[dict[str, Any]]:
    """Return an outcome's row, or a row for each copy of each of its findings."""
    values: dict[str, Any] = record(outcome) | {"status": outcome.status}
    carried = (
        [each.id or each.message or "" for each in outcome.detection.marks]
        if outcome.detection
        else []
    )
    values["other_marks"] = " | ".join(list(dict.fromkeys(carried))[1:])
    values["unchecked"] = " | ".join(
        ": ".join(filter(None, each.values())) for each in values.get("unchecked", ())
    )
    values["state"] = " | ".join(dict.fromkeys(each["state"] for each in values.get("finds", ())))
    rows = []
    for number, finding in enumerate(values.get("findings", ()), 1):
        marks = (each["id"] or each["message"] or "(empty)" for each in finding["unexplained"])
        finding |= {"unexplained": " | ".join(marks)}
        for copy in finding["copies"] or [{}]:
            later = (
                each["recipient"] or each["copy"] or "forgotten"
                for each in copy.get("passed_on_to", ())
            )
            rows.append(
                values | finding | copy | {"finding": number, "passed_on_to": " | ".join(later)}
            )
    return rows or [values]


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return " ".join(value) if isinstance(value, list) else value
