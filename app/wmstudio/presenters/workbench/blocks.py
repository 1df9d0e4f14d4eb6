"""One 8×8 block in numbers, and the histogram of all the marked coefficients."""

from dataclasses import dataclass

import numpy as np

from wmcore.analysis.pipeline import inspection
from wmcore.analysis.plots import Axis, Band, Drawing, Line, Style
from wmcore.base import Array, SettingsError, WatermarkError
from wmcore.hosts import GGD, ZIGZAG, Cauchy, Weibull, block_dct, watson
from wmcore.marks import ROBUST, positions_of
from wmstudio.presenters.workbench.layers import Look

TABLES = {
    "coefficients": "Coefficients x",
    "contrast": "Contrast threshold (8.2)",
    "mark": "Mark, in JNDs",
    "left": "Mark left, in JNDs",
    "steps": "JPEG's steps",
    "attacked": "Attacked coefficients y",
    "luminance": "Luminance threshold (8.1)",
    "frequency": "Frequency threshold",
}


@dataclass(frozen=True, eq=False)
class Block:
    """Each of `TABLES` as 8×8 values, or as a sentence on why there are none.

    `carriers` is true for the coefficients that carry the mark.
    """

    place: tuple[int, int]
    tables: dict[str, Array | str]
    carriers: Array


def block_of(look: Look, place: tuple[int, int] | None) -> Block:
    """The block in this column and row, or by default one with some detail."""
    original, pipeline = look.original, look.pipeline
    columns, rows = (side // 8 for side in original.size)
    if not columns * rows:
        raise SettingsError("The picture is smaller than one block.")
    place = place or pipeline.cached("busy block", lambda: inspection.busy_block(original))
    place = (min(place[0], columns - 1), min(place[1], rows - 1))
    host, mean_dc = inspection.block_at(original, place), pipeline.eye().mean_dc
    masks = {name: watson.thresholds(host[None], name, mean_dc)[0] for name in watson.MASKS[1:]}
    tables: dict[str, Array | str] = {"coefficients": host, "steps": _jpeg_steps(look), **masks}
    carriers = np.zeros(64, bool)
    try:
        if look.settings.scheme != ROBUST and look.settings.domain == "dct":
            carriers[ZIGZAG[list(positions_of(look.settings))]] = True
        tables["mark"] = (inspection.block_at(look.marked, place) - host) / masks["contrast"]
        if look.attacked.size != original.size:
            raise SettingsError("The attack changes the size, so no block is where it was.")
        tables["attacked"] = attacked = inspection.block_at(look.attacked, place)
        unmarked = inspection.block_at(look.attacked_original, place)
        tables["left"] = (attacked - unmarked) / masks["contrast"]
    except WatermarkError as error:
        tables = dict.fromkeys(TABLES, str(error)) | tables
    return Block(place, tables, carriers.reshape(8, 8))


def histogram_of(look: Look) -> Drawing:
    """The histogram of the coefficients that the settings choose, with the laws fitted to it."""
    settings = look.settings
    key = ("histogram", settings.domain, settings.positions, settings.ring, settings.level)
    histogram = look.pipeline.cached(key, lambda: inspection.histogram(look.original, settings))
    if histogram is None:
        raise SettingsError("The picture has none of these coefficients.")
    x, density = histogram.centres, histogram.density
    lines = [Line(x, law.pdf(x), Style(n), _named(law)) for n, law in enumerate(histogram.laws)]
    seen = density[density > 0]
    low, high = (seen.min() / 2, seen.max() * 2) if seen.size else (0.01, 1)
    return Drawing(
        "Coefficients and fitted laws",
        Axis("Coefficient", False, x[0], x[-1]),
        Axis("Density", True, low, high),
        [Band(x, np.zeros_like(x), density, "text"), *lines],
        [(line.name, line.style) for line in lines],
    )


def _named(law: GGD | Cauchy | Weibull) -> str:
    if isinstance(law, GGD):
        return f"GGD c {law.shape:.2f}, σ {law.sigma:.3g}"
    if isinstance(law, Weibull):
        return f"Weibull δ {law.shape:.2f}, θ {law.scale:.3g}"
    return f"Cauchy γ {law.scale:.3g}"


def _jpeg_steps(look: Look) -> Array | str:
    qualities = [step.values["quality"] for step in look.situation.steps if step.name == "jpeg"]
    if not qualities:
        return "There is no JPEG among the attacks."
    steps = np.empty(64)
    steps[ZIGZAG] = block_dct.jpeg_steps(qualities[-1])
    return steps.reshape(8, 8)
