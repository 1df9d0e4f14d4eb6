"""One marker on one picture, under every attack."""

import io
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from wmcore import pictures
from wmcore.analysis.bench.edits import Chain, attacked
from wmcore.analysis.bench.markers import Entrant, GridMarker, Marker
from wmcore.base import Array, WatermarkError, checkpoint, falling_root, user_code
from wmcore.pictures import Picture

_EXAMPLE_SIDE, _DIFFERENCE_GAIN = 256, 16
# Seeds fit the narrowest generators that a marker may use.
_SEEDS = 2**31 - 1
# Wrong seeds with which each marked picture is scored, at most.
_MOST_WRONG_SEEDS = 10
# The factors by which a marker's change may be scaled to a PSNR.
_FACTORS = (1e-3, 1e3)


@dataclass
class AttackScores:
    """Under one attack, with and without the mark."""

    marked: list[float] = field(default_factory=list)
    unmarked: list[float] = field(default_factory=list)
    wrong_key: list[float] = field(default_factory=list)
    bit_accuracies: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)


@dataclass
class Measured:
    """Each attack has its `scores` or else its `errors`. `examples` are PNG or JPEG files."""

    scores: dict[str, AttackScores] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    psnr: list[float] = field(default_factory=list)
    ssim: list[float] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)
    examples: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Heat:
    """One entrant's turn on one picture.

    It marks with `keys` seeds. For each, the unmarked picture is scored `tries` times.
    """

    picture: Path
    number: int
    entrant: Entrant
    attacks: Mapping[str, Chain]
    seed: int
    keys: int
    tries: int
    wants_examples: bool

    def failed(self, cause: str) -> Measured:
        return Measured(errors=dict.fromkeys(self.attacks, cause))

    def measure(self) -> Measured:
        """Whatever the marker raises is a result, not the end of the run."""
        result = Measured({name: AttackScores() for name in self.attacks})
        try:
            original = Picture(pictures.to_rgb8(pictures.read(self.picture)))
            marker = self.entrant.build()
            for key in range(self.keys):
                self._try_key(marker, original, key, result)
        except (Exception, SystemExit) as error:
            checkpoint()
            return self.failed(user_code.described(error))
        return result

    def _try_key(self, marker: Marker, original: Picture, key: int, result: Measured) -> None:
        # Every marker meets the same seeds and the same draws of each attack.
        draws = np.random.default_rng([self.seed, self.number, key])
        attack_seed, *seeds = draws.choice(_SEEDS, 1 + self.tries, replace=False).tolist()
        pixels = _timed(result.seconds, marker.embed, original.pixels.copy(), seeds[0])
        wrong_seeds = draws.integers(_SEEDS, size=min(self.tries, _MOST_WRONG_SEEDS)).tolist()
        marked = _checked_picture(pixels, original)
        if self.entrant.psnr is not None and not self.entrant.is_ours:
            marked = _at_psnr(original, marked, self.entrant.psnr)
        with_bits = _with_bits(marker, original, marked, seeds[0])
        result.psnr.append(pictures.psnr(original, marked))
        result.ssim.append(pictures.ssim(original, marked))
        shows = self.wants_examples and key == 0
        if shows:
            result.examples = _close_ups(original.pixels, marked.pixels)
        for name, scores in list(result.scores.items()):
            checkpoint()
            try:
                chain = self.attacks[name]
                with_mark, without = (
                    attacked(each, chain, attack_seed) for each in (marked, original)
                )
                score = _timed(scores.seconds, marker.score, with_mark.copy(), seeds[0])
                scores.marked.append(_checked_score(score))
                scores.unmarked += [_checked_score(marker.score(without.copy(), s)) for s in seeds]
                scores.wrong_key += [
                    _checked_score(marker.score(with_mark.copy(), s)) for s in wrong_seeds
                ]
                if with_bits:
                    copy = (
                        with_mark
                        if with_bits is marked
                        else attacked(with_bits, chain, attack_seed)
                    )
                    scores.bit_accuracies.append(_bit_accuracy(marker, copy.copy(), seeds[0]))
            except (Exception, SystemExit) as error:
                del result.scores[name]
                result.errors[name] = user_code.described(error)
                continue
            if shows and self.attacks[name]:
                result.examples[name] = _thumbnail(with_mark)


