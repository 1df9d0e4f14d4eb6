"""The Workbench's three plots: the statistic, the ROC, and where the mark breaks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from wmcore.analysis.pipeline import RAREST, Breaking, Roc
from wmcore.analysis.plots import (
    ALL_KEYS,
    Axis,
    Band,
    Drawing,
    Line,
    Series,
    Style,
    complement,
    marks_of,
    measured_rates,
)
from wmcore.base import Array
from wmstudio.presenters import wording
from wmstudio.presenters.workbench.live import Result, Slider

RAREST_MISS = 1e-6
WAITING = "Waiting for real keys…"
_USUAL_RAREST = 1e-9
_POINTS, _BINS = 240, 30
# The statistic's axis ends at one of these, so that it holds still while a slider moves.
_REACHES = (8, 12, 20, 50, 100, 200, 500, 1000, 5000)
_DENSITY_TOP = 0.6
_REAL_KEY_RATES = np.array([1e-8, 1e-6, 1e-4, 1e-2, 0.1])
_THRESHOLD, _REAL_KEYS = Style("text", "dashed"), Style("muted", "none", "o", hollow=True)
_GHOST, _BOUND = Style("muted", "dotted"), Style("muted", "dotted", "t", hollow=True)


def reach_for(result: Result) -> float:
    """The end of an axis that has room for this scheme's statistics."""
    furthest = [abs(result.response.statistic) if result.response else 0.0]
    if result.roc and (laws := result.roc.prediction):
        furthest += map(abs, laws.marked.span(2.5))
    elif result.roc and result.roc.keys:
        furthest.append(float(np.abs(result.roc.statistics[1]).max()))
    return next((each for each in _REACHES if each > max(furthest)), _REACHES[-1])


def statistic_drawing(
    results: Sequence[Result], styles: Sequence[Style], chosen: int, rate: float, reach: float
) -> Drawing:
    """The chosen scheme's H0 and H1 with their errors shaded, and the others' H1 for comparison."""
    result, style = results[chosen], styles[chosen]
    roc = result.roc
    assert roc is not None
    assert result.response is not None
    is_signed = any(each.roc and each.roc.contender.is_double_sided for each in results)
    low = -reach if is_signed else -min(reach / 2, 5) if roc.contender.is_one_sum else 0
    x, h0, h1 = _densities(roc, low, reach)
    top = _DENSITY_TOP if roc.laws else max(_DENSITY_TOP, 1.15 * float(h0.max()))
    marks: list[Line | Band] = [Line(x, h0, Style("muted"), "H0"), Line(x, h1, style, "H1")]
    for other, look in zip(results, styles, strict=True):
        if other is not result and other.roc and other.roc.prediction:
            x, _, density = _densities(other.roc, low, reach)
            marks.append(Line(x, density, replace(look, stroke="thin"), f"H1 of {other.name}"))
    (threshold,) = roc.threshold(np.array([rate]))
    if not np.isnan(threshold):
        accepted, zero = roc.contender.scores_of(x) > threshold, np.zeros_like(x)
        marks += [Band(x, zero, h0 * accepted, "text"), Band(x, zero, h1 * ~accepted, style.ink)]
        for edge in (threshold, -threshold) if roc.contender.is_double_sided else (threshold,):
            marks.append(Line(np.full(2, edge), np.array([0, top]), _THRESHOLD))
        marks.append(
            Line(np.array([threshold]), np.array([0.95 * top]), Style("text", "none", "d"))
        )
    own, star = result.response.statistic, replace(style, stroke="none", symbol="star")
    marks.append(Line(np.full(2, own), np.array([0, 0.8 * top]), replace(style, stroke="thin")))
    marks.append(Line(np.array([own]), np.array([0.8 * top]), star, "your key"))
    if roc.prediction and roc.keys:
        bars, heights = _histogram(roc.statistics[1], x)
        marks.append(Line(bars, heights, replace(style, stroke="dotted"), "real keys"))
    legend = [("H0", Style("muted")), ("H1", style), ("your key", star)]
    axis = Axis("Statistic, in σ of H0" if roc.contender.is_one_sum else "Score", False, low, reach)
    return Drawing(
        f"Statistic of {result.name}", axis, Axis("Density", False, 0, top), marks, legend
    )


