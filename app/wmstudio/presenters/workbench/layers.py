"""Each stage of the pipeline as a scene, in one or more views."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from wmcore.analysis.pipeline import Comparison, Contender, Pipeline, inspection
from wmcore.base import Array, SettingsError
from wmcore.hosts import DEFAULT_LEVEL, watson
from wmcore.marks import ROBUST, Key, Settings, coefficients_in, mask_of, positions_of, ring_of
from wmcore.pictures import Picture, luminance, psnr
from wmstudio.presenters import scenes, wording
from wmstudio.presenters.scenes import HEAT, SIGNED, Outline, Scale, Scene
from wmstudio.presenters.workbench.live import Situation

_RING_CORNERS = 180


@dataclass(frozen=True)
class Look:
    """The stages of one scheme's mark, made with the user's key."""

    situation: Situation
    index: int

    @property
    def pipeline(self) -> Pipeline:
        return self.situation.pipeline

    @property
    def original(self) -> Picture:
        return self.pipeline.picture

    @property
    def settings(self) -> Settings:
        return self.situation.comparison.unscaled(self.index).settings

    @property
    def mark(self) -> tuple[Contender, Key]:
        return self.pipeline.settled(self.situation.contender(self.index)), self.situation.key

    @property
    def marked(self) -> Picture:
        return self.pipeline.mark(*self.mark).picture

    @property
    def attacked(self) -> Picture:
        return self.pipeline.attacked_mark(*self.mark, self.situation.steps)

    @property
    def attacked_original(self) -> Picture:
        return self.pipeline.attacked_original(self.situation.steps)


@dataclass(frozen=True)
class View:
    """`depth` is how far down the pipeline it looks: 0 the picture, 1 the mark, 2 the attack."""

    title: str
    draw: Callable[[Look], Scene]
    depth: int = 0


def _original(look: Look) -> Scene:
    return replace(scenes.original_scene(look.original), shown=look.original, has_blocks=True)


def _in_decibels(values: Array, caption: str, size: tuple[int, int]) -> Scene:
    """Colour tells the size on a log scale; the values under the pointer keep their signs."""
    decibels = 20 * np.log10(np.abs(values) + np.float32(0.1))
    scale = Scale(f"dB; {caption}", *inspection.typical_range(decibels), HEAT)
    return replace(scenes.heat_map(decibels, scale, size), values=values)


def _blocks(look: Look) -> Scene:
    values = inspection.block_coefficients(look.original)
    scene = _in_decibels(values, "each block's DC at its top left", look.original.size)
    return replace(scene, extent=values.shape[::-1], has_blocks=True)


def _frequencies(look: Look) -> Scene:
    values = inspection.by_frequency(inspection.block_coefficients(look.original))
    return _in_decibels(values, "a tile for each coefficient", look.original.size)


def _with_ring(scene: Scene, look: Look, domain: str) -> Scene:
    """The edges of the marked ring: circles about the DFT's centre, or arcs in the DCT's corner."""
    if look.settings.scheme == ROBUST or look.settings.domain != domain:
        return scene
    (width, height), is_centred = scene.size, domain == "dft"
    angles = np.linspace(0, 2 * math.pi if is_centred else math.pi / 2, _RING_CORNERS)
    outlines = []
    for radius in ring_of(look.settings):
        x, y = radius * width * np.cos(angles), radius * height * np.sin(angles)
        if is_centred:
            x, y = x + width // 2 + 0.5, y + height // 2 + 0.5
        else:
            x, y = np.r_[2 * x, 2 * x[::-1]], np.r_[2 * y, 2 * y[::-1]]
        outlines.append(Outline("", tuple(zip(x.tolist(), y.tolist(), strict=True))))
    return replace(scene, outlines=tuple(outlines))


def _fourier(look: Look) -> Scene:
    values = inspection.fourier_magnitudes(luminance(look.original))
    scene = _in_decibels(values, "zero frequency at the centre", look.original.size)
    return _with_ring(scene, look, "dft")


def _full_cosine(look: Look) -> Scene:
    values = inspection.cosine_coefficients(look.original)
    scene = _in_decibels(values, "zero frequency at top left", look.original.size)
    return _with_ring(scene, look, "full-dct")


def _wavelets(look: Look) -> Scene:
    level = look.settings.level or DEFAULT_LEVEL
    values = inspection.wavelet_details(look.original, level)
    return _in_decibels(values, f"the three bands of level {level}", look.original.size)


def _block_map(values: Array, scale: Scale, look: Look) -> Scene:
    extent = (8 * values.shape[1], 8 * values.shape[0])
    scene = scenes.heat_map(values, scale, look.original.size)
    return replace(scene, extent=extent, has_blocks=True)


def _frequency_mask(look: Look) -> Scene:
    table = watson.SENSITIVITY
    caption = "Smallest visible change (Table 8.1)"
    return scenes.heat_map(table, Scale(caption, table.min(), table.max(), HEAT), (8, 8))


def _block_mask(mask: str, equation: str, look: Look) -> Scene:
    allowed = inspection.mask_map(look.original, mask, positions_of(look.settings))
    caption = f"Mean visible change {equation}"
    return _block_map(allowed, Scale(caption, *inspection.typical_range(allowed), HEAT), look)


def _change(look: Look) -> Scene:
    return replace(scenes.difference(look.original, look.marked), has_blocks=True)


def _side_by_side(left: Picture, right: Picture, sides: tuple[str, str]) -> Scene:
    scene = replace(scenes.plain(right), shown=right)
    if left.size != right.size:
        return scene
    return replace(scene, original=scenes.original_scene(left).levels, sides=sides, has_blocks=True)


def _marked(look: Look) -> Scene:
    return _side_by_side(look.original, look.marked, ("Original", "Marked"))


def _visibility(look: Look) -> Scene:
    distances = look.pipeline.eye().visibility(look.pipeline.meant_change(*look.mark)) ** 0.25
    caption = "Watson distance per block"
    scale = Scale(caption, 0, inspection.typical_range(distances)[1], HEAT)
    return _block_map(distances, scale, look)


def _mark_spectrum(look: Look) -> Scene:
    values = inspection.fourier_magnitudes(inspection.difference(look.original, look.marked))
    scale = Scale("Magnitudes of the mark's DFT", 0, inspection.typical_range(values)[1], HEAT)
    return _with_ring(scenes.heat_map(values, scale, look.original.size), look, "dft")


def _attacked(look: Look) -> Scene:
    return _side_by_side(look.original, look.attacked, ("Original", "Attacked"))


def _require_in_place(look: Look) -> None:
    if look.attacked.size != look.original.size:
        raise SettingsError("The attack changes the size, so no block is where it was.")


def _left(look: Look) -> Scene:
    _require_in_place(look)
    return replace(scenes.difference(look.attacked_original, look.attacked), has_blocks=True)


def _evidence(look: Look) -> Scene:
    contender, key = look.mark
    if not contender.is_one_sum:
        found = look.pipeline.response(contender, key, look.situation.steps).detection
        if found.undone or look.attacked.size != look.original.size:
            outlines = tuple(Outline("The mark", each.region) for each in found.marks)
            return replace(scenes.plain(look.attacked), shown=look.attacked, outlines=outlines)
    _require_in_place(look)
    if contender.scheme and contender.is_one_sum and contender.settings.domain == "dct":
        pair = (look.attacked, look.attacked_original)
        blocks = inspection.evidence_in_blocks(*pair, contender.scheme, contender.settings, key)
        if contender.is_double_sided and blocks.sum() < 0:
            blocks = -blocks
        caption = f"Score per block; {blocks.sum():.1f} in all"
    else:
        mark = inspection.difference(look.original, look.marked)
        left = inspection.difference(look.attacked_original, look.attacked)
        blocks = inspection.mark_left_in_blocks(mark, left)
        caption = f"Mark left per block; {blocks.sum():.0%} in all"
    blocks = inspection.smoothed(blocks)
    reach = float(np.percentile(np.abs(blocks), 99)) or 1.0
    return _block_map(blocks, Scale(caption, -reach, reach, SIGNED), look)


STAGES = {
    "Picture": {"original": View("The original", _original)},
    "Transform": {
        "dct": View("8×8 DCT, in place", _blocks),
        "frequencies": View("8×8 DCT, by frequency", _frequencies),
        "dft": View("DFT", _fourier),
        "full-dct": View("Whole picture's DCT", _full_cosine),
        "dwt": View("Wavelets", _wavelets),
    },
    "Mask": {
        "frequency": View("Frequency mask", _frequency_mask),
        "luminance": View("Luminance mask", partial(_block_mask, "luminance", "(8.1)")),
        "contrast": View("Contrast mask", partial(_block_mask, "contrast", "(8.2)")),
    },
    "Mark": {
        "change": View("The change, amplified", _change, 1),
        "marked": View("Original and marked", _marked, 1),
        "visibility": View("How visible it is", _visibility, 1),
        "spectrum": View("Its spectrum", _mark_spectrum, 1),
    },
    "Attacked": {
        "attacked": View("Original and attacked", _attacked, 2),
        "left": View("What is left of the mark", _left, 2),
    },
    "Evidence": {"evidence": View("Where the evidence lies", _evidence, 2)},
}


def mask_in_use(comparison: Comparison, index: int) -> str:
    try:
        contender = comparison.unscaled(index)
    except SettingsError:
        return "none"
    return mask_of(contender.settings, contender.scheme) if contender.scheme else "none"


def usual_view(stage: str, comparison: Comparison, index: int) -> str:
    """The view that shows what this scheme really uses."""
    if stage == "Transform":
        return comparison.domain
    if stage == "Mask":
        return mask_in_use(comparison, index).replace("none", "contrast")
    return next(iter(STAGES[stage]))


def scene_of(look: Look, stage: str, name: str) -> Scene:
    view, situation = STAGES[stage][name], look.situation
    if min(look.original.size) < 8:
        raise SettingsError("The picture is smaller than one block.")
    settings = look.settings
    inputs = [
        (
            settings.scheme == ROBUST,
            settings.domain,
            settings.positions,
            settings.ring,
            settings.level,
        )
    ]
    if view.depth:
        inputs.append((*look.mark, situation.steps if view.depth > 1 else ()))  # type: ignore[arg-type]
    return look.pipeline.cached(("scene", name, *inputs), partial(view.draw, look), 2)


def figure_of(look: Look, stage: str) -> str:
    """The one figure that stands under a stage's name."""
    is_robust = look.settings.scheme == ROBUST
    if stage == "Picture":
        return "{} × {}".format(*look.original.size)
    if stage == "Transform":
        return (
            "unused" if is_robust else f"N {coefficients_in(look.original.size, look.settings):,}"
        )
    if stage == "Mask":
        return "its own" if is_robust else mask_in_use(look.situation.comparison, look.index)
    if stage == "Mark":
        return wording.decibels(look.pipeline.psnr(*look.mark))
    if stage == "Evidence":
        found = look.pipeline.response(*look.mark, look.situation.steps).detection
        return f"score {found.score:.1f}"
    if look.attacked.size != look.original.size or look.attacked.channels != look.original.channels:
        return "{} × {}".format(*look.attacked.size)
    return wording.decibels(psnr(look.original, look.attacked))


def reading_at(scene: Scene, x: int, y: int) -> str:
    """The place and the value under the pointer."""
    place = f"x {x}, y {y}" + (f" · block {x // 8}, {y // 8}" if scene.has_blocks else "")
    if scene.shown is not None:
        return f"{place} · {', '.join(map(str, scene.shown.pixels[y, x]))}"
    value = scene.value_at(x, y)
    return place if value is None else f"{place} · {value:.4g}"
