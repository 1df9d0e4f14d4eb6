"""The Attack page's three plots, and the Mark page's histogram, as drawings."""

from collections.abc import Mapping

import numpy as np

from wmcore.analysis import Axis
from wmcore.arrays import Array
from wmcore.attacks import Step
from wmcore.detection import Detection
from wmcore.inspection import Histogram
from wmcore.stress import Growth, KeyTrials, is_intact
from wmstudio.model.drawing import Band, Drawing, Line, Style, inks_for

_THRESHOLD = Style("text", "dashed")


def response_drawing(detection: Detection, wrong: Array) -> Drawing:
    (ink,) = inks_for([detection.scheme])
    count, score, threshold = len(wrong), detection.score, detection.threshold
    others, yours = Style("muted", "none", "o"), Style(ink, "solid", "star")
    middle = (count + 1) / 2
    marks = [
        Line(np.arange(1.0, count + 1), wrong, Style("muted", "none", "."), "wrong key"),
        Line(np.array([0, count + 1]), np.full(2, threshold), _THRESHOLD, "threshold"),
        Line(np.full(2, middle), np.array([0, score]), Style(ink)),
        Line(np.array([middle]), np.array([score]), yours, "your key"),
    ]
    low, high = min(wrong.min(initial=0), score), max(wrong.max(initial=0), score, threshold)
    margin = (high - low) / 10
    legend = [(f"your key: {score:.1f}", yours), ("wrong keys", others), ("threshold", _THRESHOLD)]
    x, y = Axis("Key", False, 0, count + 1), Axis("Response", False, low - margin, high + margin)
    return Drawing(f"Among {count} wrong keys", x, y, marks, legend)


def roc_drawing(trials: Mapping[str, KeyTrials]) -> Drawing:
    marks: list[Line | Band] = []
    legend, lowest = [], 1.0
    curves = {scheme: each.roc() for scheme, each in trials.items()}
    for (scheme, (x, found, low, high)), ink in zip(
        curves.items(), inks_for(list(trials)), strict=True
    ):
        marks += [Band(x, low, high, ink), Line(x, found, Style(ink), scheme)]
        legend.append((f"{scheme}, {len(trials[scheme].found_with)} keys", Style(ink)))
        lowest = min(lowest, x[0])
    x_axis = Axis("False-alarm probability", True, lowest, 1)
    return Drawing(
        "ROC, end to end", x_axis, Axis("Share detected", False, -0.03, 1.03), marks, legend
    )


def growth_drawing(step: Step, growths: Mapping[str, Growth]) -> Drawing:
    parameter, span = step.attack.parameters[0], sorted(step.attack.growth or (0, 1))
    top = 1.15 * max([1.0, *(each.margins.max() for each in growths.values())])
    now = np.full(2, step.values[parameter.name])
    marks = [
        Line(np.array(span), np.ones(2), _THRESHOLD),
        Line(now, np.array([0, top]), Style("muted", "dotted")),
    ]
    legend = []
    for (scheme, growth), ink in zip(growths.items(), inks_for(list(growths)), strict=True):
        x, y = np.array(growth.values), np.maximum(growth.margins, 0)
        intact = np.array([is_intact(each) for each in growth.readings])
        marks += [
            Line(x, y, Style(ink), scheme),
            Line(x[intact], y[intact], Style(ink, "none", "o")),
            Line(x[~intact], y[~intact], Style(ink, "none", "x")),
        ]
        legend.append((f"{scheme}{_fate(growth, parameter.name)}", Style(ink, "solid", "o")))
    if any(each.first_break is not None for each in growths.values()):
        legend.append(("mark or message lost", Style("muted", "none", "x")))
    unit = f" ({parameter.unit})" if parameter.unit else ""
    margin = (span[1] - span[0]) / 25
    x_axis = Axis(parameter.label + unit, False, span[0] - margin, span[1] + margin)
    y_axis = Axis("Response ÷ threshold", False, -top / 25, top)
    return Drawing(f"{step.attack.title}: where it breaks", x_axis, y_axis, marks, legend)


def histogram_drawing(histogram: Histogram) -> Drawing:
    x, density = histogram.centres, histogram.density
    marks: list[Line | Band] = [Band(x, np.zeros_like(x), density, "text")]
    legend = []
    for ink, (name, fitted) in enumerate(histogram.fits.items()):
        marks.append(Line(x, fitted, Style(ink), name))
        legend.append((name, Style(ink)))
    seen = density[density > 0]
    y = (
        Axis("Density", True, seen.min() / 2, seen.max() * 2)
        if seen.size
        else Axis("Density", False, 0, 1)
    )
    return Drawing(
        "Coefficients and fitted laws", Axis("Coefficient", False, x[0], x[-1]), y, marks, legend
    )


def _fate(growth: Growth, parameter: str) -> str:
    if not growth.done:
        return "…"
    broken = growth.first_break
    if broken is None:
        return " never breaks"
    return f" breaks at {parameter} {growth.values[broken]:g}" if broken else " is lost throughout"
