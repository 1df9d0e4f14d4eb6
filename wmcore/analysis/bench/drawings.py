"""The bench's plots: a ROC for each attack, and survival against distortion."""

import math
from collections.abc import Sequence

import numpy as np

from wmcore.analysis.bench.rows import FALSE_ALARMS, BenchRow, misses_of
from wmcore.analysis.plots import (
    Axis,
    Band,
    Drawing,
    Line,
    Series,
    Style,
    complement,
    inks_for,
    marks_of,
)

_SYMBOLS = ("o", "s", "t1", "d", "t2", "t3")
_ROC_POINTS = 60


def rocs(rows: Sequence[BenchRow]) -> list[Drawing]:
    """A curve begins at the lowest false-alarm rate that its scores support."""
    most = max(max(row.independent for row in rows), 10)
    x = Axis("Probability of a false alarm", True, 10.0 ** -math.ceil(math.log10(most)), 1.0)
    y, styles, made = Axis("Share found", False, -0.02, 1.02), _styles(rows), []
    for attack, own in _by_attack(rows).items():
        marks: list[Line | Band] = []
        legend = []
        for number, row in enumerate(own):
            style, label = (
                styles[row.marker, row.target_psnr],
                label_of(row.marker, row.target_psnr),
            )
            rates = np.union1d(np.geomspace(1 / row.independent, 1, _ROC_POINTS), FALSE_ALARMS)
            rates = rates[rates >= 1 / row.independent]
            names = (number, label, row.marker, "simulated")
            misses = Series(*names, rates, *misses_of(row, rates))
            marks += marks_of(complement(misses), style, number / len(own), y)
            legend.append((label, style))
        made.append(Drawing(attack, x, y, marks, legend))
    return made


def survivals(rows: Sequence[BenchRow]) -> list[Drawing]:
    """Only where several PSNRs were asked for. It takes the strictest rate that all rows have."""
    measured = [
        row for row in rows if row.psnr is not None and math.isfinite(row.psnr) and row.pictures
    ]
    if len({row.target_psnr for row in measured}) < 2:
        return []
    known = [
        n
        for n in range(len(FALSE_ALARMS))
        if all(r.detection[n]["rate"] is not None for r in measured)
    ]
    label = f"Share found at a false-alarm rate of {FALSE_ALARMS[known[-1]]:g}" if known else "AUC"
    psnrs, styles, made = [row.psnr or 0 for row in measured], _styles(rows), []
    x = Axis("PSNR (dB)", False, min(psnrs) - 0.5, max(psnrs) + 0.5)
    for attack, own in _by_attack(measured).items():
        lines = []
        for marker in dict.fromkeys(row.marker for row in own):
            series = [row for row in own if row.marker == marker]
            points = sorted(
                (r.psnr, r.detection[known[-1]]["rate"] if known else r.auc) for r in series
            )
            across, up = np.array(points).T
            lines.append(Line(across, up, styles[marker, series[0].target_psnr], marker))
        legend = [(line.name, line.style) for line in lines]
        made.append(Drawing(attack, x, Axis(label, False, -0.02, 1.02), lines, legend))
    return made


def label_of(marker: str, psnr: float | None) -> str:
    return marker if psnr is None else f"{marker} at {psnr:g} dB"


def _by_attack(rows: Sequence[BenchRow]) -> dict[str, list[BenchRow]]:
    attacks = dict.fromkeys(row.attack for row in rows)
    return {a: [row for row in rows if row.attack == a and row.pictures] for a in attacks}


def _styles(rows: Sequence[BenchRow]) -> dict[tuple[str, float | None], Style]:
    markers = list(dict.fromkeys(row.marker for row in rows))
    targets = list(dict.fromkeys(row.target_psnr for row in rows))
    return {
        (marker, target): Style(ink, "solid", _SYMBOLS[number % len(_SYMBOLS)], shade=shade)
        for number, (marker, ink) in enumerate(zip(markers, inks_for(markers), strict=True))
        for shade, target in enumerate(targets)
    }
