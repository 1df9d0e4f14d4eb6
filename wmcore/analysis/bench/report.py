"""The bench's result as an HTML page. Names and errors are strangers' text, and are escaped."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape

from wmcore.analysis.bench import tables
from wmcore.analysis.bench.drawings import Figures
from wmcore.analysis.bench.rows import BenchRow
from wmcore.analysis.plots import to_svg
from wmcore.base import version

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
    "a wrong key. Unmarked pictures meet the same attack, and set the thresholds. The 95% "
    "interval of a rate holds for these pictures under other keys; that of a difference also "
    "counts the choice of pictures. “All keys” is a prediction, which real keys have not "
    "contradicted. PSNR and SSIM are over RGB. Read the rates beside the PSNR."
)


def page_of(
    rows: Sequence[BenchRow],
    figures: Figures,
    pictures: Sequence[str],
    seed: int,
    examples: Examples,
) -> str:
    markers = {tables.label(row): row for row in rows}
    errors, versus = tables.errors_of(rows), tables.versus_cells(rows)
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8"><title>Watermark bench</title>',
        f"<style>{_STYLE}</style><h1>Watermark bench</h1>",
        f"<p>Pictures: {len(pictures):,}. Seed: {seed}. Watermark Studio {version()}.</p>",
        *(f"<p><strong>{escape(text)}</strong></p>" for text in tables.warnings_of(rows)),
        "<h2>Markers</h2>",
        _table(
            ("Marker", "PSNR, dB", "SSIM", "Embedding, s", "Scoring, s"),
            ([name, *_costs(row)] for name, row in markers.items()),
        ),
        "<h2>Detection</h2>",
        _table(tables.detection_headings(tables.rates_of(rows)), map(tables.detection_cells, rows)),
        *(f'<p class="note">{escape(text)}</p>' for text in (*tables.notes(rows), _METHOD)),
        f"<h2>Paired tests</h2>{_table(tables.VERSUS_HEADINGS, versus)}" if versus else "",
        *_figures(figures),
        "<h2>Examples</h2>",
        *_examples(examples),
        "<h2>Failures</h2>" if errors else "",
        *(f"<p>{escape(text)}</p>" for text in errors),
        f'<h2>Pictures</h2><p class="note">{escape(", ".join(pictures))}</p></html>',
    ]
    return "\n".join(parts).encode(errors="replace").decode()


def _costs(row: BenchRow) -> list[str]:
    times = (tables.number(each, ".2g") for each in (row.embed_seconds, row.score_seconds))
    return [tables.number(row.psnr, ".1f"), tables.number(row.ssim, ".4f"), *times]


def _figures(figures: Figures) -> Iterator[str]:
    for title, panels in figures.items():
        yield f"<h2>{escape(title)}</h2>"
        yield from (to_svg([each], inline=True) for each in panels)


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
