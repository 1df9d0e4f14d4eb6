"""An attack at several strengths, written as "jpeg:quality=90..10"."""

import re
from dataclasses import dataclass

import numpy as np

from wmcore.analysis.bench.edits import named_chain, specs_of, title_of
from wmcore.attacks import ATTACKS
from wmcore.base import Parameter, SettingsError, look_up, parse_spec, resolve, user_code

USUAL_STEPS = 5
STEPS = Parameter("steps", "Strengths in each sweep", USUAL_STEPS, 2, 100, whole=True)
SUITES = {
    # An et al., "WAVES: Benchmarking the Robustness of Image Watermarks", 2024. Each sweep begins
    # at a fifth of the paper's range.
    "waves": (
        "rotate-pillow:degrees=9..45",
        "crop-resize:area=0.9..0.5",
        "erase:area=0.05..0.25",
        "brightness-pillow:factor=1.2..2",
        "contrast-pillow:factor=1.2..2",
        "blur-pillow:radius=4..20",
        "noise:sigma=5.1..25.5",
        "jpeg:quality=74..10",
    )
}
_RANGE = re.compile(r"(?<==)[^\s=,;]*\.\.[^\s=,;]*")
# What an axis calls a parameter whose name says too little.
_LABELS = {"degrees": "Angle", "area": "Share of the area", "sigma": "Standard deviation"}
_EXAMPLE = "as in jpeg:quality=90..10"


@dataclass(frozen=True)
class Sweep:
    """`strengths` has the swept parameter's value for each attack, by the attack's name."""

    title: str
    label: str
    strengths: dict[str, float]


def has_range(text: str) -> bool:
    return any(_RANGE.search(spec) for spec in specs_of(text) if not user_code.names_code(spec))


def sweep_of(text: str, steps: int) -> Sweep:
    """Even steps from one end to the other. Several ranges move together, along the first."""
    if not isinstance(text, str) or not has_range(text):
        raise SettingsError(f"A sweep needs a range, {_EXAMPLE}, and {text!r} has none.")
    specs = specs_of(text)
    ranges = [_ranges_in(spec, steps) for spec in specs]
    swept = next(number for number, each in enumerate(ranges) if each)
    parameter, values = ranges[swept][0]
    strengths: dict[str, float] = {}
    for step, strength in enumerate(values):
        filled = (
            _filled(spec, [each[step] for _, each in own])
            for spec, own in zip(specs, ranges, strict=True)
        )
        strengths.setdefault(" ".join(filled), strength)
    title = ", then ".join(
        look_up("attack", ATTACKS, parse_spec(spec)[0]).title
        if own
        else title_of(named_chain(spec)[1])
        for spec, own in zip(specs, ranges, strict=True)
    )
    unit = f" ({parameter.unit})" if parameter.unit else ""
    return Sweep(title, _LABELS.get(parameter.name, parameter.label) + unit, strengths)


def _ranges_in(spec: str, steps: int) -> list[tuple[Parameter, list[float]]]:
    if not has_range(spec):
        return []
    name, given = parse_spec(spec)
    attack, ranges = look_up("attack", ATTACKS, name), []
    for key, text in given.items():
        if ".." not in text:
            continue
        ends = text.split("..")
        if len(ends) != 2 or "..." in text or not all(ends):
            raise SettingsError(f"A range has two ends, {_EXAMPLE}, and {text} has not.")
        first, last = (resolve(attack.name, attack.parameters, {key: end})[key] for end in ends)
        parameter = next(each for each in attack.parameters if each.name == key)
        if parameter.choices:
            raise SettingsError(f"{key} is {parameter.allowed}, so it cannot be swept.")
        values = np.linspace(first, last, steps)
        ranges.append((parameter, values.round(0 if parameter.whole else 12).tolist()))
    return ranges


def _filled(spec: str, values: list[float]) -> str:
    for value in values:
        # Adding zero turns −0 into 0.
        spec = _RANGE.sub(f"{value + 0:.10g}", spec, count=1)
    return spec
