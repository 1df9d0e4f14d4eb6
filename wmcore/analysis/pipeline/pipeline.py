"""One picture's stages, each cached by its own inputs.

    picture -> transform and mask -> mark -> attack -> statistic -> laws under H0 and H1

Moving an attack's slider repeats only that attack and what follows it.
"""

import copy
import math
import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from wmcore.analysis.laws import Tabulated
from wmcore.analysis.memory import keep_freed_memory
from wmcore.analysis.pipeline import inspection, stages
from wmcore.analysis.pipeline.all_keys import AllKeys, Probe, all_keys, null_law
from wmcore.analysis.pipeline.cache import Cache, CachedDraws
from wmcore.analysis.pipeline.forms import (
    Form,
    Unpredictable,
    form_of_mark,
    has_one_amplitude,
    plain_twin,
    typical_key,
)
from wmcore.analysis.pipeline.stages import Contender, Mark, Response
from wmcore.attacks import Step, apply_chain
from wmcore.base import Array, SettingsError, WatermarkError, checkpoint
from wmcore.marks import MEASURES, Key, grid, mask_of
from wmcore.pictures import Picture, psnr
from wmcore.schemes import Tuned

T = TypeVar("T")
# What the cache may hold: so many times the picture's size in RGB, within these bytes.
_PICTURES_KEPT, _LEAST_BUDGET, _MOST_BUDGET = 80, 16 << 20, 1500 << 20
# Probes are taken until a miss rate's standard error is small enough: at least so many, for such an
# error. Larger errors are quicker. A detector that fits laws to what it receives needs more, since
# one odd fit can halve a score.
_PROBING, _PROBING_WITH_FITS = (2, 0.027), (6, 0.015)
# If the error is still over this after so many pixels' worth of probes, only real keys are shown.
_DOUBT_ALLOWED, _PROBED_PIXELS, _MOST_PROBES = 0.05, 24_000_000, 100
# Wrong keys for each real one. The robust detector scores them nearly for free.
_WRONG_KEYS, _WRONG_ROBUST_KEYS = 25, 250
# A Watson distance is met to within this share. The search starts at this PSNR.
_WATSON_TOLERANCE, _WATSON_ROUNDS, _WATSON_START = 0.01, 8, 50.0
# Among so many probe keys, the most typical one sets the amplitude.
_CANDIDATE_KEYS = 9
# Two keys' marks with PSNRs this close count as equally strong.
_ALIKE_DB = 0.03
_PSNR = MEASURES[0]


