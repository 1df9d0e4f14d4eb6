"""The search for the orders that do best in theory (§3.2.6, §5.2.5)."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from wmcore.analysis.simulation import Model
from wmcore.analysis.theory.formulas import theory_of
from wmcore.base import Array, SettingsError

_BOUNDS = (math.log(0.1), math.log(6.0))
_TOLERANCE = 0.005


def best_model(
    model_with: Callable[[dict[str, float]], Model], names: Sequence[str], p_false_alarm: float
) -> Model:
    """Of the models with any values of the orders `names`, the one that errs least in theory."""
    from scipy import optimize

    def model_at(logs: Array) -> Model:
        return model_with(dict(zip(names, np.exp(np.atleast_1d(logs)).tolist(), strict=True)))

    def cost(logs: Array) -> float:
        try:
            return _log_error(model_at(logs), p_false_alarm)
        except SettingsError:
            return 1.0

    plain = model_with({})
    _log_error(plain, p_false_alarm)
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
