"""The search for the orders that do best in theory (§3.2.6, §5.2.5)."""

import math

import numpy as np

from wmcore.analysis.fields import Values
from wmcore.analysis.model import Model, model_of, scheme_of
from wmcore.analysis.theory import theory_of
from wmcore.arrays import Array
from wmcore.errors import SettingsError
from wmcore.pictures import Picture

_BOUNDS = (math.log(0.1), math.log(6.0))
_TOLERANCE = 0.005


def best_model(values: Values, picture: Picture | None, *, hiding: bool) -> Model:
    """The model of these settings, with the orders that `best` asks to be searched for."""
    from scipy import optimize

    scheme = scheme_of(values["scheme"], hiding=hiding)
    names = ("order",) if values["best"] == "order" else ("order", "embedding_order")
    for name in set(names) - {parameter.name for parameter in scheme.parameters}:
        raise SettingsError(f"{scheme.name} has no {name} to search for.")

    def model_at(logs: Array) -> Model:
        orders = dict(zip(names, np.exp(np.atleast_1d(logs)).tolist(), strict=True))
        return model_of({**values, **orders}, picture, hiding=hiding)

    def cost(logs: Array) -> float:
        try:
            return _log_error(model_at(logs), values["p_false_alarm"])
        except SettingsError:
            return 1.0

    plain = model_of(values, picture, hiding=hiding)
    _log_error(plain, values["p_false_alarm"])
    if len(names) == 1:
        found = optimize.minimize_scalar(cost, bounds=_BOUNDS, options={"xatol": _TOLERANCE})
    else:
        start = np.clip(np.log([plain.bands[0].shape] * 2), _BOUNDS[0] + 0.3, _BOUNDS[1])
        options = {"xatol": _TOLERANCE, "initial_simplex": start - 0.3 * np.eye(3, 2)}
        found = optimize.minimize(
            cost, start, method="Nelder-Mead", bounds=[_BOUNDS] * 2, options=options
        )
    return model_at(found.x)


def _log_error(model: Model, p_false_alarm: float) -> float:
    theory = theory_of(model)
    if theory is None:
        raise SettingsError("The best order is found by theory, and there is none for this case.")
    error: Array | float | None
    if model.scheme.hides_data:
        error = theory.bit_error()
    else:
        error = theory.miss(theory.threshold(np.array([p_false_alarm])))
    return math.log(np.asarray(error).item() + 1e-300)
