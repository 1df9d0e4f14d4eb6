"""The bench's result as one HTML page. Names and errors are strangers' text, and are escaped."""

import base64
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from wmcore.analysis.bench.rows import FALSE_ALARMS, BenchRow
from wmcore.base import version

# For each marker, small picture files by their titles.
Examples = Mapping[str, Mapping[str, bytes]]

# Okabe and Ito's colours, with dashes that tell the curves apart in grey.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "7 3", "2 3", "9 3 2 3", "12 5", "4 6")
_SIDE, _LEFT, _TOP = 190, 44, 8
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1b2229; max-width: 70em; margin: 2em auto;
  padding: 0 1em }
table { border-collapse: collapse } td, th { padding: .25em .8em; text-align: left;
  border-bottom: 1px solid #cfd6de; font-variant-numeric: tabular-nums }
figure { display: inline-block; vertical-align: top; margin: 0 1em 1em 0; max-width: 260px }
figcaption, .note { color: #5a6673; font-size: 13px; overflow-wrap: anywhere }
svg text { font-size: 11px }
"""
_METHOD = (
    "AUC is the chance that a marked picture outscores an unmarked one. Unmarked pictures meet the "
    "same attack, and their scores set the thresholds. A rate needs at least 1/p of those scores, "
    "and is otherwise left out. Its interval is Clopper and Pearson's at 95%, for that threshold; "
    "it treats marks on the same picture as independent. Markers run at their own strengths, so "
    "read the rates beside the PSNR."
)


def page_of(
    rows: Sequence[BenchRow], pictures: Sequence[str], seed: int, examples: Examples
) -> str:
    markers = {row.marker: row for row in reversed(rows)}
    markers = dict(reversed(markers.items()))
    attacks = dict.fromkeys(row.attack for row in rows)
    keys = (f"{_line(i, 'M0 6H30', size=(30, 12))} {escape(n)}" for i, n in enumerate(markers))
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
        f'<p class="note">{_METHOD}</p><h2>ROC curves</h2><p>{" &emsp; ".join(keys)}</p>',
        *(_roc(a, [row for row in rows if row.attack == a]) for a in attacks),
        "<h2>Examples</h2>",
        *_examples(examples),
        "<h2>Failures</h2>" * bool(errors),
        *(f"<p>{escape(text)}</p>" for text in errors),
        f'<h2>Pictures</h2><p class="note">{escape(", ".join(pictures))}</p></html>',
    ]
    return "\n".join(parts).encode(errors="replace").decode()


DETECTION_HEADINGS = (
    "Marker",
    "Attack",
    "AUC",
    *(f"Found at {rate:g}" for rate in FALSE_ALARMS),
    "Marked, unmarked",
    "Failed",
)


def detection_cells(row: BenchRow) -> list[str]:
    counts = f"{row.marked_scores.size:,}, {row.unmarked_scores.size:,}"
    rates = map(_rate, row.detection)
    return [row.marker, row.attack, _number(row.auc, ".3f"), *rates, counts, str(row.failures)]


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


def _line(index: int, path: str, size: tuple[int, int] | None = None) -> str:
    colour, dashes = _COLOURS[index % len(_COLOURS)], _DASHES[index % len(_DASHES)]
    pen = f'stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
    line = f'<path d="{path}" fill="none" {pen}/>'
    return f'<svg width="{size[0]}" height="{size[1]}">{line}</svg>' if size else line


def _roc(attack: str, rows: Sequence[BenchRow]) -> str:
    bottom, parts = _TOP + _SIDE, []
    for share in (0, 0.5, 1):
        x, y = _LEFT + share * _SIDE, bottom - share * _SIDE
        parts += [
            f'<path d="M{x} {_TOP}V{bottom}M{_LEFT} {y}h{_SIDE}" stroke="#cfd6de"/>',
            f'<text x="{x}" y="{bottom + 14}" text-anchor="middle">{share:g}</text>',
            f'<text x="{_LEFT - 5}" y="{y + 4}" text-anchor="end">{share:g}</text>',
        ]
    for index, row in enumerate(rows):
        if row.auc is not None:
            points = (
                f"{_LEFT + x * _SIDE:.1f} {bottom - y * _SIDE:.1f}"
                for x, y in zip(*row.roc(), strict=True)
            )
            parts.append(_line(index, "M" + "L".join(dict.fromkeys(points))))
    middle = _LEFT + _SIDE / 2
    parts += [
        f'<text x="{middle}" y="{bottom + 30}" text-anchor="middle">False alarms</text>',
        f'<text transform="translate(12 {_TOP + _SIDE / 2}) rotate(-90)" text-anchor="middle">'
        "Detections</text>",
    ]
    drawing = f'<svg width="250" height="{bottom + 36}" role="img">{"".join(parts)}</svg>'
    return f"<figure>{drawing}<figcaption>{escape(attack)}</figcaption></figure>"


def _examples(examples: Examples) -> Iterator[str]:
    for marker, files in examples.items():
        yield f"<h3>{escape(marker)}</h3>" * bool(examples)
        for title, data in files.items():
            kind = "png" if data.startswith(b"\x89PNG") else "jpeg"
            source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
            yield (
                f'<figure><img src="{source}" alt="{escape(title)}">'
                f"<figcaption>{escape(title)}</figcaption></figure>"
            )
