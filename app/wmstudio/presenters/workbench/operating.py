"""Each scheme at the chosen false-alarm rate, in words and figures."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Literal

import numpy as np

from wmcore.analysis.pipeline import WITHDRAWN, Comparison, Roc
from wmcore.base import SettingsError
from wmcore.marks import MEASURES, mask_of
from wmcore.schemes import Equation, equations_of
from wmstudio.presenters import wording
from wmstudio.presenters.rates import EQUAL_ERROR, WAITING, WIDEST_RATE, Entry, in_words
from wmstudio.presenters.workbench.live import Edge, Result

# Each heading with its widest usual text, or "" for the column that takes what is left.
COLUMNS = {
    "Scheme": "",
    "PSNR": "≠ 00.0 dB",
    "Watson": "≠ 00.0",
    "Threshold": "00.00",
    "Misses": WIDEST_RATE,
    "Real keys": "000 of 000 missed",
    "Equal error": WIDEST_RATE,
    "Your key": "",
}
# A mark whose PSNR (dB) or Watson distance (as a share) is further off is flagged as unequal.
_UNEQUAL_DB, _UNEQUAL_SHARE = 0.3, 0.06


def row_of(result: Result, first: Result, comparison: Comparison, rate: float) -> list[Entry]:
    """The cells after the scheme's name."""
    roc = result.roc
    if result.error:
        return [*[Entry("–")] * 6, Entry(result.error, "error")]
    if roc is None or result.psnr is None or result.watson is None:
        return [*[Entry(WAITING)] * 6, Entry("Reading…")]
    (threshold,) = roc.threshold(np.array([rate]))
    unknown = Entry("unknown" if roc.keys else WAITING, tip="So rare a rate takes more keys.")
    own = _own_key(result, threshold, rate)
    is_easier = comparison.message and not roc.contender.message
    return [
        *_strengths(result.psnr, result.watson, first, comparison),
        unknown if np.isnan(threshold) else Entry(f"{threshold:.2f}"),
        _misses(roc, rate),
        _real_keys(roc, threshold, result.planned_keys),
        _equal_error(roc),
        own._replace(text=f"{own.text}; carries no message") if is_easier else own,
    ]


def edge_in_words(name: str, edge: Edge, comparison: Comparison) -> tuple[str, str]:
    """What is said of a mark that is off the plot, and the title of the button that mends it."""
    if edge.strength is None:
        return f"{name} is lost at any strength.", ""
    if edge.spare < 0:
        return f"{name} is {-edge.spare:.1f} dB too faint.", "Strengthen it to the edge"
    if comparison.measure == "psnr" and edge.strength == MEASURES[0].high:
        if edge.spare < 0.5:
            return f"{name} holds even at {edge.strength:g} dB: attack it harder.", ""
        return f"{name} has over {edge.spare:.0f} dB to spare.", "Weaken it to the limit"
    return f"{name} has {edge.spare:.1f} dB to spare.", "Weaken it to the edge"


def withdrawals(results: Sequence[Result]) -> str:
    """A sentence on the predictions that real keys have contradicted, if there are any."""
    names = [each.name for each in results if each.roc and each.roc.unpredicted == WITHDRAWN]
    return (
        f"Real keys disagree: the prediction for {', '.join(names)} is withdrawn." if names else ""
    )


def equations(comparison: Comparison, index: int) -> list[Equation]:
    try:
        contender = comparison.unscaled(index)
    except SettingsError:
        return []
    if (scheme := contender.scheme) is None:
        return []
    return equations_of(scheme, masked=mask_of(contender.settings, scheme) != "none")


def differences(comparison: Comparison) -> str:
    """Whatever the schemes do not have in common besides themselves, in sentences."""
    contenders = {}
    for index, name in enumerate(comparison.names):
        with suppress(SettingsError):
            contenders[name] = comparison.unscaled(index)
    masks = {
        name: mask_of(each.settings, each.scheme) if each.scheme else "its own"
        for name, each in contenders.items()
    }
    sentences = []
    if len(set(masks.values())) > 1:
        listed = ", ".join(f"{name} {mask}" for name, mask in masks.items())
        sentences.append(f"The masks differ: {listed}.")
    bare = [name for name, each in contenders.items() if not each.message]
    if comparison.message and bare:
        sentences.append(f"No message is carried by {', '.join(bare)}.")
    return " ".join(sentences)


