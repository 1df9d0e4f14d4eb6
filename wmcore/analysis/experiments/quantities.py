"""What a panel can plot."""

from collections.abc import Callable
from dataclasses import dataclass

from wmcore.analysis.laws import Hypotheses
from wmcore.analysis.simulation import Model, Trial, trials
from wmcore.analysis.theory import exact_of, theory_of
from wmcore.base import SettingsError
from wmcore.hosts import Host

Prediction = Callable[[Model], Hypotheses | float | None]


@dataclass(frozen=True)
class Quantity:
    """A plotted quantity. A `swept` one has a value for each step of a sweep.

    `hides` picks the schemes' data-hiding forms. A `rate` is a probability, on a log scale. One
    that `fits` is that measure of a law fitted to each trial's attacked data.
    """

    title: str
    label: str
    theory: Prediction
    exact: Prediction | None = None
    trial: Trial | None = None
    swept: bool = True
    hides: bool = False
    rate: bool = False
    fits: Callable[[Host], float] | None = None

    @property
    def detects(self) -> bool:
        """Whether it follows from the statistic's laws under H0 and H1."""
        return self.trial is trials.statistics


def _detecting(title: str, label: str, *, swept: bool = False, rate: bool = False) -> Quantity:
    return Quantity(title, label, theory_of, exact_of, trials.statistics, swept, rate=rate)


def _bit_error(laws_of: Callable[[Model], Hypotheses | None]) -> Prediction:
    return lambda model: (laws := laws_of(model)) and laws.bit_error()


def _order(model: Model) -> float:
    if "order" not in model.detector.tuning.values:
        raise SettingsError(f"{model.scheme.name} has no order ξ: choose a scheme such as mss.")
    return model.detector.tuning.in_band("order")


QUANTITIES = {
    "roc": _detecting("ROC: misses", "Probability of a miss", rate=True),
    "detection": _detecting("ROC: detections", "Probability of detection"),
    "densities": _detecting("Densities of the statistic", "Density"),
    "miss": _detecting("Miss rate", "Probability of a miss", swept=True, rate=True),
    "bit_error": Quantity(
        "Bit error rate",
        "Probability of a bit error",
        _bit_error(theory_of),
        _bit_error(exact_of),
        trials.bit_errors,
        hides=True,
        rate=True,
    ),
    "distortion": Quantity(
        "Embedding distortion",
        "Distortion D_w",
        lambda model: model.embedder.distortion,
        trial=trials.distortions,
    ),
    "mvr": Quantity("Mean-variation ratio", "MVR", lambda model: model.bands[0].mvr(_order(model))),
    "order": Quantity(
        "Decoder's order and fitted shape",
        "Order ξ, or fitted shape",
        _order,
        trial=trials.shapes,
        hides=True,
    ),
    "fitted_shape": Quantity(
        "Fitted shape", "Fitted shape c", lambda model: None, fits=lambda band: band.shape
    ),
    "fitted_scale": Quantity(
        "Fitted Cauchy scale",
        "Fitted Cauchy scale γ",
        lambda model: None,
        fits=lambda band: band.cauchy_scale,
    ),
}
