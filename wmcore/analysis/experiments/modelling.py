"""From an experiment's settings to what is simulated: a model, or trials through real pixels."""

import math
from dataclasses import replace
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from wmcore.analysis.experiments import fields
from wmcore.analysis.experiments.fields import Values
from wmcore.analysis.pipeline import Contender, Pipeline
from wmcore.analysis.simulation import Channel, Held, Model, Noise, Permuted, PixelTrials, Synthetic
from wmcore.analysis.theory import best_model
from wmcore.attacks import Step, chain_of
from wmcore.base import Array, SettingsError
from wmcore.hosts import DOMAINS, FIFTH_AC, GGD, Host, Weibull, block_dct, observe
from wmcore.marks import ROBUST, Settings, carrier_for, positions_of, require_private
from wmcore.pictures import Picture, error_at
from wmcore.schemes import Reach, Scheme, Tuned, registry

_PILOT_COEFFICIENTS = 200_000
# No Gaussian draw of a simulation reaches 7.
_MOST_GAUSSIAN_FACTOR = 1 / 7

_Coefficients: TypeAlias = tuple[Permuted, tuple[Host, ...]]
_KNOWN: WeakKeyDictionary[Picture, dict[object, _Coefficients]] = WeakKeyDictionary()
_MOST_KNOWN = 4


def model_of(values: Values, picture: Picture | None, *, hiding: bool) -> Model:
    """The model that these settings describe. Impossible ones are refused with the reason."""
    scheme = scheme_of(values["scheme"], hiding=hiding)
    _refuse_unused(values)
    source: Synthetic | Permuted
    bands: tuple[Host, ...]
    if picture is None:
        law = _law_of(values)
        source, bands, mask = Synthetic(law), (law,), None
    else:
        scheme.require_suited(magnitudes=values["domain"] == "dft", masked=False)
        source, bands = _coefficients(picture, values, values["mask"] or "none")
        mask = source.mask
    _check_length(values["length"], source)
    parameters, watermark = fields.given_parameters(values, scheme.parameters), values["watermark"]
    has_lattice = scheme.rule.amplitude_symbol == "Δ"

    def tuned(strength: Values, noise_power: float = 0.0) -> Tuned:
        return scheme.tune(
            bands,
            values["length"],
            parameters=parameters,
            mask=mask,
            noise_power=noise_power,
            keyed_dither=has_lattice and values["dither"] == "keyed",
            **strength,
        )

    def model_at(strength: Values) -> Model:
        distortion = strength.get("distortion") or tuned(strength).distortion
        channel = _channel_of(values, distortion, bands[0].magnitudes)
        embedder = tuned(strength, channel.noise.law.power if channel.noise else 0.0)
        is_random, is_gaussian = watermark in ("random", "one-host"), watermark == "gaussian"
        return Model(source, embedder, embedder, channel, is_random, gaussian_watermark=is_gaussian)

    power = sum(band.power for band in bands) / len(bands)
    model = model_at(_strength_of(values, power, picture))
    if picture is not None and values["watson"] is not None:
        visible = _coefficients(picture, values, "contrast")[0]
        # The distance is in step with the mark's size, or nearly so where the host is rejected.
        for _ in range(6):
            ratio = values["watson"] / _watson_distance(model, visible)
            model = model_at({"distortion": model.embedder.distortion * ratio**2})
    if model.gaussian_watermark:
        _require_suited_to_gaussian(model)
    if watermark.startswith("one-host"):
        drawn = source.draw(np.random.default_rng(values["seed"]), 1, model.length, np.float64)
        model = replace(model, source=Held(*drawn))
    if values["detection"] == "private" and not hiding:
        return replace(model, detector=model.embedder.private(), private=True)
    if values["fit"] == "each" and not hiding:
        model = replace(model, null_detector=_refitted(model, values, marked=False))
    if values["fit"] != "host":
        model = replace(model, detector=_refitted(model, values, marked=True))
    return model


def searched_model_of(values: Values, picture: Picture | None, *, hiding: bool) -> Model:
    """The model of these settings, with the orders that `best` asks to be searched for."""
    scheme = scheme_of(values["scheme"], hiding=hiding)
    names = ("order",) if values["best"] == "order" else ("order", "embedding_order")
    for name in set(names) - {parameter.name for parameter in scheme.parameters}:
        raise SettingsError(f"{scheme.name} has no {name} to search for.")
    return best_model(
        lambda orders: model_of({**values, **orders}, picture, hiding=hiding),
        names,
        values["p_false_alarm"],
    )


