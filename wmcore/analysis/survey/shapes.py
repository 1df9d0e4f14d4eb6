"""A picture's fitted shape in each domain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wmcore.base import Failure, PictureError
from wmcore.hosts import FIFTH_AC, carrier_of, observe
from wmcore.pictures import Picture, luminance

# Each domain's name in a legend, and the mean shape that §9.2 gives for it.
DOMAINS = {"dct": ("8×8 DCT", 1.0), "full-dct": ("full DCT", 1.6), "dft": ("DFT", 1.7)}
# Fewer coefficients in a band say little of its shape.
_FEWEST = 64


@dataclass(frozen=True)
class Shapes:
    """The fitted shapes by domain: the GGD's c, and in the DFT the Weibull law's δ."""

    by_domain: dict[str, float]

    @classmethod
    def of(cls, picture: Picture) -> "Shapes":
        """In blocks, of the fifth AC coefficient. Elsewhere, the mean over the usual ring's
        bands."""
        plane, shapes = luminance(picture), {}
        for domain in DOMAINS:
            carrier = carrier_of(plane, domain=domain, positions=[FIFTH_AC])
            if np.count_nonzero(carrier.host, axis=1).min() < _FEWEST:
                raise PictureError(Failure("The picture is too small or too flat to be fitted"))
            bands = observe(carrier.host, magnitudes=carrier.magnitudes)
            shapes[domain] = float(np.mean([band.shape for band in bands]))
        return cls(shapes)

    def mvr(self, domain: str) -> float:
        """(9.1) and (9.2)."""
        shape = self.by_domain[domain]
        return shape if domain == "dft" else math.sqrt(shape)

    @property
    def best(self) -> str:
        return max(DOMAINS, key=self.mvr)

    def to_dict(self) -> dict[str, float | str]:
        names = {domain: domain.replace("-", "_") for domain in DOMAINS}
        shapes = {f"shape_{name}": self.by_domain[domain] for domain, name in names.items()}
        ratios = {f"mvr_{name}": self.mvr(domain) for domain, name in names.items()}
        return {**shapes, **ratios, "best_domain": self.best}


def means(surveyed: Sequence[Shapes]) -> Shapes:
    return Shapes({d: float(np.mean([each.by_domain[d] for each in surveyed])) for d in DOMAINS})