def roc_axes(kind: str, rate: float) -> tuple[Axis, Axis]:
    rarest = _USUAL_RAREST if rate >= _USUAL_RAREST else RAREST
    if kind == "linear":
        return Axis("False alarm", False, 0, 1), Axis("Detection", False, 0, 1.02)
    if kind == "probit":
        return (
            Axis("False alarm", False, rarest, 0.6, probit=True),
            Axis("Miss", False, RAREST_MISS, 0.999, probit=True),
        )
    return Axis("False alarm", True, rarest, 1), Axis("Miss", True, RAREST_MISS, 1.5)


def roc_drawing(
    results: Sequence[Result],
    styles: Sequence[Style],
    ghosts: Mapping[str, Roc],
    kind: str,
    rate: float,
) -> Drawing:
    """A curve for each scheme, over the `ghosts` of those before the last change."""
    x, y = roc_axes(kind, rate)

    def oriented(series: Series) -> Series:
        return complement(series) if kind == "linear" else series

    marks: list[Line | Band] = [Line(np.full(2, rate), np.array([y.low, y.high]), _THRESHOLD)]
    legend, extras = [], {}
    for result, style in zip(results, styles, strict=True):
        if (ghost := ghosts.get(result.name)) and (old := _curve(result.name, ghost, x)):
            old = oriented(old)
            marks.append(Line(old.x, old.y, replace(style, stroke="dotted")))
            extras["before"] = _GHOST
        if result.roc is None or (series := _curve(result.name, result.roc, x)) is None:
            continue
        marks += marks_of(oriented(series), style, 0, y)
        if series.bound is not None and series.bound.any():
            extras["at most"] = _BOUND
        legend.append((result.name, style))
        if result.roc.prediction and result.roc.keys:
            marks += _error_bars(result, style, kind == "linear")
            if marks[-1].x.size:
                extras["real keys"] = _REAL_KEYS
        if at_rate := _series(result.name, result.roc, np.array([rate])):
            point = np.clip(oriented(at_rate).y, y.low, y.high)
            marks.append(Line(at_rate.x, point, replace(style, stroke="none", symbol="d")))
    is_predicted = any(each.roc and each.roc.prediction for each in results)
    title = "ROC, predicted for all keys" if is_predicted else "ROC, from real keys"
    return Drawing(title, x, y, marks, [*legend, *extras.items()])


def why_no_roc(results: Sequence[Result], kind: str, rate: float, pending: str) -> str:
    """A sentence, if no curve can be seen. It is `pending` if there are none yet."""
    if all(each.error for each in results):
        return "No scheme can mark this picture: the table says why."
    axis, _ = roc_axes(kind, rate)
    curves = [curve for r in results if r.roc and (curve := _curve(r.name, r.roc, axis))]
    if not curves:
        return pending
    if all(each.y.max() < RAREST_MISS for each in curves):
        return "Too strong to show errors: under one miss in a million."
    if all(c.y.max() < RAREST_MISS or (c.bound is not None and c.bound.all()) for c in curves):
        return "No key was missed. A triangle marks the most that a rate can be."
    return ""


def breaking_drawing(
    slider: Slider,
    value: float,
    curves: Mapping[int, Breaking],
    names: Sequence[str],
    styles: Sequence[Style],
    rate: float,
) -> Drawing:
    """Misses at the false-alarm `rate` along a slider, which now stands at `value`."""
    low, high = min(*slider.span, value), max(*slider.span, value)
    marks, legend = [Line(np.full(2, value), np.array([-1, 2]), _THRESHOLD)], []
    for index, curve in curves.items():
        style = replace(styles[index], symbol="o")
        style = style if curve.is_predicted else replace(style, stroke="dotted", hollow=True)
        marks.append(Line(np.array(list(curve.results)), curve.misses(rate), style, names[index]))
        legend.append((f"{names[index]}{_fate(curve, slider, rate)}", styles[index]))
    parameter, margin = slider.parameter, (high - low) / 25
    label = {"psnr": "PSNR", "watson": "Watson distance"}.get(parameter.name, parameter.label)
    label += f" ({parameter.unit})" if parameter.unit else ""
    x, y = Axis(label, False, low - margin, high + margin), Axis("Miss", False, -0.04, 1.04)
    return Drawing(f"{slider.title}: where it breaks", x, y, marks, legend)


