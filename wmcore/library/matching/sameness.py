"""Whether a suspect is the original's very picture, or only shares a scene or a part with it.

The flow bends far enough to line up two views of one street. What tells them apart is what is left
over. Two frames from a tripod leave nothing over, so this gives no probability.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching import agreement
from wmcore.library.matching.alignment import Alignment
from wmcore.pictures import geometry

# Set with `benchmarks/findings.py`.

# How far the weight of a block reaches from the middle, as a share of each side. Captions cover a
# picture's edges, and a template keeps them. Larger weighs all blocks alike.
_MIDDLE_REACH = 0.25
# The weighted share of blocks that must agree. Larger calls more covered pictures only similar.
_LEAST_AGREEMENT = 0.7
# The order of the polynomial that a lens and curled paper may add to a flat map.
_BENDING_ORDER = 3
# Cells by which the flow may depart from that. Larger takes more parallax for a bent sheet.
_MOST_PARALLAX = 1.1
# The share of the busy blocks that may depart further.
_OUTLIERS = 0.15
# How many times the suspect's noise a block's detail must be to tell. Larger ignores more of a
# plain stranger's picture.
_ABOVE_NOISE = 3.0
# Squared 8-bit steps of detail up to which a plain block's detail may be noise.
_MOST_NOISE = 4.0
# Squared 8-bit steps of detail below which a block is blank.
_BLANK = 1.5


@dataclass(frozen=True)
class Leftovers:
    """The share of blocks in `agreement`, and the `parallax` in cells."""

    agreement: float
    parallax: float

    @property
    def allow_one_picture(self) -> bool:
        return self.agreement >= _LEAST_AGREEMENT and self.parallax <= _MOST_PARALLAX


def leftovers(lined_up: Alignment, *, fills_suspect: bool) -> Leftovers:
    """Unless the original `fills_suspect`, what is blank may be the page around a crop."""
    blocks, planes = lined_up.agreement, (lined_up.softened, lined_up.suspect)
    if not blocks.agrees.any():
        return Leftovers(0, 0)
    ours, theirs = (_power(plane, 1.5, 6) for plane in planes)
    noise = min(float(np.quantile(theirs[blocks.seen], 0.1)), _MOST_NOISE)
    has_detail = (np.maximum(theirs, ours) if fills_suspect else theirs) > max(
        _ABOVE_NOISE * noise, _BLANK
    )
    tells = blocks.agrees | (np.isfinite(blocks.correlation) & has_detail)
    down, across = (np.linspace(-0.5, 0.5, side) / _MIDDLE_REACH for side in tells.shape)
    weights = np.exp(-(down[:, None] ** 2 + across**2) / 2)
    fine = _power(lined_up.softened, 0.8, 2)
    busy = blocks.agrees & (fine >= np.median(fine[blocks.agrees]))
    return Leftovers(
        agreement=float(weights[blocks.agrees].sum() / weights[tells].sum()),
        parallax=_parallax(lined_up, busy),
    )


def _power(plane: Array, finest: float, coarsest: float) -> Array:
    """Of each block's detail between two blurs."""
    band = cv2.GaussianBlur(plane, (0, 0), finest) - cv2.GaussianBlur(plane, (0, 0), coarsest)
    return agreement.in_blocks(np.square(band), plane)


def _parallax(lined_up: Alignment, chosen: Array) -> float:
    """How far the chosen blocks lie from where any smoothly bent sheet would put them."""
    size = geometry.size_of(lined_up.seen)
    places = agreement.in_blocks(lined_up.places, lined_up.seen)[chosen]
    cells = geometry.mapped(
        geometry.resizing(geometry.size_of(chosen), size), np.argwhere(chosen)[:, ::-1]
    )
    order = min(_BENDING_ORDER, int((len(cells) / 2) ** 0.5) - 1)
    if order < 1:
        return 0.0
    departures = geometry.mapped(np.linalg.inv(lined_up.matrix), places) - cells
    x, y = ((cells - cells.mean(axis=0)) / max(size)).T
    terms = np.polynomial.polynomial.polyvander2d(x, y, [order, order])
    left = departures - terms @ np.linalg.lstsq(terms, departures)[0]
    return float(np.quantile(np.hypot(*left.T), 1 - _OUTLIERS))
