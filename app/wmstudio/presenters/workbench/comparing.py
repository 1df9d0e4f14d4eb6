"""Edits to the Workbench's comparison, and its way from Mark and to and from an experiment."""

from dataclasses import replace
from typing import Any

from wmcore.analysis import Curve, Experiment, HostPicture, Panel
from wmcore.analysis.experiments import (
    contender_of,
    marking_settings,
    stand_in_for,
    steps_of,
    with_axes,
)
from wmcore.analysis.figures import gallery
from wmcore.analysis.pipeline import MOST_SCHEMES, Comparison, Contender, keys_for
from wmcore.attacks import Step
from wmcore.base import Parameter, SettingsError
from wmcore.marks import MEASURES, ROBUST, Settings, forms, preparation_of
from wmcore.pictures import Picture, format_named
from wmstudio.presenters.request import Request
from wmstudio.presenters.workbench import operating
from wmstudio.presenters.workbench.live import Situation, Slider

FIRST_SAMPLE, FIRST_KEY = "coffee", "workbench"
_USUAL_PSNR = 42.0
_PSNR = replace(MEASURES[0], default=_USUAL_PSNR)
_PLACE = ("domain", "positions", "ring", "level", "mask")
_CODECS = {"JPEG": "jpeg", "WebP": "webp"}
# An export chooses its own steps if it is given no quality. They are about this fine.
_USUAL_QUALITY = 92
_NEEDS_THE_LAB = (
    "The Workbench takes one ROC, end to end, of up to four schemes that share their settings."
)


def first_comparison() -> Comparison:
    """The dissertation's main result, at a strength where it is plain on the first sample."""
    schemes = (Settings(scheme="ds-ass"), Settings(scheme="ass-cor"))
    steps = (Step("noise", {"sigma": 5}), Step("jpeg", {"quality": 50}))
    return Comparison(schemes, 56.2, steps=steps)


def strength_parameter(comparison: Comparison, shown: Parameter | None) -> Parameter:
    """The strength's slider. That of a Watson distance keeps its range while the value is in it."""
    if comparison.measure == "psnr":
        return _PSNR
    value = comparison.strength
    if shown and shown.name == "watson" and shown.low <= value <= shown.high:
        return shown
    help = "Watson's perceptual distance; lower is subtler"
    return Parameter("watson", help, value, float(f"{value / 3:.1g}"), float(f"{4 * value:.1g}"))


def slider_of(comparison: Comparison, step: int | None, strength: Parameter) -> Slider:
    """The chosen attack's slider if it runs from harmless to harsh, and otherwise the strength."""
    attack = None if step is None else comparison.steps[step].attack
    if attack and attack.growth:
        return Slider(attack.title, attack.parameters[0], attack.growth, step)
    span = (38.0, 70.0) if comparison.measure == "psnr" else (strength.high, strength.low)
    return Slider("Strength", strength, span, None)


def value_of(slider: Slider, comparison: Comparison) -> float:
    if slider.step is None:
        return comparison.strength
    return float(comparison.steps[slider.step].values[slider.parameter.name])


def without_value(slider: Slider, comparison: Comparison) -> Comparison:
    """All that the curve along this slider depends on."""
    if slider.step is None:
        return comparison.at(0)
    steps = list(comparison.steps)
    step = steps[slider.step]
    steps[slider.step] = Step(step.name, {**step.values, slider.parameter.name: slider.span[0]})
    return replace(comparison, steps=tuple(steps))


def with_scheme(comparison: Comparison, index: int, scheme: Settings | None) -> Comparison:
    """Replace a scheme, add one at the end, or with None remove one."""
    schemes = list(comparison.schemes)
    schemes[index : index + 1] = [scheme] if scheme else []
    is_same_first = schemes[0].scheme == comparison.schemes[0].scheme
    own = comparison.own_strength if is_same_first else None
    return replace(comparison, schemes=tuple(schemes), own_strength=own)


def in_measure(situation: Situation, index: int, measure: str) -> Comparison:
    """Make the marks equal in another measure, at the value that one of them has in it."""
    pipeline, mark = situation.pipeline, (situation.contender(index), situation.key)
    if measure == "watson":
        distance = float(f"{pipeline.watson_distance(*mark):.3g}")
        return replace(situation.comparison.at(distance), measure="watson")
    psnr = min(max(pipeline.psnr(*mark), _PSNR.low), _PSNR.high)
    return replace(situation.comparison.at(round(psnr, 1)), measure="psnr")


def conditions(comparison: Comparison) -> str:
    """Such as "At 55 dB PSNR, under jpeg:quality=50"."""
    strength = f"At {comparison.strength:g} dB PSNR"
    if comparison.own_strength is not None:
        strength = f"At the PSNR of {comparison.names[0]}"
    elif comparison.measure == "watson":
        strength = f"At a Watson distance of {comparison.strength:g}"
    attacks = " ".join(map(str, comparison.steps)) or "no attack"
    return f"{strength}, under {attacks}. {operating.differences(comparison)}".strip()


def with_domain(comparison: Comparison, domain: str) -> tuple[Comparison, str]:
    """Move to a domain. Additive schemes cannot mark magnitudes, so others stand in, as is said."""
    schemes, swaps = [], []
    for each in comparison.schemes:
        if domain == "dft" and each.scheme != ROBUST and not forms(each.scheme)[0].suits_magnitudes:
            swaps.append(f"{stand_in_for(each.scheme)} for {each.scheme}")
            each = Settings(scheme=stand_in_for(each.scheme), template=each.template)
        schemes.append(each)
    remark = f"Magnitudes take multiplicative schemes: {', '.join(swaps)}. Undo goes back."
    return replace(comparison, domain=domain, schemes=tuple(schemes)), remark if swaps else ""