def pixel_trials_of(values: Values, picture: Picture, *, hiding: bool) -> PixelTrials:
    if hiding:
        scheme_of(values["scheme"], hiding=True)
        if values["template"] == "yes":
            raise SettingsError("Bit errors are measured without a template: plot misses instead.")
        if values["watson"] is not None:
            raise SettingsError(
                "End to end, bit errors take a PSNR or a DWR, not a Watson distance."
            )
        values = {**values, "detection": "blind"}
    pipeline = Pipeline.of(picture, values["seed"])
    return PixelTrials(pipeline, contender_of(values), steps_of(values), values["length"])


def contender_of(values: Values) -> Contender:
    """How a curve marks and reads, end to end."""
    for name in ("wnr", "best"):
        if values[name] is not None:
            raise SettingsError(f"{name} applies to coefficients, so it has no use end to end.")
    names = ("scheme", "domain", "mask", "strength", "psnr", "dwr", "amplitude")
    own = fields.given_parameters(values, fields.scheme_parameters(values["scheme"]).values())
    given = {name: values[name] for name in names} | _chosen(values)
    given["parameters"] = own
    given["template"] = values["template"] == "yes" and values["scheme"] != ROBUST
    settings, private = Settings(**given), values["detection"] == "private"
    if private:
        require_private(settings)
    return Contender(settings, values["message"], watson=values["watson"], private=private)


def steps_of(values: Values) -> tuple[Step, ...]:
    """A curve's attacks, end to end: its chain, then its noise, and then its JPEG."""
    if values["noise"] not in (None, "gaussian"):
        raise SettingsError("End to end, give noise that is not Gaussian in the chain.")
    steps = list(chain_of((values["chain"] or "").split()))
    if values["noise_sigma"]:
        steps.append(Step("noise", {"sigma": values["noise_sigma"]}))
    if values["jpeg"]:
        steps.append(Step("jpeg", {"quality": values["jpeg"]}))
    return tuple(steps)


def scheme_of(name: str, *, hiding: bool) -> Scheme:
    table = registry.table(hiding=hiding)
    if name in table:
        return table[name]
    if name == ROBUST:
        raise SettingsError("The robust scheme works on pixels: it has an ROC end to end only.")
    task = "carries no bits" if hiding else "only hides data, so it has no ROC"
    raise SettingsError(f"{name} {task}: choose from {', '.join(table)}.")


def _refuse_unused(values: Values) -> None:
    """Settings that would silently change nothing, although they were meant to."""
    if values["chain"]:
        raise SettingsError("An attack chain needs pixels: choose the host end-to-end.")
    if values["host"] != "picture":
        for name in ("mask", "psnr", "watson"):
            if values[name] not in (None, "none"):
                raise SettingsError(f"A drawn host has no {name}: choose a picture as the host.")
    elif values["domain"] != "dct" and (values["watson"] or values["mask"] not in (None, "none")):
        raise SettingsError("Watson's model belongs to the DCT of 8×8 blocks: choose that domain.")


def _require_suited_to_gaussian(model: Model) -> None:
    rule, name = model.scheme.rule, model.scheme.name
    if rule.amplitude_symbol == "Δ" and rule.reach is Reach.COEFFICIENT:
        raise SettingsError(f"{name} picks a lattice by each sign of w, so w cannot be Gaussian.")
    is_factor = model.embedder.target.magnitudes or model.scheme.statistic.needs_amplitude
    if rule.multiplicative and is_factor and model.embedder.amplitude > _MOST_GAUSSIAN_FACTOR:
        raise SettingsError(
            f"With a Gaussian w, 1 + a·w would turn negative for {name}: choose a weaker mark."
        )


def _law_of(values: Values) -> GGD | Weibull:
    if values["host"] == "weibull":
        return Weibull(values["shape"], values["scale"])
    return GGD(values["shape"], values["sigma"])


def _chosen(values: Values) -> dict[str, Any]:
    """The one setting that chooses among this domain's coefficients."""
    name = DOMAINS[values["domain"]]
    return {name: values[name] if name == "level" else fields.numbers_in(values[name])}


def _selection(values: Values) -> Settings:
    """The domain and its coefficients, checked as they are for marking."""
    if values["host"] != "picture":
        values = {**values, "domain": "dct"}
    settings = Settings(scheme="mss", domain=values["domain"], **_chosen(values))
    is_open = settings.domain == "dct" and settings.positions is None
    return replace(settings, positions=[FIFTH_AC]) if is_open else settings