def trial_generator(seed: int, number: int) -> np.random.Generator:
    """The random stream of one trial, or one chunk of them, whichever thread takes it."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(number,))))


class Pipeline:
    """Safe to share between threads. `seed` fixes the probe keys and the attacks' draws."""

    _alive: ClassVar["WeakValueDictionary[tuple[int, int], Pipeline]"] = WeakValueDictionary()
    _lock: ClassVar[threading.Lock] = threading.Lock()

    def __init__(
        self, picture: Picture, seed: int = 0, pictures_kept: int = _PICTURES_KEPT
    ) -> None:
        keep_freed_memory()
        self.picture, self.seed = picture, seed
        self._size = 3 * math.prod(picture.size)
        self._budget = min(max(pictures_kept * self._size, _LEAST_BUDGET), _MOST_BUDGET)
        self._cache = Cache(self._budget)

    @classmethod
    def of(cls, picture: Picture, seed: int = 0) -> "Pipeline":
        """The pipeline that is already at work on this picture, or else a new one."""
        with cls._lock:
            return cls._alive.setdefault((id(picture), seed), cls(picture, seed))

    def aside(self) -> "Pipeline":
        """A pipeline for side work, whose results do not push this one's out of the cache."""
        aside = copy.copy(self)
        aside._cache = Cache(self._budget // 3, self._cache)
        return aside

    def cached(self, key: Hashable, compute: Callable[[], T], pictures: float = 0.01) -> T:
        """A result that takes about as much memory as so many `pictures` in RGB."""
        checkpoint()
        return self._cache.get(key, compute, round(pictures * self._size))

    def site(self, contender: Contender) -> grid.Site | None:
        """The coefficients and their mask. The robust mark has none."""
        scheme, settings = contender.scheme, contender.settings
        if scheme is None:
            return None
        place = (settings.domain, settings.positions, settings.ring, settings.level)
        key = ("site", place, mask_of(settings, scheme))
        shared = self.cached(key, lambda: grid.Site.of(self.picture, scheme, settings), 1)
        return replace(shared, scheme=scheme, settings=settings)

    def settled(self, contender: Contender) -> Contender:
        """The contender with the PSNR that gives its Watson distance, if it states one."""
        if contender.watson is None:
            return contender
        return self.cached(("settled", contender), lambda: self._at_watson_distance(contender))

    def probe_key(self, number: int = 0) -> Key:
        return Key.random(np.random.default_rng([self.seed, number]))

    def mark(self, contender: Contender, key: Key) -> Mark:
        """This key's mark, as `embed` makes it to within a few pixels."""
        contender = self.settled(contender)

        def compute() -> Mark:
            return self._at_known_amplitude(contender, key) or self._marked(contender, key)

        return self.cached(("mark", contender, key), compute, 1.5)

    def psnr(self, contender: Contender, key: Key) -> float:
        marked = self.mark(contender, key).picture
        return self.cached(("psnr", contender, key), lambda: psnr(self.picture, marked))

    def watson_distance(self, contender: Contender, key: Key) -> float:
        eye, change = self.eye(), partial(self.meant_change, contender, key)
        return self.cached(("watson", contender, key), lambda: eye.distance(change()))

    def meant_change(self, contender: Contender, key: Key) -> Array:
        """The mark's change of luminance, before rounding to pixels where that is known.

        The dither of a faint mark would add more to its Watson distance than the mark itself, and
        a fainter mark could then have the larger one.
        """
        mark = self.mark(contender, key)
        if mark.change is None or (site := self.site(contender)) is None:
            return self.eye().change_in(mark.picture)
        return site.carrier.to_pixels(mark.change)

    def eye(self) -> inspection.Eye:
        return self.cached("eye", lambda: inspection.Eye(self.picture), 2.7)

    def attacked(
        self, name: Hashable, source: Callable[[], Picture], steps: Sequence[Step], draw: int = 0
    ) -> Picture:
        """The picture of this `name` after the steps, each `draw` with its own random numbers."""
        return self._attacked(name, source, tuple(steps), draw)[0]

    def attacked_mark(self, contender: Contender, key: Key, steps: Sequence[Step]) -> Picture:
        return self.attacked((contender, key), lambda: self.mark(contender, key).picture, steps)

    def attacked_original(self, steps: Sequence[Step]) -> Picture:
        """With the same draws as a mark, so that the difference is what is left of that mark."""
        return self.attacked("original", lambda: self.picture, steps)

    def response(self, contender: Contender, key: Key, steps: Sequence[Step]) -> Response:
        """What the detector makes of this key's mark after the attack."""

        def compute() -> Response:
            attacked = self.attacked_mark(contender, key, steps)
            return stages.read(attacked, self.settled(contender), key, self._original(contender))

        return self.cached(("response", contender, key, tuple(steps)), compute)

    def all_keys(
        self, contender: Contender, steps: Sequence[Step], *, rough: bool = False, pooled: int = 1
    ) -> AllKeys:
        """The predicted laws over all keys. It raises `Unpredictable` where there are none.

        A `rough` answer takes one probe key, which is quick enough to follow a slider. One that
        is to be `pooled` with those of other pictures takes fewer, since their errors average out.
        """
        if contender.scheme is None:
            raise Unpredictable("the robust detector searches")
        if contender.settings.template:
            raise Unpredictable("it has a template")
        if contender.scheme.hides_data:
            raise Unpredictable("it carries bits")
        case = (self.settled(contender), tuple(steps))
        predict = self._rough_laws if rough else partial(self._laws, pooled=pooled)
        return self.cached(("all keys", case, rough, pooled), lambda: predict(*case), 0.2)

    def trial(
        self, contender: Contender, steps: Sequence[Step], rng: np.random.Generator
    ) -> Response:
        """Take a fresh key through the pixels, with fresh draws of the attack. Nothing is kept."""
        contender, key = self.settled(contender), Key.random(rng)
        try:
            marked = self._marked(contender, key).picture
        except SettingsError:
            # If other keys can mark the picture, this one is a miss. If not, this raises why.
            self.mark(contender, self.probe_key())
            marked = self.picture
        checkpoint()
        attacked = apply_chain(marked, steps, rng)
        checkpoint()
        wrong_keys = _WRONG_KEYS if contender.scheme else _WRONG_ROBUST_KEYS
        return stages.read(attacked, contender, key, self._original(contender), wrong_keys, rng)

    def _attacked(
        self, name: Hashable, source: Callable[[], Picture], steps: tuple[Step, ...], draw: int
    ) -> tuple[Picture, Any]:
        """The picture, and the state in which the steps leave the random generator."""

        def compute() -> tuple[Picture, Any]:
            rng = CachedDraws(self.seed + draw, self._cache)
            if len(steps) > 1:
                before, rng.bit_generator.state = self._attacked(name, source, steps[:-1], draw)
            else:
                before = source()
            return apply_chain(before, steps[-1:], rng), rng.bit_generator.state

        return self.cached(("attacked", name, steps, draw), compute, 1)

    def _original(self, contender: Contender) -> Picture | None:
        return self.picture if contender.private else None

    def _marked(self, contender: Contender, key: Key) -> Mark:
        site = None if contender.settings.template else self.site(contender)
        return stages.mark(self.picture, contender, key, site)

    def _twins_mark(self, contender: Contender, key: Key) -> Mark:
        try:
            return self.mark(plain_twin(contender), key)
        except WatermarkError:
            # This fails in the same way, but under the scheme's own name.
            return self._marked(contender, key)

    def _at_known_amplitude(self, contender: Contender, key: Key) -> Mark | None:
        """Spare the search for the PSNR, where it would end as it did for the probe key."""
        wanted, scheme = contender.settings.psnr, contender.scheme
        if scheme is None or wanted is None or not contender.is_one_sum:
            return None
        if not has_one_amplitude(scheme) or (plain_twin(contender), key) == (
            contender,
            self.probe_key(),
        ):
            return None
        probe = (plain_twin(contender), self.probe_key())
        site, known = self.site(contender), self._twins_mark(contender, self.probe_key()).tuned
        assert site is not None
        assert known is not None
        marker = grid.Marker(site, key)
        tuned = site.tune(marker.length, amplitude=known.amplitude)
        marked = grid.painted(self.picture, site, change := marker.change(tuned))
        is_alike = abs(psnr(self.picture, marked) - self.psnr(*probe)) <= _ALIKE_DB
        return Mark(marked, (), tuned, change) if is_alike else None

    def _form(self, contender: Contender) -> Form:
        def compute() -> Form:
            site = self.site(contender)
            assert site is not None
            key = typical_key(site, [self.probe_key(number) for number in range(_CANDIDATE_KEYS)])
            mark = self._twins_mark(contender, key)
            assert mark.tuned is not None
            if mark.warnings:
                raise Unpredictable("its strength is raised for each key until the mark reads")
            return form_of_mark(site, mark.tuned, key)

        return self.cached(("form", contender), compute, 1)

    def _rough_laws(self, contender: Contender, steps: tuple[Step, ...]) -> AllKeys:
        probe, detector, null = self._first_probe(contender, steps)
        return all_keys(self._form(contender), detector, null, [probe])

    def _laws(self, contender: Contender, steps: tuple[Step, ...], pooled: int) -> AllKeys:
        first, detector, null = self._first_probe(contender, steps)
        form, probes, aside = self._form(contender), [first], self.aside()
        assert contender.scheme is not None
        fits = contender.scheme.statistic.fits_laws
        count, sought = _PROBING_WITH_FITS if fits else _PROBING
        count, sought = max(math.ceil(count / pooled), _PROBING[0]), sought * math.sqrt(pooled)
        most = min(max(_PROBED_PIXELS // math.prod(self.picture.size), 2), _MOST_PROBES)
        while len(probes) < min(count, most):
            # The second probe's passes are kept, since schemes with a twin share them.
            pipeline = self if len(probes) == 1 else aside
            probes.append(pipeline._probe(contender, steps, len(probes))[0])
            if len(probes) == min(count, most):
                laws = all_keys(form, detector, null, probes)
                count = min(math.ceil(count * (laws.miss_doubt / sought) ** 2), 3 * count)
        if laws.miss_doubt > _DOUBT_ALLOWED * math.sqrt(pooled):
            raise Unpredictable("its score varies too much from one pass to the next")
        return laws

    def _first_probe(
        self, contender: Contender, steps: tuple[Step, ...]
    ) -> tuple[Probe, grid.Detector, Tabulated]:
        def compute() -> tuple[Probe, grid.Detector, Tabulated]:
            probe, detector = self._probe(contender, steps, 0)
            return probe, detector, null_law(detector)

        return self.cached(("first probe", contender, steps), compute, 1.3)

    def _probe(
        self, contender: Contender, steps: tuple[Step, ...], number: int
    ) -> tuple[Probe, grid.Detector]:
        """Both passes of a probe key, and the first's detector, whose fits the second reuses."""
        site, form = self.site(contender), self._form(contender)
        assert site is not None
        signs = grid.signs_of(self.probe_key(number), form.shape.size)
        size = form.size_for(number)

        def painted(side: int) -> Picture:
            change = (side * size * form.shape * grid.sequence(signs)).reshape(
                site.carrier.host.shape
            )
            return grid.painted(self.picture, site, change)

        def read(side: int, tuned: Tuned | None) -> grid.Detector:
            name = ("probe", plain_twin(contender), number, side)
            source = partial(self.cached, name, partial(painted, side), 1)
            attacked = self.attacked(name, source, steps, number)
            if attacked.size != self.picture.size:
                raise Unpredictable("the attack changes the picture's size")
            original = self._original(contender)
            return grid.Detector(attacked, site.scheme, site.settings, original, tuned)

        plus = read(1, None)
        return Probe.of(form, signs, size, plus, read(-1, plus.tuned)), plus

    def _at_watson_distance(self, contender: Contender) -> Contender:
        """Search by secants: the distance falls by a steady share with each decibel."""
        assert contender.watson is not None
        asked, slope, last = _WATSON_START, 1.0, None
        for _ in range(_WATSON_ROUNDS):
            tried = contender.at_psnr(asked)
            ratio = self.watson_distance(tried, self.probe_key()) / contender.watson
            if abs(ratio - 1) <= _WATSON_TOLERANCE:
                break
            excess = 20 * math.log10(max(ratio, 1e-3))
            if last is not None:
                slope = float(np.clip((last[1] - excess) / (asked - last[0]), 0.2, 3))
            last = (asked, excess)
            asked = round(float(np.clip(asked + excess / slope, _PSNR.low, _PSNR.high)), 2)
            if asked == last[0]:
                break
        if abs(ratio - 1) > 10 * _WATSON_TOLERANCE:
            raise SettingsError(
                f"{contender.name} cannot have a Watson distance of {contender.watson:g} in this "
                f"picture: it came to {ratio * contender.watson:.3g}."
            )
        return tried