def _fate(curve: Breaking, slider: Slider, rate: float) -> str:
    if not curve.done:
        return "…"
    broken, values = curve.first_break(rate), list(curve.results)
    whose = "" if curve.is_predicted else ", your key,"
    if broken is None:
        return f"{whose} holds"
    if broken == 0:
        return f"{whose} is lost"
    return f"{whose} at {wording.valued(slider.parameter, values[broken]).rpartition(' ')[2]}"


def _rates_along(axis: Axis) -> Array:
    if axis.log or axis.probit:
        likely = np.linspace(0.1, min(axis.high, 0.99), 30)
        return np.r_[np.geomspace(axis.low, 0.1, 90, endpoint=False), likely]
    return np.r_[np.geomspace(1e-6, 0.02, 30, endpoint=False), np.linspace(0.02, 0.999, 70)]


@lru_cache(maxsize=12)
def _curve(name: str, roc: Roc, axis: Axis) -> Series | None:
    """A whole ROC. It is kept, since its ghost is drawn again with each move of a slider."""
    return _series(name, roc, _rates_along(axis))


def _series(name: str, roc: Roc, rates: Array) -> Series | None:
    """The predicted miss rates or, without them, the measured ones."""
    if (predicted := roc.predicted(rates)) is not None:
        return Series(0, name, name, ALL_KEYS, rates, predicted)
    if (measured := roc.measured(rates)) is None or np.isnan(measured.value).all():
        return None
    return measured_rates((0, name, name), rates, *measured)


def _error_bars(result: Result, style: Style, detections: bool) -> list[Line]:
    """Real keys' miss rates with their 95% intervals, where some were missed."""
    assert result.roc is not None
    measured = result.roc.measured(_REAL_KEY_RATES)
    assert measured is not None
    seen = measured.value > 0
    rate, low, high = (1 - each[seen] if detections else each[seen] for each in measured)
    x, gaps = _REAL_KEY_RATES[seen], np.full(seen.sum(), np.nan)
    return [
        Line(np.repeat(x, 3), np.c_[low, high, gaps].ravel(), replace(style, stroke="thin")),
        Line(x, rate, replace(_REAL_KEYS, ink=style.ink), f"{result.name}, real keys"),
    ]


def _densities(roc: Roc, low: float, high: float) -> tuple[Array, Array, Array]:
    edges = np.linspace(low, high, _POINTS + 1)
    x, cells = (edges[:-1] + edges[1:]) / 2, (edges[:-1], edges[1:])
    wrong, right = (np.interp(x, *_histogram(each, x), 0, 0) for each in roc.statistics)
    h0 = roc.laws.null.between(*cells) / np.diff(edges) if roc.laws else wrong
    h1 = roc.prediction.marked.between(*cells) / np.diff(edges) if roc.prediction else right
    return x, h0, h1


def _histogram(sample: Array, x: Array) -> tuple[Array, Array]:
    """The outline of a histogram whose bins are never narrower than a few of the plot's points."""
    if not sample.size:
        return x[:1], np.zeros(1)
    width = max(float(np.ptp(sample)) / min(_BINS, 1.5 * sample.size**0.5), 3 * (x[1] - x[0]))
    edges = np.arange(sample.min() - width / 2, sample.max() + width, width)
    density = np.histogram(sample, edges, density=True)[0]
    return np.repeat(edges, 2), np.r_[0, np.repeat(density, 2), 0]