def _coefficients(picture: Picture, values: Values, mask: str) -> _Coefficients:
    """Kept while the picture lives, since every point of a sweep asks for them again."""
    known, key = _KNOWN.setdefault(picture, {}), (_selection(values), mask)
    if key not in known and len(known) >= _MOST_KNOWN:
        known.clear()
    return known.get(key) or known.setdefault(key, _transformed(picture, *key))


def _transformed(picture: Picture, selection: Settings, mask: str) -> _Coefficients:
    carrier = carrier_for(picture, selection, mask)
    host = carrier.host if selection.domain == "dct" else carrier.host.reshape(1, -1)
    host = np.ascontiguousarray(host)
    if not host.any():
        raise SettingsError("This picture is too small or too flat to have these coefficients.")
    masks = None if mask == "none" else np.ascontiguousarray(carrier.mask)
    return Permuted(host, masks), observe(host, magnitudes=carrier.magnitudes)


def _check_length(length: int, source: Synthetic | Permuted) -> None:
    bands = len(source.host) if isinstance(source, Permuted) else 1
    if length % (2 * bands):
        need = "even" if bands == 1 else f"a multiple of {2 * bands} for {bands} positions"
        raise SettingsError(f"N must be {need}, so that w is balanced, and {length:,} is not.")
    if isinstance(source, Permuted) and length > source.host.size:
        raise SettingsError(
            f"N = {length:,} is more than the {source.host.size:,} such coefficients that this "
            "picture has: lower N, or take more of them."
        )


def _strength_of(values: Values, power: float, picture: Picture | None) -> Values:
    if values["amplitude"] is not None:
        return {"amplitude": values["amplitude"]}
    if values["psnr"] is not None and picture is not None:
        # Each DFT magnitude has a conjugate twin, which changes with it.
        changed = values["length"] * (2 if values["domain"] == "dft" else 1)
        return {"distortion": error_at(values["psnr"]) * math.prod(picture.size) / changed}
    # A Watson distance is approached from a strength that every scheme can reach.
    return {"distortion": power / 10 ** ((10 if values["dwr"] is None else values["dwr"]) / 10)}


def _channel_of(values: Values, distortion: float, magnitudes: bool) -> Channel:
    sigma, kind = values["noise_sigma"], values["noise"]
    if values["wnr"] is not None:
        sigma = math.sqrt(distortion / 10 ** (values["wnr"] / 10))
    shape = values["noise_shape"] if kind == "ggd" else 2.0
    absolute = kind == "absolute" or (kind is None and magnitudes)
    noise = Noise(GGD(shape, sigma), absolute) if sigma else None
    if values["jpeg"] is None:
        return Channel(noise)
    if magnitudes or _selection(values).domain != "dct":
        raise SettingsError(
            "JPEG quantises the DCT of 8×8 blocks, so in other domains it works end to end only."
        )
    steps = block_dct.jpeg_steps(values["jpeg"])[list(positions_of(_selection(values)))]
    return Channel(noise, tuple(steps.tolist() if values["host"] == "picture" else steps[:1]))


def _pilot(model: Model) -> tuple[Array, Array]:
    """Some hosts and their marked versions, the same whatever the seed."""
    host, w, mask = model.draw(np.random.default_rng(0), _pilot_rows(model))
    return host, model.embedder.embed(host, w, mask=mask)


def _pilot_rows(model: Model) -> int:
    return max(_PILOT_COEFFICIENTS // model.length, 4)


def _watson_distance(model: Model, visible: Permuted) -> float:
    """The root mean fourth power, over hosts, of the distance that the mark has."""
    host, marked = _pilot(model)
    _, thresholds = visible.draw(np.random.default_rng(0), len(host), model.length, np.float64)
    return float(np.mean(np.sum(((marked - host) / thresholds) ** 4, axis=-1)) ** 0.25)


def _refitted(model: Model, values: Values, *, marked: bool) -> Tuned:
    """A detector that takes its parameters from attacked data, marked or not (§8.5.1)."""
    received = _pilot(model)[marked]
    model.channel.pass_through(np.random.default_rng(1), received)
    count, target = len(model.bands), model.embedder.target
    in_bands = received.reshape(len(received), count, -1).swapaxes(0, 1).reshape(count, -1)
    target = replace(target, bands=observe(in_bands, magnitudes=target.magnitudes))
    statistic, fitted = model.scheme.statistic, dict(model.embedder.tuning.values)
    for parameter in statistic.parameters:
        if values[parameter.name] is None and parameter.default is None:
            fitted[parameter.name] = statistic.automatic(parameter.name, target, fitted)
    tuning = replace(model.embedder.tuning, values=fitted)
    return replace(model.embedder, tuning=tuning)
