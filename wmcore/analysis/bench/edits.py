"""The bench's attacks: chains of our steps and of the user's own functions."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np

from wmcore.attacks import Step, apply_chain, chain_of
from wmcore.base import Array, SettingsError, WatermarkError, user_code
from wmcore.pictures import Picture, to_rgb8

NO_ATTACK = "none"
# It takes pixels and a seed.
AttackFunction: TypeAlias = Callable[[Array, int], Array]


@dataclass(frozen=True)
class OwnAttack:
    """A function, or "FILE.py:function", which can be sent to another process."""

    source: str | AttackFunction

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
        return getattr(attack, "__name__", type(attack).__name__), (own,)
    if not (text := attack.strip()):
        raise SettingsError(f"An attack is empty: name one, or {NO_ATTACK}.")
    # A file's path may hold spaces.
    is_one_file = (
        user_code.names_code(text) and Path(text.rpartition(":")[0]).expanduser().is_file()
    )
    specs = [text] if is_one_file else re.split(r"\s*(?:;|\+(?=\s*[A-Za-z]))\s*|\s+", text)
    steps: list[Step | OwnAttack] = []
    for spec in specs:
        if user_code.names_code(spec):
            (own := OwnAttack(user_code.anchored(spec))).function()
            steps.append(own)
        elif spec and spec.lower() != NO_ATTACK:
            steps += chain_of([spec])
    return " ".join(text.split()), tuple(steps)


def attacked(picture: Picture, chain: Chain, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    for step in chain:
        picture = (
            step(picture, seed)
            if isinstance(step, OwnAttack)
            else apply_chain(picture, [step], rng)
        )
    return to_rgb8(picture)
