"""A survey of shapes, as a table."""

from wmcore.analysis.survey import DOMAINS, Shapes

HEADINGS = ("Picture", "c, 8×8 DCT", "c, full DCT", "δ, DFT", "Highest MVR")
CAUTION = (
    "The MVR is √c or δ, for equally many coefficients (Zhong, eq. 9.1 and 9.2). "
    "The same ring holds only half as many DFT magnitudes as DCT coefficients."
)


def cells(name: str, shapes: Shapes) -> list[str]:
    best = f"{shapes.best}, {shapes.mvr(shapes.best):.2f}"
    return [name, *(f"{shapes.by_domain[domain]:.2f}" for domain in DOMAINS), best]
