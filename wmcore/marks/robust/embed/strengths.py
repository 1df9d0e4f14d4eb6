"""What each strength wants of a mark, and what it allows the eye to see.

Set with `benchmarks/robust_survival.py` and `robust_visibility.py`: run both after a change.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Strength:
    # The SNR that is wanted after the worst trial. Larger survives more, and shows sooner.
    snr: float
    # The gain of an ordinary photo. The other layers' gains are multiples of it.
    usual_gain: float
    # Decibels. Larger holds busy pictures, which need the most change, to a weaker mark.
    lowest_psnr: float
    # The main layer's, in the units of `VisibilityModel`. An easy picture gets the first, as a
    # margin for edits that no trial has, and a hard one up to the second.
    visibilities: tuple[float, float]
    # Whether a small copy for the web, and a small crop of a large picture, should be read.
    serves_small_copies: bool = True
    # Whether the fine and the broad layer are added wherever there is room, needed or not.
    all_layers: bool = False


# By the name of the strength.
PRESETS = {
    "subtle": Strength(snr=0.45, usual_gain=0.66, lowest_psnr=44.0, visibilities=(0.2, 0.36)),
    "balanced": Strength(snr=0.8, usual_gain=1.0, lowest_psnr=40.4, visibilities=(0.43, 0.76)),
    "strong": Strength(
        snr=4.0, usual_gain=2.0, lowest_psnr=37.2, visibilities=(1.4, 1.6), all_layers=True
    ),
}

# For a recorded copy, which must leave room for its fingerprint. The library finds its small and
# harshly edited copies without the robust mark, so this has only everyday edits to survive.
FOR_COPIES = {
    "subtle": replace(PRESETS["subtle"], visibilities=(0.13, 0.2), serves_small_copies=False),
    "balanced": replace(
        PRESETS["balanced"], snr=0.7, visibilities=(0.16, 0.25), serves_small_copies=False
    ),
    "strong": replace(PRESETS["strong"], visibilities=(1.1, 1.3)),
}
