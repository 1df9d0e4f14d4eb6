"""Where a picture that is lined up with its original was erased, cloned, blurred or stamped.

In each octave of detail, the suspect is predicted from the original, allowing for tone, colour,
sharpness and uneven light. A place is changed if what is left there is large, both beside its own
detail and beside what is left in like places elsewhere. This is the authentication of the
dissertation's §1.2.2, by private detection. It is a guide for the eye, and has no bound.
"""

import cv2
import numpy as np

from wmcore.base import Array
from wmcore.library.matching.alignment import Alignment
from wmcore.pictures import geometry, stages

# Set with `benchmarks/findings.py`. Lengths are in pixels of the plane at half its size.

# The blurs that part the octaves. Finer detail is lost to coding, and coarser is shading.
_BLURS = (1.2, 3.5)
# The levels at which the tone curve may bend. More follow a harder grade, and more noise.
_TONE_KNOTS = np.linspace(0, 255, 9, dtype=np.float32)
# Over how far a misfit is measured. Larger is steadier, and misses small changes.
_REACH = 3.0
# Over how far the contrast may drift, as under glare. Smaller explains a blurred face away.
_GAIN_REACH = 28.0
# The share of a place's own detail that may be left over. Larger misses slight changes; smaller
# takes an edge that is a little out of line for one.
_DETAIL_SLACK = 0.06
# How many times the usual misfit of like places may be left over. Larger misses changes in plain
# areas; smaller outlines noise.
_NOISE_SLACK = 6.0
# How many times the detail that comes from colour may be left over. The colours that are kept of
# an original are coarse. Larger misses changes in a filtered picture.
_COLOUR_SLACK = 1.0
# Squared 8-bit steps that may be left over anywhere. They cover the marks themselves.
_LEAST_MISFIT = 0.7
# Places are sorted into this many classes, by their detail and by their brightness.
_CLASSES = 6
# How far the misfit must exceed all that slack in a change's core. Larger finds fewer.
_CORE = 3.0
# The same for its rim. Larger outlines a change more tightly.
_RIM = 1.0
# Pixels in a core. Larger misses small changes; smaller outlines specks.
_SMALLEST_CORE = 40
# Pixels over which the parts of one change are joined, such as the letters of a word.
_JOINED = 11
# Pixels along the picture's edge that are passed over, since they mix with what lies beside it.
_MARGIN = 4
# The same for a picture on a page or in a room, since the flow drags plain edges a little.
_FRAMED_MARGIN = 14
# Cells by which the flow usually leaves a flat map, beyond which no change is trusted.
_MOST_WARP = 1.5
# The share of detail that is usually left over, beyond which the picture is too worn to tell.
_MOST_WEAR = 0.3


def changes_in(
    lined_up: Alignment, colours: Array, shown: Array, *, has_surroundings: bool
) -> list[Array] | None:
    """Their outlines on the suspect's plane, or None if it is too worn to tell.

    `colours` is the original in RGB, at any size. `shown` is 1 where the suspect shows it.
    """
    inside = _inside(
        lined_up.seen * shown, _FRAMED_MARGIN if has_surroundings or lined_up.bent else _MARGIN
    )
    if inside.sum() < 20 * _SMALLEST_CORE:
        return None
    excess, colour_slack = np.zeros((2, *inside.shape), np.float32)
    wear = []
    for (found, *terms), brightness in _octaves(lined_up, colours, shown):
        predicted, by_colour = _predicted(found, terms, inside)
        misfit = _power(np.where(inside, found - predicted, 0))
        detail = _power(predicted)
        usual = np.maximum(_usual(misfit, detail, inside), _usual(misfit, brightness, inside))
        colour_slack = colour_slack + _COLOUR_SLACK * _blurred(_power(by_colour), _REACH)
        slack = _DETAIL_SLACK * detail + _NOISE_SLACK * usual + colour_slack + _LEAST_MISFIT
        excess += misfit / slack / len(_BLURS)
        details, misfits = _sample(detail, inside), _sample(misfit, inside)
        busy = details >= np.quantile(details, 0.7)
        wear.append(np.median(misfits[busy]) / (np.median(details[busy]) + _LEAST_MISFIT))
    stages.show("misfit over its slack", np.minimum(excess, 2 * _CORE))
    if min(wear) > _MOST_WEAR:
        return None
    areas = _areas(excess * inside)
    if areas and _is_warped(lined_up):
        return None
    return [lined_up.places[2 * area[:, 1], 2 * area[:, 0]] for area in areas]


