"""Parameters are declared once; forms, flags, files and validation all follow the declaration."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from wmcore.base.errors import SettingsError

T = TypeVar("T")
_LONGEST_TEXT = 2000


@dataclass(frozen=True)
class Parameter:
    """A number within bounds, or one of `choices`. A default of None means "automatic"."""

    name: str
    help: str
    default: float | str | None
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""
    whole: bool = False
    choices: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        kind = "a whole number" if self.whole else "a number"
        if math.isinf(self.low) and math.isinf(self.high):
            return kind
        return f"{kind} from {self.low:,.10g} to {self.high:,.10g} {self.unit}".rstrip()

    def check(self, value: object) -> Any:
        """Return the value in its proper type; text such as "0.5" is accepted for a number."""
        if value is None and self.default is None:
            return None
        if self.choices:
            if (choice := spelt(value, self.choices)) is not None:
                return choice
        elif (number := _finite_number(value)) is not None and self.low <= number <= self.high:
            if not self.whole:
                return number
            if number.is_integer():
                return int(number)
        raise SettingsError(f"{self.name} must be {self.allowed}, not {_shortened(value)}.")


@dataclass(frozen=True)
class TextParameter(Parameter):
    """A setting that is a line of text."""

    @property
    def allowed(self) -> str:
        return f"text of at most {_LONGEST_TEXT:,} characters"

    def check(self, value: object) -> str | None:
        if value is None or (isinstance(value, str) and len(value) <= _LONGEST_TEXT):
            return value or None
        raise SettingsError(f"{self.name} must be {self.allowed}.")


def resolve(
    owner: str, declared: Iterable[Parameter], given: Mapping[str, object]
) -> dict[str, Any]:
    """Return every declared parameter's checked value.

    Unknown names are an error, never dropped.
    """
    by_name = {parameter.name: parameter for parameter in declared}
    for name in given:
        if name not in by_name:
            known = f"it takes {', '.join(by_name)}" if by_name else "it takes none"
            raise SettingsError(f"{owner} has no parameter {_shortened(name)}: {known}.")
    return {name: p.check(given.get(name, p.default)) for name, p in by_name.items()}


def look_up(kind: str, table: Mapping[str, T], name: object) -> T:
    """Return a catalogue's entry, or raise an error that lists the names there are."""
    if (known := spelt(name, table)) is not None:
        return table[known]
    raise SettingsError(f"There is no {kind} {_shortened(name)}: choose from {', '.join(table)}.")


def spelt(name: object, names: Iterable[str]) -> str | None:
    """Return the one of `names` that is meant, whatever the letter case and the spaces."""
    if not isinstance(name, str):
        return None
    return next((known for known in names if known.lower() == name.strip().lower()), None)


def parse_spec(spec: str) -> tuple[str, dict[str, str]]:
    """Split "ggd:shape=1,sigma=10" into its name and its values."""
    name, _, rest = spec.partition(":")
    return name.strip().lower(), parse_pairs(rest.split(",") if rest.strip() else [])


def parse_pairs(pairs: Iterable[str]) -> dict[str, str]:
    """Read "name=value" pairs."""
    values: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or not name:
            raise SettingsError(f"{_shortened(pair)} is not of the form name=value.")
        if name in values:
            raise SettingsError(f"{_shortened(name)} is given twice.")
        values[name] = value
    return values


def format_spec(name: str, values: Mapping[str, object]) -> str:
    """Write a name and its values in the form that `parse_spec` reads."""
    pairs = [
        f"{key}={value:.10g}" if isinstance(value, float) else f"{key}={value}"
        for key, value in values.items()
        if value is not None
    ]
    return f"{name}:{','.join(pairs)}" if pairs else name


def _finite_number(value: Any) -> float | None:
    if isinstance(value, bool):
        return None
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def _shortened(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
