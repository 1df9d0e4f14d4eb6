"""How a picture is marked: everything but the key and the message."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from wmcore import hosts
from wmcore.base import Parameter, SettingsError, look_up, resolve
from wmcore.hosts import DEFAULT_LEVEL, DEFAULT_POSITIONS, DEFAULT_RING, DOMAINS, MASKS
from wmcore.pictures import Picture, format_named, luminance, privacy

# The dissertation's schemes are imported where they are needed, since the robust mark needs none.
if TYPE_CHECKING:
    from wmcore.schemes import Scheme

ROBUST = "robust"

STRENGTH = Parameter(
    "strength", "How much change is allowed", "balanced", choices=("subtle", "balanced", "strong")
)
# Three ways to state the strength as a number, each in place of the preset.
MEASURES = (
    Parameter(
        "psnr", "Likeness of the result to the original; higher is subtler", None, 20, 70, "dB"
    ),
    Parameter("dwr", "The host's power over the mark's; higher is subtler", None, -20, 80, "dB"),
    Parameter("amplitude", "The scheme's own a, l or Δ; lower is subtler", None, 1e-4, 1000),
)
METADATA = Parameter("metadata", "What a copy keeps", "keep", choices=privacy.CHOICES)
FIT = Parameter("fit", "The longest side of a copy", None, 96, 1_000_000, "pixels", whole=True)
QUALITY = Parameter("quality", "For lossy formats", None, 1, 100, whole=True)
# The choices of an export, and their defaults.
EXPORT: dict[str, Any] = {
    "format": None,
    "quality": None,
    "metadata": "keep",
    "fit": None,
    "keep_white": False,
    "keep_dates": False,
    "sidecars": False,
    "srgb": False,
}
_DOMAIN = Parameter("domain", "Which transform carries the mark", "dct", choices=tuple(DOMAINS))
LEVEL = Parameter(
    "level", "The wavelet level; each is half as fine as the last", None, 1, 5, whole=True
)
_MASK = Parameter("mask", "How much of Watson's model shapes the mark", None, choices=MASKS)
_POSITION = Parameter("Each position", "Zigzag index within a block", 0, 0, 63, whole=True)
_RADIUS = Parameter("Each radius of the ring", "", 0, 0, 0.5, "cycles a pixel")
_OWNERS = {
    "positions": "Positions belong to the DCT of 8×8 blocks",
    "ring": "A ring belongs to the DFT and the full DCT",
    "level": "A level belongs to the DWT",
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A scheme and its options, checked when they are made.

    The strength is the preset `strength`, unless one of `psnr`, `dwr` and `amplitude` is given.
    `positions` are zigzag positions in the domain "dct"; `ring` is the inner and outer radius in
    "dft" and "full-dct", in cycles a pixel; `level` is that of "dwt"; `parameters` are the scheme's
    own. None means the scheme's default. A `template` lets the mark be found after cropping,
    scaling and rotation. Of these, the robust scheme takes only `strength` and `psnr`.

    The rest are the choices of an export. `fit` shrinks the picture to that long side before it is
    marked, and `keep_white` spares its large areas of pure white. `format` is that of a copy whose
    name is not given; `metadata` is "keep", "no-location" or "none"; `keep_dates` gives a copy its
    source's time of change; `quality` is for lossy formats; and `sidecars` takes the descriptions
    from an XMP file beside the source. `srgb` converts the colours to sRGB before marking.
    """

    scheme: str = ROBUST
    domain: str = "dct"
    mask: str | None = None
    positions: Sequence[int] | None = None
    ring: tuple[float, float] | None = None
    strength: str = "balanced"
    psnr: float | None = None
    dwr: float | None = None
    amplitude: float | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    format: str | None = None
    quality: int | None = None
    metadata: str = "keep"
    fit: int | None = None
    keep_white: bool = False
    keep_dates: bool = False
    level: int | None = None
    sidecars: bool = False
    template: bool = False
    srgb: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "scheme", _checked_scheme(self.scheme))
        declared = (_DOMAIN, _MASK, LEVEL, STRENGTH, METADATA, FIT, QUALITY)
        checked = {p.name: p.check(getattr(self, p.name)) for p in declared}
        if self.format is not None:
            checked["format"] = format_named(self.format).suffixes[0][1:]
        for name in ("keep_white", "keep_dates", "sidecars", "template", "srgb"):
            if not isinstance(getattr(self, name), bool):
                raise SettingsError(f"{name} must be true or false.")
        checked |= {p.name: p.check(getattr(self, p.name)) for p in MEASURES}
        checked["positions"] = _checked_positions(self.positions)
        checked["ring"] = _checked_ring(self.ring)
        checked["parameters"] = _checked_parameters(self.scheme, self.parameters)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if sum(checked[p.name] is not None for p in MEASURES) > 1:
            raise SettingsError("Give the strength in one way only: psnr, dwr or amplitude.")
        if self.scheme == ROBUST:
            self._require_suited_to_robust()
        else:
            self._require_suited_to_domain()

    def __hash__(self) -> int:
        return hash(repr(self.to_dict()))

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Settings":
        """Build settings from what `to_dict` gives. Unknown names are an error."""
        names = {each.name: each.name for each in fields(cls)}
        return cls(**{look_up("setting", names, name): value for name, value in values.items()})

    def to_dict(self) -> dict[str, Any]:
        """The settings that are not None, as plain numbers, text, lists and tables.

        Choices of an export are among them only where they were made.
        """
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        values["parameters"] = dict(self.parameters) or None
        values["template"] = self.template or None
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value is not None and (name not in EXPORT or value != EXPORT[name])
        }

    def _require_suited_to_robust(self) -> None:
        given = self.to_dict()
        if self.domain == "dct":
            del given["domain"]
        for name in given.keys() - {"scheme", "strength", "psnr", *EXPORT}:
            raise SettingsError(
                f"The robust scheme has no {name} to set: leave it out, or choose another scheme."
            )

    def _require_suited_to_domain(self) -> None:
        magnitudes, masked = self.domain == "dft", self.mask not in (None, "none")
        forms(self.scheme)[0].require_suited(magnitudes=magnitudes, masked=masked)
        if masked and self.domain != "dct":
            raise SettingsError(
                f"Watson's masks belong to the 8×8 DCT, so {self.domain} takes none."
            )
        own = DOMAINS[self.domain]
        for name, owner in _OWNERS.items():
            if name != own and getattr(self, name) is not None:
                raise SettingsError(f"{owner}; in the domain {self.domain}, set the {own}.")


