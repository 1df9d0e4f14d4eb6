"""The Attack page's three plots, and the Mark page's histogram, as drawings."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from wmcore.analysis import Axis
from wmcore.analysis.bench import Growth, Histogram, KeyTrials
from wmcore.analysis.plots import Band, Drawing, Line, Style, inks_for
from wmcore.attacks import Step
from wmcore.base import Array, Parameter
from wmcore.marks import Detection
from wmstudio.presenters import wording

_THRESHOLD = Style("text", "dashed")
_VERDICTS = {
    "read": (Style("muted", "none", "o"), ""),
    "present": (Style("muted", "none", "o"), ""),
    "damaged": (Style("muted", "none", "o", hollow=True), "message lost"),
    "nothing": (Style("muted", "none", "x"), "mark lost"),
}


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
        legend.append(
            (f"{scheme}, {wording.counted(len(trials[scheme].found_with), 'key')}", Style(ink))
        )
        lowest = min(lowest, x[0])
    x_axis = Axis("False-alarm probability", True, lowest, 1)
    return Drawing(
        "ROC, end to end", x_axis, Axis("Share detected", False, -0.03, 1.03), marks, legend
    )


def growth_drawing(step: Step, growths: Mapping[str, Growth]) -> Drawing:
    parameter = step.attack.parameters[0]
    now = step.values[parameter.name]
    low, high = (end([*(step.attack.growth or ()), now]) for end in (min, max))
    top = 1.15 * max([1.0, *(each.margins.max() for each in growths.values())])
    marks = [
        Line(np.array([low, high]), np.ones(2), _THRESHOLD),
        Line(np.full(2, now), np.array([0, top]), Style("muted", "dotted")),
    ]
    legend, seen = [], {}
    for (scheme, growth), ink in zip(growths.items(), inks_for(list(growths)), strict=True):
        x, y = np.array(growth.values), np.maximum(growth.margins, 0)
        marks.append(Line(x, y, Style(ink), scheme))
        for verdict, (style, meaning) in _VERDICTS.items():
            if (given := np.array([each.verdict == verdict for each in growth.readings])).any():
                marks.append(Line(x[given], y[given], replace(style, ink=ink)))
                seen[meaning] = style
        legend.append((f"{scheme}{_fate(growth, parameter)}", Style(ink, "solid", "o")))
    legend += [entry for entry in seen.items() if entry[0]]
    unit, margin = f" ({parameter.unit})" if parameter.unit else "", (high - low) / 25
    x_axis = Axis(parameter.label + unit, False, low - margin, high + margin)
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


def _fate(growth: Growth, parameter: Parameter) -> str:
    if not growth.done:
        return "…"
    broken = growth.first_break
    if broken is None:
        return f" holds to {wording.valued(parameter, growth.values[-1])}"
    if broken == 0:
        return " is lost throughout"
    return f" breaks at {wording.valued(parameter, growth.values[broken])}"
