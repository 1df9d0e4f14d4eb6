"""The bench's attacks: chains of our steps and of the user's own functions."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from wmcore.attacks import Step, apply_chain, chain_of
from wmcore.base import Array, SettingsError, WatermarkError, user_code
from wmcore.pictures import Picture, to_rgb8

NO_ATTACK = "none"
_GAP = re.compile(r"\s*\+(?=\s*[A-Za-z])\s*|\s+")
# It takes pixels and a seed.
AttackFunction: TypeAlias = Callable[[Array, int], Array]


@dataclass(frozen=True)
class OwnAttack:
    """A function, or "FILE.py:function", which can be sent to another process."""

    source: str | AttackFunction

    @property
    def name(self) -> str:
        if isinstance(self.source, str):
            return self.source.rpartition(":")[2]
        return getattr(self.source, "__name__", type(self.source).__name__)

    def function(self) -> AttackFunction:
        source = self.source
        found = user_code.loaded(source, "function") if isinstance(source, str) else source
        if not callable(found):
            raise SettingsError(f"An attack must be a function, and {source} is not one.")
        return found

    def __call__(self, picture: Picture, seed: int) -> Picture:
        pixels = self.function()(to_rgb8(picture).copy(), seed)
        is_picture = isinstance(pixels, np.ndarray) and pixels.dtype == np.uint8 and pixels.size
        if not is_picture or pixels.ndim != 3 or pixels.shape[2] != 3:
            raise WatermarkError("An attack must return an H × W × 3 array of uint8.")
        return Picture(np.array(pixels, order="C"))


Chain: TypeAlias = Sequence[Step | OwnAttack]


def named_chain(attack: str | AttackFunction) -> tuple[str, Chain]:
    if not isinstance(attack, str):
        (own := OwnAttack(attack)).function()
        return own.name, (own,)
    if not (text := attack.strip()):
        raise SettingsError(f"An attack is empty: name one, or {NO_ATTACK}.")
    steps: list[Step | OwnAttack] = []
    for spec in specs_of(text):
        if user_code.names_code(spec):
            (own := OwnAttack(user_code.anchored(spec))).function()
            steps.append(own)
        elif spec.lower() != NO_ATTACK:
            steps += chain_of([spec])
    return " ".join(text.split()), tuple(steps)


def specs_of(text: str) -> list[str]:
    """The steps of a chain, as they are written."""
    return [spec for part in text.split(";") for spec in _specs_in(part.strip()) if spec]


def title_of(chain: Chain) -> str:
    """The chain in words, such as "Resize, scale 0.5, then JPEG, quality 70"."""
    return ", then ".join(map(_in_words, chain)) or "No attack"


def _in_words(step: Step | OwnAttack) -> str:
    """Beyond the first parameter, only those that differ from their defaults are named."""
    if isinstance(step, OwnAttack):
        return step.name
    words = [step.attack.title]
    for number, parameter in enumerate(step.attack.parameters):
        value = step.stated.get(parameter.name)
        if value is None or (number and value == parameter.default):
            continue
        shown = f"{value:.4g}" if isinstance(value, float) else value
        is_unit = parameter.name in ("degrees", "percent")
        words.append(f"{shown}{parameter.unit}" if is_unit else f"{parameter.name} {shown}")
    return ", ".join(words)


def _specs_in(text: str) -> list[str]:
    """Steps are parted by spaces or plus signs, which the path of a file may hold too."""
    for end in re.finditer(r"\.py:\w+", text):
        for start in (0, *(gap.end() for gap in _GAP.finditer(text, 0, end.start()))):
            if os.path.isfile(os.path.expanduser(text[start : end.start() + 3])):  # noqa: PTH111, PTH113
                return [
                    *_GAP.split(text[:start]),
                    text[start : end.end()],
                    *_specs_in(text[end.end() :]),
                ]
    return _GAP.split(text)


def attacked(picture: Picture, chain: Chain, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    for step in chain:
        picture = (
            step(picture, seed)
            if isinstance(step, OwnAttack)
            else apply_chain(picture, [step], rng)
        )
    return to_rgb8(picture)
