"""Attacks with their values filled in, applied one after another."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wmcore.attacks import signal
from wmcore.attacks.catalogue import ATTACKS, PRESETS, Attack
from wmcore.base import SettingsError, format_spec, look_up, parse_spec, resolve
from wmcore.pictures import Picture, PictureLike, as_picture, to_rgb8

# For each file format, the step that goes through it, and how that step makes its file.
_CODECS: dict[str, tuple[str, Callable[..., bytes]]] = {
    "JPEG": ("jpeg", signal.jpeg_file),
    "WebP": ("webp", signal.webp_file),
}


@dataclass(frozen=True)
class Step:
    """One attack of the catalogue. Values that are left out take their defaults."""

    name: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.attack.name)
        object.__setattr__(self, "values", resolve(self.name, self.attack.parameters, self.values))

    @classmethod
    def parse(cls, spec: str) -> "Step":
        """From text such as "jpeg:quality=50"."""
        name, values = parse_spec(spec)
        step = cls(name, values)
        if unused := values.keys() - step.stated.keys():
            others = " and ".join(step.attack.instead)
            raise SettingsError(f"{step.name} takes {unused.pop()}, or else {others}, not both.")
        return step

    @property
    def attack(self) -> Attack:
        return look_up("attack", ATTACKS, self.name)

    @property
    def stated(self) -> dict[str, Any]:
        """The values that are set, and that have an effect."""
        values = {name: value for name, value in self.values.items() if value is not None}
        if values.keys() & self.attack.instead:
            del values[self.attack.parameters[0].name]
        return values

    def __str__(self) -> str:
        return format_spec(self.name, self.stated)

    def __hash__(self) -> int:
        return hash(str(self))


def chain_of(specs: Iterable[str]) -> tuple[Step, ...]:
    """Steps from their text; a preset's name stands for its steps."""
    return tuple(Step.parse(step) for spec in specs for step in PRESETS.get(spec, [spec]))


def apply_chain(picture: Picture, steps: Iterable[Step], rng: np.random.Generator) -> Picture:
    """The picture as others would pass it on: 8 bits, flattened on white, without metadata."""
    pixels = picture.pixels
    if pixels.dtype != np.uint8 or pixels.shape[2] == 4 or picture.alpha is not None:
        pixels = to_rgb8(picture)
    for step in steps:
        attacked = step.attack.function(pixels, rng, **step.values)
        pixels = np.ascontiguousarray(np.atleast_3d(attacked))
    return Picture(pixels)


def file_of_last_step(
    picture: Picture, steps: Sequence[Step], rng: np.random.Generator, format: str
) -> bytes | None:
    """The very file that the chain's last step decodes, if that step compresses in this format."""
    name, encode = _CODECS.get(format, ("", bytes))
    if not steps or steps[-1].name != name:
        return None
    return encode(apply_chain(picture, steps[:-1], rng).pixels, **steps[-1].values)


def attack(picture: PictureLike, *steps: str, seed: int = 0) -> Picture:
    """Apply steps such as "noise:sigma=5" and "jpeg:quality=50", in order."""
    return apply_chain(as_picture(picture), chain_of(steps), np.random.default_rng(seed))