def _is_warped(lined_up: Alignment) -> bool:
    """Whether the flow had so much to do that an edge may have been left out of line."""
    places, seen = lined_up.places[::8, ::8], lined_up.seen[::8, ::8] > 0
    cells = np.argwhere(seen)[:, ::-1] * 8
    errors = geometry.mapped(np.linalg.inv(lined_up.matrix), places[seen]) - cells
    return bool(np.median(np.hypot(*errors.T)) > _MOST_WARP)


def _inside(shown: Array, margin: int) -> Array:
    cover, square = shown[::2, ::2] > 0, np.ones((2 * margin + 1,) * 2, np.uint8)
    return cv2.erode(cover.view(np.uint8), square, borderValue=(0,)).view(bool)


def _octaves(lined_up: Alignment, colours: Array, shown: Array) -> list[tuple[list[Array], Array]]:
    """For each, the coarsest first: the suspect and the terms that predict it, and brightness.

    The last two terms are the original's colour, which a black-and-white filter mixes in.
    """
    original, suspect, cover = map(
        cv2.pyrDown, (lined_up.softened, lined_up.suspect, lined_up.seen * shown)
    )
    chroma = cv2.resize(cv2.cvtColor(colours, cv2.COLOR_RGB2YCrCb), geometry.size_of(original))
    ramps = [np.clip(original - knot, 0, _TONE_KNOTS[1]) for knot in _TONE_KNOTS[:-1]]
    softer = [_blurred(original, 1.0), _blurred(original, 2.5)]
    layers: list[Array] = [suspect, *ramps, *softer, *cv2.split(chroma.astype(np.float32))[1:]]
    octaves = []
    for blur in _BLURS:
        weight = 1 / (_blurred(cover, blur) + np.float32(1e-6))
        coarser = [_blurred(each * cover, blur) * weight for each in layers]
        octaves.append(([a - b for a, b in zip(layers, coarser, strict=True)], coarser[0]))
        layers = coarser
    return octaves[::-1]


def _predicted(found: Array, terms: list[Array], inside: Array) -> tuple[Array, Array]:
    """The best that the terms can do, and the colour's part in that.

    The least squares are reweighted, so that the changes themselves count for little.
    """
    design, wanted = np.array([_sample(each, inside) for each in terms]), _sample(found, inside)
    weights = 1 / (1 + np.square(wanted) + np.square(design).sum(axis=0))
    for _ in range(3):
        products = ((design * weights) @ design.T).astype(float)
        ridge = (1e-4 * np.trace(products) + 1e-3) * np.eye(len(terms))
        factors = np.linalg.solve(products + ridge, (design * weights) @ wanted).astype(np.float32)
        left = np.square(wanted - factors @ design)
        weights = 1 / (left + 4 * np.median(left) + 0.1)
    parts = [factor * term for factor, term in zip(factors, terms, strict=True)]
    predicted = sum(parts[1:], parts[0])
    trust = inside / (_power(found - predicted) + 0.1 * _power(predicted) + _LEAST_MISFIT)
    both, own = (_widely(trust * predicted * each) + 0.05 for each in (found, predicted))
    return predicted * both / own, parts[-2] + parts[-1]


def _usual(misfit: Array, trait: Array, inside: Array) -> Array:
    """For each place, the median misfit of those that have about as much of the trait."""
    traits, misfits = _sample(trait, inside), _sample(misfit, inside)
    classes = np.array_split(np.argsort(traits), _CLASSES)
    middles = [traits[each[len(each) // 2]] for each in classes]
    medians = [np.median(misfits[each]) for each in classes]
    return np.interp(trait, middles, medians).astype(np.float32)


def _areas(excess: Array) -> list[Array]:
    """The convex outline of each rim that has a core."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (_JOINED, _JOINED))
    rims = cv2.morphologyEx((excess > _RIM).view(np.uint8), cv2.MORPH_CLOSE, disc)
    count, labels = cv2.connectedComponents(rims)
    cores = np.bincount(labels[excess > _CORE], minlength=count)
    return [
        geometry.outline_of(np.argwhere(labels == label)[:, ::-1], 0.03).astype(int)
        for label in np.flatnonzero(cores >= _SMALLEST_CORE)
    ]


def _sample(values: Array, inside: Array) -> Array:
    return values[::3, ::3][inside[::3, ::3]]


def _power(values: Array) -> Array:
    return _blurred(np.square(values), _REACH)


def _blurred(values: Array, reach: float) -> Array:
    return cv2.GaussianBlur(values, (0, 0), reach)


def _widely(values: Array) -> Array:
    size = geometry.size_of(values)
    small = cv2.resize(values, geometry.divided(size, 8), interpolation=cv2.INTER_AREA)
    return cv2.resize(_blurred(small, _GAIN_REACH / 8), size)