def _with_bits(marker: Marker, original: Picture, marked: Picture, seed: int) -> Picture | None:
    """The picture from which bits are to be read, if the marker has any."""
    if isinstance(marker, GridMarker):
        pixels = marker.embed_bits(original.pixels, seed)
        return None if pixels is None else Picture(pixels)
    return (
        marked if all(callable(getattr(marker, name, None)) for name in ("bits", "read")) else None
    )


def _bit_accuracy(marker: Any, pixels: Array, seed: int) -> float:
    """A one is any value above a half, so that 0 and 1, ±1 and probabilities all do.

    A bit that is not read counts as a guess. A decoder that gives up must not lose its scores.
    """
    sent = np.ravel(np.asarray(marker.bits(seed), float))
    try:
        found = marker.read(pixels, seed)
    except Exception:
        found = None
    read = np.full(sent.size, np.nan) if found is None else np.ravel(np.asarray(found, float))
    if sent.size != read.size or not sent.size:
        raise WatermarkError(
            f"read must return as many bits as bits does: {sent.size}, not {read.size}."
        )
    return float(np.mean(np.where(np.isnan(read), 0.5, (sent > 0.5) == (read > 0.5))))


def _at_psnr(original: Picture, marked: Picture, psnr: float) -> Picture:
    """Scale the change to the target PSNR.

    Rounding is random, so that changes under one grey level survive on average.
    """
    change = marked.pixels.astype(np.float32) - original.pixels
    if not change.any():
        raise WatermarkError("embed changed nothing, so there is no mark to scale.")
    lifted = (
        original.pixels
        + np.random.default_rng(0).random((*change.shape[:2], 1), np.float32) * 0.999
    )

    def scaled(factor: float) -> Picture:
        return Picture((lifted + factor * change).clip(0, 255).astype(np.uint8))

    factor = falling_root(
        lambda f: pictures.psnr(original, scaled(f)) - psnr, *_FACTORS, tolerance=1e-3
    )
    return scaled(factor)


def _timed(seconds: list[float], call: Callable[..., Any], *arguments: object) -> Any:
    start = time.perf_counter()
    result = call(*arguments)
    seconds.append(time.perf_counter() - start)
    return result


def _checked_picture(pixels: object, original: Picture) -> Picture:
    wanted = original.pixels.shape
    if not isinstance(pixels, np.ndarray):
        raise WatermarkError(f"embed must return an array, not {type(pixels).__name__}.")
    if pixels.shape != wanted or pixels.dtype != np.uint8:
        raise WatermarkError(
            f"embed must return uint8 of shape {wanted}, not {pixels.dtype} of {pixels.shape}."
        )
    return Picture(np.array(pixels, order="C"))


def _checked_score(score: Any) -> float:
    try:
        if not isinstance(score, str | bytes) and not math.isnan(number := float(score)):
            return number
    except (TypeError, ValueError):
        pass
    raise WatermarkError(f"score must return a number, not {repr(score)[:40]}.")


def _close_ups(original: Array, marked: Array) -> dict[str, bytes]:
    top, left = (max((side - _EXAMPLE_SIDE) // 2, 0) for side in original.shape[:2])
    before, after = (
        each[top : top + _EXAMPLE_SIDE, left : left + _EXAMPLE_SIDE] for each in (original, marked)
    )
    change = (128 + _DIFFERENCE_GAIN * (after.astype(int) - before)).clip(0, 255).astype(np.uint8)
    views = {"original, 100%": before, "marked": after, f"difference × {_DIFFERENCE_GAIN}": change}
    return {title: _encoded(Image.fromarray(view), "PNG") for title, view in views.items()}


def _thumbnail(pixels: Array) -> bytes:
    image = Image.fromarray(pixels)
    image.thumbnail((_EXAMPLE_SIDE, _EXAMPLE_SIDE))
    return _encoded(image, "JPEG")


def _encoded(image: Image.Image, format: str) -> bytes:
    image.save(buffer := io.BytesIO(), format, quality=85)
    return buffer.getvalue()
