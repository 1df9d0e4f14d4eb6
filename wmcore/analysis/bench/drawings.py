"""The bench's plots: detection against strength, quality and distortion, and the ROC curves."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from wmcore.analysis.bench.estimates import MEASURED
from wmcore.analysis.bench.rows import FALSE_ALARMS, BenchRow, attack_title, pool_of
from wmcore.analysis.bench.sweeps import Sweep
from wmcore.analysis.bench.tables import label, percent
from wmcore.analysis.plots import Axis, Band, Drawing, Line, Stroke, Style, inks_for
from wmcore.base import Array

_SYMBOLS = ("o", "s", "t1", "d", "t2", "t3")
_ROC_POINTS = 60
_FOUND = Axis("Share of marks found", False, -0.04, 1.04)
# As shares of the horizontal axis: the room beside the outer points, and half an error bar's cap.
_MARGIN, _CAP = 0.06, 0.012
_DASHED = ("at a proven or binomial threshold", Style("muted", "dashed"))


@dataclass(frozen=True, eq=False)
class Panel(Drawing):
    """A drawing, with the names of the attacks whose rows it shows."""

    attacks: frozenset[str] = frozenset()


# The panels of each figure, by its title.
Figures: TypeAlias = dict[str, list[Panel]]


class _Curve(NamedTuple):
    name: str
    style: Style
    points: list[tuple[float, BenchRow]]


def roc(rows: Sequence[BenchRow], attack: str) -> Panel:
    """Each curve passes through the table's rates, which have its symbols and error bars."""
    asked = [entry["p_false_alarm"] for entry in rows[0].detection]
    rarest = min(*asked, 1 / max(*(row.independent for row in rows), 10))
    x = Axis("Probability of a false alarm", True, 0.7 * rarest, 1.0)
    own, styles = [row for row in rows if row.attack == attack], _styles(rows)
    marks: list[Line | Band] = []
    legend = []
    for row in (row for row in own if row.pictures):
        style, pool = styles[label(row)], pool_of(row)
        # One point on either side of where the basis changes, so that no gap shows there.
        change = np.array([0.999, 1]) / row.independent
        rates = np.union1d(np.geomspace(rarest, 1, _ROC_POINTS), [*asked, *change])
        found, is_measured = pool.found(rates), pool.bases(rates) == MEASURED
        is_known = ~np.isnan(found.value)
        parts: dict[Stroke, Array] = {"solid": is_measured, "dashed": ~is_measured}
        for stroke, part in parts.items():
            if (part := part & is_known).sum() > 1:
                plain = replace(style, stroke=stroke, symbol="")
                marks.append(Band(rates[part], found.low[part], found.high[part], style.ink))
                marks.append(Line(rates[part], found.value[part], plain, label(row)))
        tabled = np.isin(rates, asked) & is_known
        marks.append(Line(rates[tabled], found.value[tabled], replace(style, stroke="none")))
        legend.append((label(row), style))
    if any(isinstance(each, Line) and each.style.stroke == "dashed" for each in marks):
        legend.append(_DASHED)
    return Panel(attack_title(own[0]), x, _FOUND, marks, legend, attacks=frozenset([attack]))


def trends(rows: Sequence[BenchRow], sweeps: Sequence[Sweep]) -> Figures:
    """Against the attack's strength, the quality that it leaves, and the mark's distortion."""
    rows, figures = [row for row in rows if row.pictures], {}
    for column in _columns(rows) if rows else ():
        at = ", as the AUC"
        if column is not None:
            rate = percent(rows[0].detection[column]["p_false_alarm"])
            at = f", at a false-alarm rate of {rate}"
        strengths = [
            _trend(each.title, each.label, _swept(rows, each, _strength_in(each)), column)
            for each in sweeps
        ]
        qualities = [
            _trend(each.title, "PSNR after the attack (dB)", _swept(rows, each, _left), column)
            for each in sweeps
        ]
        for title, panels in {
            f"Detection against the attack's strength{at}": strengths,
            f"Detection against the quality that is left{at}": qualities,
            f"Survival against distortion{at}": list(_survivals(rows, column)),
        }.items():
            if drawn := [each for each in panels if each]:
                figures[title] = drawn
    return figures