def forms(name: str) -> list["Scheme"]:
    """A scheme's detection form, its data-hiding form, or both. The robust scheme has neither."""
    if name == ROBUST:
        return []
    from wmcore.schemes import registry

    return registry.forms(name)


def form_of(name: str, *, hiding: bool) -> "Scheme":
    """The form to use. A scheme that only hides data does so without being asked."""
    from wmcore.schemes import HIDING, registry

    if hiding and name not in registry.table(hiding=True):
        raise SettingsError(
            f"{name} carries no message: choose {ROBUST}, or one of {', '.join(HIDING)}."
        )
    return forms(name)[-1 if hiding else 0]


def mask_of(settings: Settings, scheme: "Scheme") -> str:
    """The chosen mask, or the one that suits the scheme."""
    from wmcore.schemes import registry

    if settings.mask is not None or not scheme.suits_masks or settings.domain != "dct":
        return settings.mask or "none"
    # Contrast masking crowds the mark onto a few large coefficients, too few for every bit, and
    # where any detector but the correlator hardly listens (§8.6). A user's is seldom that one.
    return "luminance" if scheme.hides_data or registry.source_of(scheme.name) else "contrast"


def positions_of(settings: Settings) -> Sequence[int]:
    return settings.positions or DEFAULT_POSITIONS


def ring_of(settings: Settings) -> tuple[float, float]:
    return settings.ring or DEFAULT_RING


def carrier_for(picture: Picture, settings: Settings, mask: str = "none") -> "hosts.Carrier":
    """The picture's coefficients that these settings choose."""
    return hosts.carrier_of(luminance(picture), mask=mask, **_choice_of(settings))


def coefficients_in(size: tuple[int, int], settings: Settings) -> int:
    """How many coefficients `carrier_for` finds in a picture of this width and height."""
    return hosts.coefficient_count(size[::-1], **_choice_of(settings))


def _choice_of(settings: Settings) -> dict[str, Any]:
    return {
        "domain": settings.domain,
        "positions": positions_of(settings),
        "ring": ring_of(settings),
        "level": settings.level or DEFAULT_LEVEL,
    }


def _checked_scheme(name: str) -> str:
    if name == ROBUST:
        return ROBUST
    from wmcore.schemes import registry

    return look_up("scheme", {each: each for each in (ROBUST, *registry.names())}, name)


def _checked_positions(positions: object) -> tuple[int, ...] | None:
    if positions is None:
        return None
    if not isinstance(positions, list | tuple | range | set | frozenset) or not positions:
        raise SettingsError("positions must be a list of at least one number from 0 to 63.")
    return tuple(sorted({_POSITION.check(position) for position in positions}))


def _checked_ring(ring: object) -> tuple[float, float] | None:
    if ring is None:
        return None
    if isinstance(ring, list | tuple) and len(ring) == 2:
        inner, outer = (_RADIUS.check(radius) for radius in ring)
        if inner < outer:
            return inner, outer
    raise SettingsError("ring must be two radii from 0 to 0.5, the smaller one first.")


def _checked_parameters(name: str, given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise SettingsError("parameters must be a table of names and values.")
    declared = [parameter for scheme in forms(name) for parameter in scheme.parameters]
    values = resolve(name, declared, given)
    return {key: values[key] for key in sorted(given) if values[key] is not None}
