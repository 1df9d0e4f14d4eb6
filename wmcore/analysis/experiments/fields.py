"""Every setting of an experiment, declared once for forms, files and the command line."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeAlias

from wmcore.analysis.plots import ALL_KEYS
from wmcore.attacks import Step
from wmcore.base import Parameter, SettingsError, TextParameter, look_up
from wmcore.hosts import DOMAINS, MASKS
from wmcore.marks import EXPORT, LEVEL, MEASURES, ROBUST, STRENGTH, Settings, forms
from wmcore.schemes import DETECTION, HIDING, registry

Values: TypeAlias = Mapping[str, Any]

END_TO_END = "end-to-end"
MOST_COEFFICIENTS = 1_000_000
MOST_TRIALS = 30_000_000
MOST_KEYS = 10_000
MOST_PICTURES = 24
DRAWN = ("ggd", "weibull")
# TOML has no null, so a file writes this where a value is None.
UNSET = ""
SOURCES = ("theory", "exact", ALL_KEYS, "simulated")
# The same, the most trustworthy first. Theory takes the statistic to be Gaussian.
SOURCES_BY_TRUST = ("exact", ALL_KEYS, "theory", "simulated")
STRENGTHS = ("dwr", "amplitude", "psnr", "watson")
# Setting one of a group clears the others.
_RIVALS = (STRENGTHS, ("wnr", "noise_sigma"))


_DECLARED = (
    Parameter("scheme", "The scheme", "ds-ass", choices=(*(DETECTION | HIDING), ROBUST)),
    Parameter(
        "host",
        "Drawn DCT coefficients (ggd) or DFT magnitudes (weibull), a picture's coefficients "
        "permuted (picture), or many keys through its pixels (end-to-end)",
        "ggd",
        choices=("ggd", "weibull", "picture", END_TO_END),
    ),
    Parameter("shape", "The host's shape, c or δ", 1.0, 0.1, 8),
    Parameter("sigma", "The host's standard deviation σ", 10.0, 1e-6, 1e6),
    Parameter("scale", "The Weibull scale θ", 0.05, 1e-6, 1e6),
    Parameter(
        "picture",
        "Which of the experiment's pictures, counted from 1",
        1,
        1,
        MOST_PICTURES,
        "",
        True,
    ),
    Parameter("domain", "The picture's transform", "dct", choices=tuple(DOMAINS)),
    TextParameter("positions", "Zigzag positions in the 8×8 DCT, such as 5 15", None),
    TextParameter("ring", "The ring's radii in cycles a pixel, such as 0.12 0.36", None),
    LEVEL,
    Parameter("mask", "How much of Watson's model shapes the mark", None, choices=MASKS),
    Parameter(
        "length", "N, the coefficients of a mark or bit", 1000, 2, MOST_COEFFICIENTS, "", True
    ),
    STRENGTH,
    *MEASURES,
    Parameter("watson", "The mark's Watson distance; lower is subtler", None, 0.01, 1e4),
    TextParameter("message", "A message for each key to carry", None),
    Parameter("wnr", "The mark's power over the noise's; lower is harsher", None, -60, 60, "dB"),
    Parameter("noise_sigma", "The noise's standard deviation σ_V", None, 0, 1e6),
    Parameter(
        "noise",
        "The noise's law; automatic is Gaussian, made absolute on DFT magnitudes",
        None,
        choices=("gaussian", "ggd", "absolute"),
    ),
    Parameter("noise_shape", "The shape of GGD noise", 1.0, 0.3, 8),
    Parameter("jpeg", "The quality of JPEG compression, after any noise", None, 1, 100, "", True),
    TextParameter("chain", "Attacks, such as rotate:degrees=3 jpeg:quality=50", None),
    Parameter(
        "watermark",
        "One balanced w for all hosts; fresh signs for each (§3.4); or fresh signs, free or "
        "balanced, on one host (Appendix E); or fresh Gaussian values (§2.1)",
        "fixed",
        choices=("fixed", "random", "one-host", "one-host-balanced", "gaussian"),
    ),
    Parameter(
        "dither",
        "Where the lattices of qim, dc-qim and stdm lie: about zero, or shifted by the key "
        "(§2.5.1)",
        "symmetric",
        choices=("symmetric", "keyed"),
    ),
    Parameter("template", "Whether a template undoes geometry (§9.2)", "no", choices=("no", "yes")),
    Parameter(
        "detection",
        "Whether the detector has the original (§1.3.1)",
        "blind",
        choices=("blind", "private"),
    ),
    Parameter("hypothesis", "Whether the fitted data are marked", "H1", choices=("H0", "H1")),
    Parameter(
        "fit",
        "What the detector's parameters are fitted to: the host, the marked data that it receives, "
        "or what it receives under each hypothesis",
        "host",
        choices=("host", "received", "each"),
    ),
    Parameter(
        "best",
        "Search for the order ξ, or both ξ and γ, at which theory gives the fewest errors",
        None,
        choices=("order", "orders"),
    ),
    Parameter("p_false_alarm", "The false-alarm probability to work at", 1e-3, 1e-12, 0.999),
    Parameter("lowest_false_alarm", "Where the ROC begins", 1e-6, 1e-12, 0.01),
    Parameter(
        "show",
        "Which curves to compute",
        "all",
        choices=("all", *SOURCES, "theory and exact", "theory and simulated"),
    ),
    Parameter("trials", "How many hosts, bits or keys to simulate", None, 1, MOST_TRIALS, "", True),
    Parameter("seed", "The same seed gives the same result", 0, 0, 2**53, "", True),
)
FIELDS = {parameter.name: parameter for parameter in _DECLARED}

_PICTURE_FIELDS = {"picture", "domain", "positions", "ring", "level", "mask", "psnr"}
_PIXEL_FIELDS = {"strength", "message", "chain", "template"}
_COEFFICIENT_FIELDS = {
    "wnr",
    "noise",
    "noise_shape",
    "watermark",
    "dither",
    "fit",
    "best",
}
_UNUSED = {
    "ggd": _PICTURE_FIELDS | _PIXEL_FIELDS | {"scale", "watson"},
    "weibull": _PICTURE_FIELDS | _PIXEL_FIELDS | {"sigma", "watson", "jpeg"},
    "picture": _PIXEL_FIELDS | {"shape", "sigma", "scale"},
    END_TO_END: _COEFFICIENT_FIELDS | {"shape", "sigma", "scale"},
}
_REFUSED = ("wnr", "watson", "best", "chain", "mask", "psnr", "jpeg")


def declarations() -> Mapping[str, Parameter]:
    """`FIELDS` and the parameters of every scheme, which are automatic unless they are set."""
    return _declarations(registry.changes())


def load_scheme(source: str | type) -> str:
    """Make an `OwnScheme` known, from its class or from "FILE.py:Name", which runs that file.

    It returns the name by which settings can then choose it.
    """
    return registry.load(source, taken=(*FIELDS, "label"))


def scheme_named(scheme: str | type) -> str:
    """For a scheme that the user names in person, and not in a file: its name, once it is
    loaded."""
    if registry.is_source(scheme):
        return load_scheme(scheme)
    return str(declarations()["scheme"].check(scheme))


def with_scheme_loaded(values: Values) -> dict[str, Any]:
    return {name: scheme_named(v) if name == "scheme" else v for name, v in values.items()}


@lru_cache(maxsize=4)
def _declarations(loaded: object) -> Mapping[str, Parameter]:
    """`loaded` only keys the cache."""
    own: dict[str, Parameter] = {}
    names = (*registry.names(), ROBUST)
    for scheme in (form for name in names for form in forms(name)):
        for parameter in scheme.parameters:
            first = own.get(parameter.name, parameter)
            low, high = min(first.low, parameter.low), max(first.high, parameter.high)
            whole = first.whole and parameter.whole
            own[parameter.name] = replace(first, default=None, low=low, high=high, whole=whole)
    return own | FIELDS | {"scheme": replace(FIELDS["scheme"], choices=names)}


def checked(values: object) -> dict[str, Any]:
    """The given settings in their proper types. Unknown names are an error."""
    if not isinstance(values, Mapping):
        raise SettingsError("Settings must be a table of names and values.")
    declared, result = declarations(), {}
    for name, value in values.items():
        parameter = look_up("setting", declared, name)
        result[name] = parameter.check(None if value == UNSET else value)
    for group in _RIVALS:
        if len(given := [name for name in group if result.get(name) is not None]) > 1:
            raise SettingsError(f"Give only one of {' and '.join(given)}.")
    return result


def layered(*layers: Values) -> dict[str, Any]:
    """Settings of which the later override the earlier."""
    result: dict[str, Any] = {}
    for layer in layers:
        for group in _RIVALS:
            if any(layer.get(name) is not None for name in group):
                result = {name: value for name, value in result.items() if name not in group}
        result |= layer
    return result


def rivals_of(name: str) -> set[str]:
    """The other measures of the same thing, such as "psnr" for "dwr"."""
    return {other for group in _RIVALS if name in group for other in group} - {name}


def completed(*layers: Values) -> dict[str, Any]:
    """A value for every field. Without a strength, coefficients are marked at a DWR of 20 dB."""
    values = layered(*layers)
    values = {name: values.get(name, p.default) for name, p in declarations().items()}
    if values["host"] != END_TO_END and all(values[name] is None for name in STRENGTHS):
        values["dwr"] = 20.0
    return values


def inapplicable(values: Values) -> set[str]:
    """The fields that have no place with this host and domain."""
    unused = _UNUSED[values["host"]] | set(DOMAINS.values()) - {DOMAINS[values["domain"]]}
    if values["host"] not in DRAWN and values["domain"] != "dct":
        unused |= {"mask", "watson", "jpeg"} if values["host"] == "picture" else {"mask"}
    return unused


def usable(values: Values) -> list[Parameter]:
    """The fields that have an effect, and those that are set and will be refused by name."""
    unused = inapplicable(values) - {name for name in _REFUSED if values[name] is not None}
    if values["noise"] != "ggd":
        unused.add("noise_shape")
    if values["host"] == END_TO_END and values["noise"] not in (None, "gaussian"):
        unused.discard("noise")
    declared = declarations()
    return [declared[name] for name in FIELDS if name not in unused]


def has_magnitudes(values: Values) -> bool:
    return values["host"] == "weibull" or (values["host"] != "ggd" and values["domain"] == "dft")


def scheme_parameters(name: str) -> dict[str, Parameter]:
    if registry.source_of(name):
        return {p.name: replace(p, default=None) for p in forms(name)[0].parameters}
    declared = declarations()
    return {p.name: declared[p.name] for scheme in forms(name) for p in scheme.parameters}


def given_parameters(values: Values, declared: Iterable[Parameter]) -> dict[str, Any]:
    """Those of a scheme's parameters that are set."""
    return {p.name: values[p.name] for p in declared if values[p.name] is not None}


def sources_of(values: Values) -> tuple[str, ...]:
    return SOURCES if values["show"] == "all" else tuple(values["show"].split(" and "))


def marking_settings(
    settings: Settings, steps: Iterable[Step] = (), *, message: str | None = None
) -> dict[str, Any]:
    """The experiment's settings that put this very mark through these attacks, end to end."""
    values = {name: value for name, value in settings.to_dict().items() if name not in EXPORT}
    for name in values.keys() & {"positions", "ring"}:
        values[name] = " ".join(map(str, values[name]))
    if settings.template:
        values["template"] = "yes"
    own = values.pop("parameters", {})
    chain = " ".join(map(str, steps))
    return checked(values | own | {"host": END_TO_END, "chain": chain, "message": message})


def numbers_in(text: str | None) -> list[str] | None:
    """The items of `positions` or `ring`."""
    return text.replace(",", " ").split() if text else None