def remark_on(comparison: Comparison, index: int) -> str:
    """What might mislead about one scheme."""
    try:
        scheme = comparison.unscaled(index).scheme
    except SettingsError as error:
        return str(error)
    if scheme is None or scheme.hides_data or scheme.rule.amplitude_symbol == "a":
        return ""
    return (
        f"Each key's mark gets the {scheme.rule.amplitude_symbol} that meets the strength, which "
        "makes it much like ds-ass. A DWR in the Lab holds it fixed."
    )


def _strengths(psnr: float, watson: float, first: Result, comparison: Comparison) -> list[Entry]:
    cells = [
        Entry(wording.decibels(psnr)),
        Entry(f"{watson:.1f}" if watson >= 1 else f"{watson:.2f}"),
    ]
    if comparison.measure == "watson":
        column, is_off = 1, abs(watson / comparison.strength - 1) > _UNEQUAL_SHARE
    else:
        wanted = comparison.strength if comparison.own_strength is None else first.psnr or psnr
        column, is_off = 0, abs(psnr - wanted) > _UNEQUAL_DB
    if is_off:
        tip = "This mark could not be made at the common strength, so the comparison is unequal."
        cells[column] = Entry(f"≠ {cells[column].text}", "warning", tip)
    return cells


def _misses(roc: Roc, rate: float) -> Entry:
    rates = np.array([rate])
    if (predicted := roc.predicted(rates)) is not None:
        return Entry(in_words(predicted[0]), tip="Predicted for all keys, from a few passes.")
    why = f"There is no prediction for all keys: {roc.unpredicted}."
    tone: Literal["warning", "plain"] = "warning" if roc.unpredicted == WITHDRAWN else "plain"
    if (measured := roc.measured(rates)) is None:
        return Entry(WAITING, tone, why)
    miss, low, high = (float(each[0]) for each in measured)
    if np.isnan(miss):
        most = in_words(float(roc.missed_by_bound(rate).high))
        return Entry(f"≤ {most}", tone, f"At the detector's proven threshold, with 95%. {why}")
    text = in_words(miss) if miss else f"≤ {in_words(high)}"
    return Entry(text, tone, f"Measured: {low:.2g} to {high:.2g}, with 95%. {why}")


def _real_keys(roc: Roc, threshold: float, planned: int) -> Entry:
    scores = roc.contender.scores_of(roc.statistics[1])
    tip = f"{scores.size} of {planned} fresh keys have gone through the pixels."
    if not scores.size or np.isnan(threshold):
        return Entry(wording.counted(scores.size, "key") if scores.size else WAITING, tip=tip)
    return Entry(f"{np.count_nonzero(scores <= threshold)} of {scores.size} missed", tip=tip)


def _equal_error(roc: Roc) -> Entry:
    if (rate := roc.equal_error_rate) is None:
        return Entry(WAITING, tip=EQUAL_ERROR)
    return Entry(in_words(rate) if rate or roc.prediction else "none seen", tip=EQUAL_ERROR)


def _own_key(result: Result, threshold: float, rate: float) -> Entry:
    assert result.response is not None
    found = result.response.detection
    is_found = found.p_false_alarm <= rate if np.isnan(threshold) else found.score > threshold
    bound = wording.probability(found.p_false_alarm)
    tip = " ".join([f"A wrong key scores this with a chance of at most {bound}.", *result.warnings])
    score = f"score {found.score:.2f}"
    if not is_found:
        return Entry(f"✗ missed, {score}", "error", tip)
    undone = f"; {found.undone}" if found.undone else ""
    if found.message:
        return Entry(f"✓ read “{found.message}”{undone}", "good", tip)
    if result.roc and result.roc.contender.message:
        return Entry(f"◐ message lost, {score}", "warning", tip)
    return Entry(f"✓ found, {score}{undone}", "good", tip)
