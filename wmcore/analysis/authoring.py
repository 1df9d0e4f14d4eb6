"""What the author of a scheme needs: its base class, and the transforms, masks and fits."""

from collections.abc import Sequence

from wmcore.analysis.memory import keep_freed_memory
from wmcore.base import Parameter, SettingsError
from wmcore.hosts import GGD, Carrier, Cauchy, Weibull
from wmcore.marks import Settings, carrier_for
from wmcore.pictures import PictureLike, as_picture
from wmcore.schemes import OwnScheme

__all__ = ["GGD", "Carrier", "Cauchy", "OwnScheme", "Parameter", "Weibull", "coefficients"]

# Plain NumPy, as a user writes it, makes a new array in each step.
keep_freed_memory()


def coefficients(
    picture: PictureLike,
    domain: str = "dct",
    *,
    positions: Sequence[int] | None = None,
    ring: tuple[float, float] | None = None,
    level: int | None = None,
    mask: str = "none",
) -> Carrier:
    """The coefficients of the luminance that a mark with these settings would use, band by band.

    `domain` is "dct" (8×8 blocks, at zigzag `positions`), "full-dct" or "dft" (magnitudes), each in
    a `ring`, or "dwt" at a `level`. All are orthonormal. In "dct", `mask` is "frequency",
    "luminance" or "contrast": Watson's model as far as Table 8.1, (8.1) or (8.2).
    """
    scheme = "mss" if mask == "none" else "ass-cor"
    if mask != "none" and domain != "dct":
        raise SettingsError(f"Watson's masks belong to the 8×8 DCT, so {domain} takes none.")
    settings = Settings(
        scheme=scheme, domain=domain, positions=positions, ring=ring, level=level, mask=mask
    )
    return carrier_for(as_picture(picture), settings, settings.mask or "none")
