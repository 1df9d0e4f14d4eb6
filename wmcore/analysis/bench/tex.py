"""The bench's tables in LaTeX, with no package. Names are strangers' text, and are escaped."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from wmcore.analysis.bench import tables
from wmcore.analysis.bench.rows import BenchRow, attack_title
from wmcore.base import version

# What one table holds, so that it fits the page of a plain article: markers and lines.
_COLUMNS, _LINES = 4, 52
# The width of the attacks and of all the markers, as shares of the text's.
_ATTACKS_WIDTH, _MARKERS_WIDTH, _WIDEST_MARKER = 0.34, 0.59, 0.3
# Letters that fit across the text, and the longest word that is not given places to break.
_LETTERS, _LONGEST_WORD = 96, 12
# LaTeX keeps only so many floats waiting.
_TABLES_AT_ONCE = 12
_SPECIAL = {
    **{each: "\\" + each for each in "&%#_{}"},
    **{each: f"${each}$" for each in "<>|"},
    **{each: rf"{{\ttfamily\char{ord(each)}}}" for each in '\\"^~`'},
    "$": r"{\upshape\char36}",
    "-": "-{}",
    "–": "--",
    "−": "$-$",
    "°": r"$^\circ$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "σ": r"$\sigma$",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_OPENING = r"""% Compile this file alone, or \input it in a document. It needs no package.
\expandafter\ifx\csname @nodocument\endcsname\relax \def\wmbenchend{}\else
  \documentclass{article}\def\wmbenchend{\end{document}}\begin{document}\fi"""

# The cells of each column, by the attack's name.
Columns = Mapping[str, Mapping[str, str]]


def tables_of(rows: Sequence[BenchRow], seed: int) -> str:
    """A table for each false-alarm rate, the strictest first, then the AUCs and their tests."""
    titles = {row.attack: attack_title(row) for row in rows}
    by_marker: dict[str, list[BenchRow]] = {}
    for row in rows:
        by_marker.setdefault(tables.label(row), []).append(row)
    floats: list[str] = []
    rates = tables.rates_of(rows)
    for rate in sorted(rates):
        floats += _detection(by_marker, titles, rates.index(rate))
    areas = {
        name: {row.attack: tables.number(row.auc, ".3f") for row in own}
        for name, own in by_marker.items()
    }
    floats += _floats("Area under the ROC curve (AUC).", areas, titles)
    differences: dict[str, dict[str, str]] = {}
    for row in rows:
        for entry in row.versus:
            column = differences.setdefault(f"{tables.label(row)} − {entry['marker']}", {})
            column[row.attack] = _difference(entry)
    caption = "Differences in AUC, with 95% intervals that are paired by picture."
    floats += _floats(caption, differences, titles, across=_COLUMNS // 2)
    for place in range(_TABLES_AT_ONCE, len(floats), _TABLES_AT_ONCE):
        floats[place] = "\\clearpage\n" + floats[place]
    head = f"% Watermark Studio {version()}, bench with seed {seed}.\n{_OPENING}"
    return "\n\n".join([head, *floats, "\\wmbenchend\n"])


def escaped(text: str) -> str:
    """A letter that pdfLaTeX has no font for is spelt as its code there."""
    words = []
    for word in unicodedata.normalize("NFC", text).split():
        joint = r"\allowbreak{}" if len(word) > _LONGEST_WORD else ""
        words.append(joint.join(map(_letter, word)))
    return re.sub(r"-\{\}(?=\w)", "-", " ".join(words))


def _letter(letter: str) -> str:
    if letter in _SPECIAL or (letter.isascii() and letter.isprintable()):
        return _SPECIAL.get(letter, letter)
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    code = f"[U+{ord(letter):04X}]"
    return rf"\ifdefined\Umathcode {letter}\else{code}\fi{{}}" if letter.isprintable() else code


def _detection(
    by_marker: Mapping[str, Sequence[BenchRow]], titles: Mapping[str, str], column: int
) -> Iterator[str]:
    rows = [row for own in by_marker.values() for row in own]
    # These keys begin with a space, which the name of an attack never does.
    above = {" psnr": "PSNR of the mark (dB)", " ssim": "SSIM of the mark"}
    cells = {
        name: {
            " psnr": tables.number(own[0].psnr, ".1f"),
            " ssim": tables.number(own[0].ssim, ".4f"),
        }
        | {row.attack: tables.rate_cell(row.detection[column], "") for row in own}
        for name, own in by_marker.items()
    }
    fewest, most = (pick(row.pictures for row in rows) for pick in (min, max))
    count = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
    rate = tables.percent(rows[0].detection[column]["p_false_alarm"])
    caption = [
        f"Marks found at a false-alarm rate of {rate}, in percent with 95% intervals, on {count} "
        f"picture{'' if count == '1' else 's'}.",
        *tables.notes_on([row.detection[column] for row in rows if row.pictures]),
    ]
    if any(row.predicted for row in rows):
        names = ", ".join(dict.fromkeys(row.marker for row in rows if row.predicted))
        caption.append(f"For {names}, rates are predicted for all keys where that law holds.")
    return _floats(" ".join(caption), cells, above | dict(titles), ruled=len(above))


def _difference(entry: dict[str, Any]) -> str:
    difference, interval = (each.replace("-", "−") for each in tables.difference_cells(entry))
    return f"{difference} ({interval})" if entry["interval"] else difference


def _floats(
    caption: str,
    columns: Columns,
    titles: Mapping[str, str],
    across: int = _COLUMNS,
    ruled: int = 0,
) -> Iterator[str]:
    """As many tables as it takes. A rule follows the first `ruled` lines."""
    names = list(columns)
    for first in range(0, len(names), across):
        shown = names[first : first + across]
        width = min(_MARKERS_WIDTH / len(shown), _WIDEST_MARKER)
        head = [_box("Attack", _ATTACKS_WIDTH), *(_box(n, width, "centering") for n in shown)]
        for part, keys in enumerate(_pages(titles)):
            lines = [
                _line(
                    [
                        _box(titles[key], _ATTACKS_WIDTH),
                        *(escaped(columns[name].get(key, "–")) for name in shown),
                    ]
                )
                for key in keys
            ]
            if ruled and not part:
                lines.insert(ruled, r"\hline")
            yield "\n".join(
                [
                    r"\begin{table*}[tp]",
                    r"\centering\scriptsize\setlength{\tabcolsep}{2pt}",
                    r"\renewcommand{\arraystretch}{1.15}",
                    rf"\caption{{{escaped(caption + (' Continued.' if first or part else ''))}}}",
                    rf"\smallskip\begin{{tabular}}{{l{'c' * len(shown)}}}",
                    r"\hline",
                    _line(head),
                    r"\hline",
                    *lines,
                    r"\hline",
                    r"\end{tabular}",
                    r"\end{table*}",
                ]
            )


def _pages(titles: Mapping[str, str]) -> list[list[str]]:
    pages, used = [list[str]()], 0
    for key, title in titles.items():
        lines = math.ceil(len(title) / (_ATTACKS_WIDTH * _LETTERS))
        if used and used + lines > _LINES:
            pages.append([])
            used = 0
        pages[-1].append(key)
        used += lines
    return pages


def _box(text: str, width: float, alignment: str = "raggedright") -> str:
    return rf"\parbox[t]{{{width:.3g}\textwidth}}{{\{alignment}\strut{{}}{escaped(text)}\strut}}"


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"