def export_of(settings: Settings, picture: Picture) -> tuple[tuple[Step, ...], str]:
    """The attack that stands for a delivery's lossy format, if there is one, and a remark."""
    own = picture.metadata.origin.format
    format = format_named(settings.format).name if settings.format else own
    remark = "This is the mark of the Mark page, without a fingerprint."
    if format == "JPEG" or (format in _CODECS and settings.quality):
        export = Step(_CODECS[format], {"quality": settings.quality or _USUAL_QUALITY})
        return (export,), f"{remark} The first attack stands for its export as {format}."
    if settings.quality:
        return (), f"{remark} Its export as {format} is not among the attacks."
    return (), remark


def delivered(request: Request, steps: tuple[Step, ...]) -> Comparison:
    """The Mark page's own mark, under these attacks."""
    settings = request.settings
    own = {each.name: getattr(settings, each.name) for each in MEASURES}
    return Comparison(
        (_bare(settings),),
        settings.psnr or _USUAL_PSNR,
        own_strength=None if settings.psnr else own | {"strength": settings.strength},
        steps=steps,
        # An id takes as many bits as 16 letters.
        message=request.message or (request.id and request.id[:16]),
        **{name: getattr(settings, name) for name in _PLACE},
    )


def experiment_of(situation: Situation, p_false_alarm: float, axes: str = "log") -> Experiment:
    """The same curves as an experiment. Whatever the schemes share belongs to the panel."""
    comparison, pipeline, subject = situation.comparison, situation.pipeline, situation.subject
    contenders = [comparison.unscaled(index) for index in range(len(comparison.schemes))]
    curves = [_values_of(each, comparison) for each in contenders]
    shared: dict[str, Any] = {"p_false_alarm": p_false_alarm, "lowest_false_alarm": 1e-9}
    shared |= {"seed": subject.seed, "trials": keys_for(pipeline, contenders[0])}
    for name in ("host", "chain", *_PLACE):
        given = (each[name] for each in curves if each.get(name) not in (None, "dct"))
        if (value := next(given, None)) is not None:
            shared[name] = value
    # These two stay on the page even while none of its schemes has a use for them.
    shared |= {n: v for n in ("mask", "message") if (v := getattr(comparison, n))}
    if comparison.own_strength is None:
        shared[comparison.measure] = comparison.strength
    else:
        shared["psnr"] = comparison.common_psnr(pipeline, situation.key)
    own = []
    for values, contender in zip(curves, contenders, strict=True):
        values = dict.fromkeys(shared.keys() & {"message", *_PLACE}) | values
        values["trials"] = keys_for(pipeline, contender)
        usual = {"domain": "dct", "strength": "balanced"} | shared
        own.append({name: value for name, value in values.items() if value != usual.get(name)})
    if comparison.own_strength is not None:
        stated = {name: value for name, value in comparison.own_strength.items() if value}
        own[0] |= stated | {"psnr": None}
    labelled = [Curve(values, name) for values, name in zip(own, comparison.names, strict=True)]
    panel = with_axes(Panel(labelled, shared), axes)
    return Experiment([panel], "From the Workbench", pictures=_hosts(situation))


def comparison_in(experiment: Experiment) -> Comparison:
    """The inverse of `experiment_of`. It refuses what only the Lab can show."""
    panel, *others = experiment.panels
    curves = [panel.values(curve) for curve in panel.curves]
    is_suited = panel.quantity in ("roc", "detection") and len(curves) <= MOST_SCHEMES
    is_plain = len(experiment.pictures) < 2 and not any(h.sigma for h in experiment.pictures)
    if others or not (is_suited and is_plain) or any(v["host"] != "end-to-end" for v in curves):
        raise SettingsError(_NEEDS_THE_LAB)
    wanted = [contender_of(values) for values in curves]
    first, last = wanted[0].settings, wanted[-1]
    own = {each.name: getattr(first, each.name) for each in MEASURES} | {"strength": first.strength}
    is_stated = first.psnr is not None or wanted[0].watson is not None
    on_grid = [each.settings for each in wanted if each.scheme] or [first]
    place: dict[str, Any] = {
        n: next(filter(None, (getattr(s, n) for s in on_grid)), None) for n in _PLACE
    }
    shared = panel.values()
    place["mask"] = place["mask"] or shared["mask"]
    comparison = Comparison(
        tuple(_bare(each.settings) for each in wanted),
        last.watson or last.settings.psnr or _USUAL_PSNR,
        "watson" if last.watson else "psnr",
        own_strength=None if is_stated else own,
        steps=steps_of(curves[0]),
        message=next((each.message for each in wanted if each.message), shared["message"]),
        **place,
    )
    for index, (contender, values) in enumerate(zip(wanted, curves, strict=True)):
        strength = contender.watson or contender.settings.psnr
        has_strength = strength == comparison.strength or (index == 0 and not is_stated)
        is_same = contender.at_psnr(40) == comparison.unscaled(index).at_psnr(40)
        if not (has_strength and is_same and steps_of(values) == comparison.steps):
            raise SettingsError(_NEEDS_THE_LAB)
    return comparison


def _bare(settings: Settings) -> Settings:
    return Settings(
        scheme=settings.scheme, template=settings.template, parameters=settings.parameters
    )


def _values_of(contender: Contender, comparison: Comparison) -> dict[str, Any]:
    return marking_settings(contender.settings, comparison.steps, message=contender.message)


def _hosts(situation: Situation) -> list[HostPicture]:
    """A pasted picture has no file by which an experiment could name it."""
    path, delivery = situation.subject.path, situation.subject.delivery
    if path is None:
        return []
    return [replace(gallery.host_of(path), **preparation_of(delivery))]
