"""The operating point, as the Workbench and the Lab both choose it and put it into a table."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from wmcore.analysis.plots import Style, power_of_ten
from wmcore.base import Parameter
from wmstudio.presenters import wording

FALSE_ALARM = Parameter("p_false_alarm", "The false-alarm rate to work at", 1e-3, 1e-12, 0.5)
AXES = {"log": "Logarithmic", "probit": "Probit (DET)", "linear": "Linear"}
EQUAL_ERROR = "The rate at which misses and false alarms are as likely."
WAITING = "…"
# No law is trusted below this power of ten.
_RAREST = -12
WIDEST_RATE = f"under {power_of_ten(_RAREST)}"


class Entry(NamedTuple):
    """A cell of the table."""

    text: str
    tone: Literal["plain", "good", "warning", "error"] = "plain"
    tip: str = ""


class Row(NamedTuple):
    name: str
    style: Style
    entries: Sequence[Entry]


def in_words(rate: float) -> str:
    return wording.probability(rate) if rate >= 10.0**_RAREST else WIDEST_RATE
