"""One marker on one picture, under its attacks."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wmcore import pictures
from wmcore.analysis.bench import bits, examples, predictions
from wmcore.analysis.bench.edits import Chain, OwnAttack, attacked
from wmcore.analysis.bench.markers import (
    Entrant,
    GridMarker,
    RobustMarker,
    SchemeMarker,
    key_of,
)
from wmcore.analysis.bench.scores import AttackScores, Measured
from wmcore.analysis.bench.sweeps import Sweep
from wmcore.analysis.pipeline import Pipeline
from wmcore.base import Array, WatermarkError, checkpoint, falling_root, user_code
from wmcore.pictures import Picture

# Seeds fit the narrowest generators that a marker may use.
_SEEDS = 2**31 - 1
# Seeds with which each marked picture is scored wrongly, and each unmarked one is read, at most.
_MOST_WRONG_SEEDS = 10
# The factors by which a marker's change may be scaled to a PSNR.
_FACTORS = (1e-3, 1e3)
# The pictures' worth of memory in which the probe keys' marks are kept from attack to attack.
_PICTURES_KEPT = 16


@dataclass(frozen=True)
class Terms:
    """What all the heats of a bench share."""

    p_false_alarm: tuple[float, ...]
    sweeps: tuple[Sweep, ...]
    pictures: int


class _Seeds(NamedTuple):
    """The first of the `unmarked` ones also makes the mark."""

    attack: int
    unmarked: list[int]
    wrong: list[int]


@dataclass(frozen=True)
class Heat:
    """One entrant's turn on one picture.

    It marks with `keys` seeds. For each, the unmarked picture is scored `tries` times. Where no law
    holds, `spare_keys` further marks are only scored.
    """

    picture: Path
    number: int
    entrant: Entrant
    attacks: Mapping[str, Chain]
    seed: int
    keys: int
    tries: int
    wants_examples: bool
    terms: Terms
    spare_keys: int = 0

    def failed(self, cause: str) -> Measured:
        return Measured(errors=dict.fromkeys(self.attacks, cause))

    def measure(self) -> Measured:
        """Whatever the marker raises is a result, not the end of the run."""
        start = time.perf_counter()
        try:
            result = _Turn(self).taken()
        except (Exception, SystemExit) as error:
            checkpoint()
            result = self.failed(user_code.described(error))
        result.elapsed = time.perf_counter() - start
        return result

    def seeds(self, key: int) -> _Seeds:
        """Every marker meets the same seeds and draws of each attack, however many its tries."""
        draws = np.random.default_rng([self.seed, self.number, key])
        attack, own = draws.integers(_SEEDS, size=2).tolist()
        others = ((own + 1 + draws.choice(_SEEDS - 1, 2 * self.tries, False)) % _SEEDS).tolist()
        wrong = others[self.tries :][:_MOST_WRONG_SEEDS]
        return _Seeds(attack, [own, *others[: self.tries - 1]], wrong)


class _Turn:
    def __init__(self, heat: Heat) -> None:
        self._heat = heat
        self._original = Picture(pictures.to_rgb8(pictures.read(heat.picture)))
        self._marker = heat.entrant.build(min(heat.terms.p_false_alarm))
        self._result = Measured({name: AttackScores() for name in heat.attacks})

    def taken(self) -> Measured:
        heat, marker = self._heat, self._marker
        for key in range(heat.keys):
            self._try_key(heat.seeds(key), shows=heat.wants_examples and key == 0)
        if isinstance(marker, GridMarker) and marker.contender.is_one_sum:
            self._predict(marker)
            for key in range(heat.keys, heat.keys + heat.spare_keys):
                self._try_spare_key(marker, heat.seeds(key))
        return self._result

    def _try_key(self, seeds: _Seeds, *, shows: bool) -> None:
        result, original, marker = self._result, self._original, self._marker
        entrant, seed = self._heat.entrant, seeds.unmarked[0]
        pixels = _timed(result.seconds, marker.embed, original.pixels.copy(), seed)
        marked = _checked_picture(pixels, original)
        if entrant.psnr is not None and not entrant.is_ours:
            marked = _at_psnr(original, marked, entrant.psnr)
        # A grid mark's bits lie in a picture of their own.
        hiding = (
            marker.embed_bits(original.pixels, seed) if isinstance(marker, GridMarker) else None
        )
        result.psnr.append(pictures.psnr(original, marked))
        result.ssim.append(pictures.ssim(original, marked))
        if shows:
            result.examples = examples.close_ups(original.pixels, marked.pixels)
        for name, scores in list(result.scores.items()):
            with self._under(name) as chain:
                with_mark, without = (attacked(e, chain, seeds.attack) for e in (marked, original))
                is_same_size = with_mark.shape == marked.pixels.shape
                left = pictures.psnr(marked, Picture(with_mark)) if is_same_size else None
                scores.attacked_psnr.append(left)
                if isinstance(marker, SchemeMarker):
                    self._score_ours(marker, scores, with_mark, without, seeds)
                else:
                    self._score_theirs(scores, with_mark, without, seeds)
                if hiding is not None:
                    copy = attacked(Picture(hiding), chain, seeds.attack)
                    scores.bit_accuracies.append(
                        bits.accuracy(*bits.sent_and_read(marker, copy, seed))
                    )
                if shows and chain:
                    result.examples[name] = examples.thumbnail(with_mark)

    def _score_ours(
        self,
        marker: SchemeMarker,
        scores: AttackScores,
        with_mark: Array,
        without: Array,
        seeds: _Seeds,
    ) -> None:
        seed = seeds.unmarked[0]
        found = _timed(scores.seconds, marker.detect, with_mark, seed)
        scores.marked.append(found.score)
        scores.chances.append(found.p_false_alarm)
        if isinstance(marker, RobustMarker):
            scores.bit_accuracies.append(float(np.mean(marker.bits(seed) == marker.bits_in(found))))
        null, wrong = marker.detector(without), marker.detector(with_mark)
        if null is None or wrong is None:
            scores.unmarked += [marker.score(without, each) for each in seeds.unmarked]
            scores.wrong_key += [marker.score(with_mark, each) for each in seeds.wrong]
            return
        scores.unmarked += [null.score(key_of(each)) for each in seeds.unmarked]
        scores.wrong_key += [wrong.score(key_of(each)) for each in seeds.wrong]
        if scores.false_alarms is None:
            scores.false_alarms = predictions.false_alarms(null, scores.unmarked)
            scores.sides = null.sides

    def _score_theirs(
        self, scores: AttackScores, with_mark: Array, without: Array, seeds: _Seeds
    ) -> None:
        """Each call gets a copy, which it may spoil."""
        marker, seed = self._marker, seeds.unmarked[0]
        score = _timed(scores.seconds, marker.score, with_mark.copy(), seed)
        scores.marked.append(_checked_score(score))
        scores.unmarked += [_checked_score(marker.score(without.copy(), s)) for s in seeds.unmarked]
        scores.wrong_key += [_checked_score(marker.score(with_mark.copy(), s)) for s in seeds.wrong]
        if all(callable(getattr(marker, name, None)) for name in ("bits", "read")):
            sent, read = bits.sent_and_read(marker, with_mark.copy(), seed)
            scores.bit_accuracies.append(bits.accuracy(sent, read))
            scores.chances.append(bits.chance(sent, read))
            scores.bit_count = max(scores.bit_count, sent.size)
            scores.unmarked_bits += [
                bits.sent_and_read(marker, without.copy(), each)
                for each in seeds.unmarked[:_MOST_WRONG_SEEDS]
            ]

    def _predict(self, marker: GridMarker) -> None:
        heat = self._heat
        pipeline = Pipeline(self._original, heat.seeds(0).attack, _PICTURES_KEPT)
        for name, scores in self._result.scores.items():
            if None not in scores.attacked_psnr:
                scores.prediction = predictions.predicted(
                    pipeline, marker.contender, heat.attacks[name], heat.terms.pictures
                )

    def _try_spare_key(self, marker: GridMarker, seeds: _Seeds) -> None:
        """A user's own attack may be slow, and is spared."""
        lacking = {
            name: scores
            for name, scores in self._result.scores.items()
            if not scores.prediction
            and not any(isinstance(step, OwnAttack) for step in self._heat.attacks[name])
        }
        if not lacking:
            return
        seed = seeds.unmarked[0]
        marked = Picture(marker.embed(self._original.pixels, seed))
        for name, scores in lacking.items():
            with self._under(name) as chain:
                scores.marked.append(marker.score(attacked(marked, chain, seeds.attack), seed))

    @contextmanager
    def _under(self, name: str) -> Iterator[Chain]:
        """A failure under one attack costs only that attack."""
        checkpoint()
        try:
            yield self._heat.attacks[name]
        except (Exception, SystemExit) as error:
            checkpoint()
            del self._result.scores[name]
            self._result.errors[name] = user_code.described(error)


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
