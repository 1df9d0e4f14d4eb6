"""How many independent scores a set of unmarked scores is worth.

A false-alarm rate of p takes 1/p of them. A marker that ignores its seed, or nearly so, gives one
for each picture, however often it is asked.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from wmcore.base import Array

# The chance that independent scores look as alike within pictures as is taken for dependence.
# Larger withholds more rates that were sound.
_SIGNIFICANCE = 1e-3
# Scores that all lie within this share of one another are one score, and its rounding errors.
_JITTER = 1e-5


def independent_scores(by_picture: Sequence[Array]) -> int:
    return min(_without_repeats(by_picture), _effective(by_picture)) if by_picture else 0


def _without_repeats(by_picture: Sequence[Array]) -> int:
    """A score that takes few values, such as a count of bits, repeats by chance, and is known by
    its doing so between pictures too."""
    distinct = [
        each[:1] if np.allclose(each, each[0], rtol=_JITTER, atol=0) else np.unique(each)
        for each in by_picture
    ]
    varying = [each for each in distinct if each.size > 1]
    is_discrete = len(varying) > 1 and np.unique(np.concatenate(varying)).size < sum(
        map(len, varying)
    )
    return sum(
        scores.size if is_discrete and own.size > 1 else own.size
        for scores, own in zip(by_picture, distinct, strict=True)
    )


def _effective(by_picture: Sequence[Array]) -> int:
    """Their number over Kish's design effect, by the intraclass correlation of their ranks."""
    sizes = np.array([each.size for each in by_picture])
    count, pictures = int(sizes.sum()), len(sizes)
    if pictures < 2 or count == pictures:
        return count
    # Mean ranks for ties. SciPy has them, but in a part that the bundle has no room for.
    ordered = np.sort(np.concatenate(by_picture))
    ranks = [
        (ordered.searchsorted(each) + ordered.searchsorted(each, "right") + 1) / 2
        for each in by_picture
    ]
    means = np.array([each.mean() for each in ranks])
    between = sizes @ np.square(means - (count + 1) / 2) / (pictures - 1)
    within = sum(np.square(each - each.mean()).sum() for each in ranks) / (count - pictures)
    if not within:
        return pictures
    if scipy.special.fdtrc(pictures - 1, count - pictures, between / within) > _SIGNIFICANCE:
        return count
    each = count / pictures
    correlation = (between - within) / (between + (each - 1) * within)
    return round(count / (1 + (each - 1) * correlation))