def _columns(rows: Sequence[BenchRow]) -> Sequence[int | None]:
    """Each rate that was asked for, or of the usual ones the strictest that all rows have.

    None stands for the AUC, where there is no such rate.
    """
    asked = tuple(entry["p_false_alarm"] for entry in rows[0].detection)
    known = [[row.detection[n]["rate"] is not None for row in rows] for n in range(len(asked))]
    if asked == FALSE_ALARMS:
        return [n for n, each in enumerate(known) if all(each)][-1:] or [None]
    return [n for n, each in enumerate(known) if any(each)] or [None]


def _strength_in(sweep: Sweep) -> Callable[[BenchRow], float]:
    return lambda row: sweep.strengths[row.attack]


def _left(row: BenchRow) -> float:
    return math.nan if row.attacked_psnr is None else row.attacked_psnr


def _swept(
    rows: Sequence[BenchRow], sweep: Sweep, place: Callable[[BenchRow], float]
) -> list[_Curve]:
    """The points stand in the sweep's order."""
    by_name = {(label(row), row.attack): row for row in rows if row.attack in sweep.strengths}
    curves = []
    for name, style in _styles(rows).items():
        own = [by_name[name, attack] for attack in sweep.strengths if (name, attack) in by_name]
        curves.append(_Curve(name, style, [(place(row), row) for row in own]))
    return curves


def _survivals(rows: Sequence[BenchRow], column: int | None) -> Iterator[Panel | None]:
    """Only where several PSNRs were asked for."""
    if len({row.target_psnr for row in rows}) < 2:
        return
    styles = _styles(rows)
    for attack in dict.fromkeys(row.attack for row in rows):
        own, curves = [row for row in rows if row.attack == attack], dict[str, _Curve]()
        for row in own:
            curve = curves.setdefault(row.marker, _Curve(row.marker, styles[label(row)], []))
            curve.points.append((row.psnr or math.nan, row))
        yield _trend(attack_title(own[0]), "PSNR of the mark (dB)", [*curves.values()], column)


def _trend(title: str, across: str, curves: Sequence[_Curve], column: int | None) -> Panel | None:
    tables = {}
    for name, style, points in curves:
        table = np.array([(x, *_estimate(row, column)) for x, row in points]).reshape(-1, 4)
        if (is_known := np.isfinite(table).all(axis=1)).any():
            tables[name, style] = table[is_known].T
    if not tables:
        return None
    places = np.concatenate([table[0] for table in tables.values()])
    span = float(np.ptp(places)) or 1.0
    x = Axis(across, False, places.min() - _MARGIN * span, places.max() + _MARGIN * span)
    marks = []
    for (name, style), (at, value, low, high) in tables.items():
        marks.append(Line(at, value, style, name))
        if column is not None:
            marks.append(_bars(at, low, high, style, _CAP * span))
    y = replace(_FOUND, label="AUC") if column is None else _FOUND
    attacks = frozenset(row.attack for curve in curves for _, row in curve.points)
    return Panel(title, x, y, marks, list(tables), attacks=attacks)


def _estimate(row: BenchRow, column: int | None) -> list[float]:
    """A value, and the ends of its interval."""
    if column is None:
        return [math.nan if row.auc is None else row.auc] * 3
    entry = row.detection[column]
    return [math.nan] * 3 if entry["rate"] is None else [entry["rate"], *entry["interval"]]


def _bars(x: Array, low: Array, high: Array, style: Style, cap: float) -> Line:
    """Error bars with their caps, as one line that is broken between them."""
    across = x[:, None] + cap * np.array([-1, 1, 0, 0, -1, 1, 0])
    up = np.column_stack([low, low, low, high, high, high, np.full_like(x, np.nan)])
    return Line(across.ravel(), up.ravel(), replace(style, stroke="thin", symbol=""))


def _styles(rows: Sequence[BenchRow]) -> dict[str, Style]:
    """By each row's label. A marker that failed throughout takes no colour, in any figure."""
    rows = [row for row in rows if row.pictures]
    markers = list(dict.fromkeys(row.marker for row in rows))
    targets = list(dict.fromkeys(row.target_psnr for row in rows))
    inks, styles = inks_for(markers), {}
    for row in rows:
        number, shade = markers.index(row.marker), targets.index(row.target_psnr)
        styles[label(row)] = Style(
            inks[number], "solid", _SYMBOLS[number % len(_SYMBOLS)], shade=shade
        )
    return styles
