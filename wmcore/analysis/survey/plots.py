"""A survey as drawings."""

from collections.abc import Sequence

import numpy as np

from wmcore.analysis.plots import Axis, Drawing, Line, Style
from wmcore.analysis.survey.shapes import DOMAINS, Shapes, means


def drawings(surveyed: Sequence[Shapes]) -> list[Drawing]:
    """The shapes beside the text's means, and the ratios, picture by picture."""
    numbers, mean = np.arange(1.0, len(surveyed) + 1), means(surveyed)
    x = Axis("Picture", False, 0.5, len(surveyed) + 0.5)
    shapes, ratios, legend = [], [], []
    for ink, (domain, symbol) in enumerate(zip(DOMAINS, ("o", "s", "t1"), strict=True)):
        (name, stated), style = DOMAINS[domain], Style(ink, "none", symbol)
        shapes.append(Line(numbers, np.array([s.by_domain[domain] for s in surveyed]), style, name))
        shapes.append(Line(np.array([x.low, x.high]), np.full(2, stated), Style(ink, "dashed")))
        ratios.append(Line(numbers, np.array([s.mvr(domain) for s in surveyed]), style, name))
        legend.append((f"{name}, mean {mean.by_domain[domain]:.2f}", style))
    top = 1.1 * max(float(line.y.max()) for line in (*shapes, *ratios))
    stated_means = ("the text's means", Style("muted", "dashed"))
    return [
        Drawing(
            "Fitted shapes", x, Axis("Shape c or δ", False, 0, top), shapes, [*legend, stated_means]
        ),
        Drawing(
            "By (9.1) and (9.2), higher suits MSS better",
            x,
            Axis("MVR", False, 0, top),
            ratios,
            [(line.name, line.style) for line in ratios],
        ),
    ]
