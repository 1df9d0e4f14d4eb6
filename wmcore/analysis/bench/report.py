"""The bench's result as an HTML page or as CSV. Names and errors are strangers' text, and are
escaped."""

import base64
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from wmcore.analysis.bench import drawings
from wmcore.analysis.bench.rows import FALSE_ALARMS, BenchRow
from wmcore.analysis.plots import to_svg
from wmcore.base import csv_text, version

# For each marker, small picture files by their titles.
Examples = Mapping[str, Mapping[str, bytes]]

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b2229; max-width: 70em; margin: 2em auto;
  padding: 0 1em }
table { border-collapse: collapse } td, th { padding: .25em .8em; text-align: left;
  border-bottom: 1px solid #cfd6de; font-variant-numeric: tabular-nums }
figure { display: inline-block; vertical-align: top; margin: 0 1em 1em 0; max-width: 260px }
figcaption, .note { color: #5a6673; font-size: 13px; overflow-wrap: anywhere }
"""
_METHOD = (
    "AUC is the chance that a marked picture outscores an unmarked one, or the marked one under "
    "a wrong key. Unmarked pictures meet the same attack, and their scores set the thresholds. A "
    "rate needs at least 1/p independent scores, and is otherwise left out. Its interval is "
    "Clopper and Pearson's at 95%, for that threshold; it treats marks with different keys on "
    "one picture as independent. Read the rates beside the PSNR."
)


def page_of(
    rows: Sequence[BenchRow], pictures: Sequence[str], seed: int, examples: Examples
) -> str:
    markers = {_label(row): row for row in rows}
    survivals = drawings.survivals(rows)
    errors = dict.fromkeys(f"{row.marker}, {text}" for row in rows for text in row.errors)
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Watermark bench</title>',
        f"<style>{_STYLE}</style><h1>Watermark bench</h1>",
        f"<p>Pictures: {len(pictures):,}. Seed: {seed}. "
        f"Watermark Studio {version()}.</p><h2>Markers</h2>",
        _table(
            ("Marker", "PSNR, dB", "SSIM", "Embedding, s", "Scoring, s"),
            ([name, *_costs(row)] for name, row in markers.items()),
        ),
        "<h2>Detection</h2>",
        _table(DETECTION_HEADINGS, map(detection_cells, rows)),
        f'<p class="note">{_METHOD}</p>',
        "<h2>Survival against distortion</h2>" if survivals else "",
        *(to_svg([each], inline=True) for each in survivals),
        "<h2>ROC curves</h2>",
        *(to_svg([each], inline=True) for each in drawings.rocs(rows)),
        "<h2>Examples</h2>",
        *_examples(examples),
        "<h2>Failures</h2>" if errors else "",
        *(f"<p>{escape(text)}</p>" for text in errors),
        f'<h2>Pictures</h2><p class="note">{escape(", ".join(pictures))}</p></html>',
    ]
    return "\n".join(parts).encode(errors="replace").decode()


DETECTION_HEADINGS = (
    "Marker",
    "Attack",
    "AUC",
    "Wrong key",
    *(f"Found at {rate:g}" for rate in FALSE_ALARMS),
    "Bits right",
    "Marked, independent",
    "Failed",
)


def detection_cells(row: BenchRow) -> list[str]:
    counts = f"{row.marked_scores.size:,}, {row.independent:,}"
    rates = map(_rate, row.detection)
    areas = (_number(each, ".3f") for each in (row.auc, row.auc_wrong_key))
    bits = _number(row.bit_accuracy, ".1%")
    return [_label(row), row.attack, *areas, *rates, bits, counts, str(row.failures)]


def table_of(rows: Sequence[BenchRow]) -> str:
    """The fields of the JSON, with each rate and the ends of its interval in columns."""
    lines = []
    for row in rows:
        line: dict[str, Any] = row.to_dict() | {"errors": "; ".join(row.errors)}
        for entry in line.pop("detection"):
            values = (entry["rate"], *(entry["interval"] or (None, None)))
            for name, value in zip(("rate", "low", "high"), values, strict=True):
                line[f"{name}_at_{entry['p_false_alarm']:g}"] = value
        lines.append(line)
    header = list(lines[0])
    return csv_text([header, *(map(line.get, header) for line in lines)])


def _label(row: BenchRow) -> str:
    return drawings.label_of(row.marker, row.target_psnr)


def _costs(row: BenchRow) -> list[str]:
    times = (_number(each, ".2g") for each in (row.embed_seconds, row.score_seconds))
    return [_number(row.psnr, ".1f"), _number(row.ssim, ".4f"), *times]


def _number(value: float | None, style: str) -> str:
    return "–" if value is None else "∞" if math.isinf(value) else format(value, style)


def _rate(entry: dict[str, Any]) -> str:
    if entry["rate"] is None:
        return "–"
    low, high = entry["interval"]
    return f"{entry['rate']:.0%} ({100 * low:.0f}–{100 * high:.0f})"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return f"<table>{line('th', headings)}{''.join(line('td', row) for row in rows)}</table>"


def _examples(examples: Examples) -> Iterator[str]:
    for marker, files in examples.items():
        yield f"<h3>{escape(marker)}</h3>"
        for title, data in files.items():
            kind = "png" if data.startswith(b"\x89PNG") else "jpeg"
            source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
            yield (
                f'<figure><img src="{source}" alt="{escape(title)}">'
                f"<figcaption>{escape(title)}</figcaption></figure>"
            )
