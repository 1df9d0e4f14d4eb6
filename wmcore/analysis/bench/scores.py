"""What is kept of one marker's turn on one picture."""

from dataclasses import dataclass, field

import numpy as np

from wmcore.base import Array

# The scores at which a law is tabulated, in standard deviations of H0. The last is above the proven
# threshold of the rarest false alarm that can be asked for.
THRESHOLDS = np.linspace(-9, 22, 621)


@dataclass(frozen=True, eq=False)
class Prediction:
    """The share of all keys whose marks outscore each of `THRESHOLDS`.

    `doubt` is the standard error of the mean score.
    """

    found: Array
    doubt: float


@dataclass
class AttackScores:
    """Under one attack, with and without the mark.

    `chances` has, for each mark, the false-alarm rate at which its bound or its bits find it.
    `unmarked_bits` has pairs of the bits that a seed hides and those read without its mark.
    `false_alarms` is the share of all keys that outscore each of `THRESHOLDS` without a mark, for a
    scheme that computes one sum. It accepts that sum on so many `sides`.
    """

    marked: list[float] = field(default_factory=list)
    unmarked: list[float] = field(default_factory=list)
    wrong_key: list[float] = field(default_factory=list)
    chances: list[float] = field(default_factory=list)
    bit_accuracies: list[float] = field(default_factory=list)
    unmarked_bits: list[tuple[Array, Array]] = field(default_factory=list)
    bit_count: int = 0
    attacked_psnr: list[float | None] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    false_alarms: Array | None = None
    sides: int = 1
    prediction: Prediction | None = None


@dataclass
class Measured:
    """Each attack has its `scores` or else its `errors`. `examples` are PNG or JPEG files.

    `seconds` are those of each embedding, and `elapsed` those of the whole turn.
    """

    scores: dict[str, AttackScores] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    psnr: list[float] = field(default_factory=list)
    ssim: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    examples: dict[str, bytes] = field(default_factory=dict)
    elapsed: float = 0.0
