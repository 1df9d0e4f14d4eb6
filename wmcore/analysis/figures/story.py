"""A path of a few figures that tell the dissertation's story, each with something to try."""

from dataclasses import replace
from functools import cache

from wmcore.analysis.experiments import Experiment
from wmcore.analysis.figures import gallery
from wmcore.analysis.figures.gallery import Preset

# Each step's figure or panel, its lesson, and its two sentences.
_STEPS = (
    (
        "1.3-privatea",
        "The picture is the noise",
        "Compare the blind detectors with the private one, which subtracts the original and "
        "misses far less. Then drag Noise sigma up to 30, where the original is worth little.",
    ),
    (
        "3.3b",
        "Add the mark, or multiply?",
        "Drag Shape down to 0.7, a peaked host, and the additive rule makes fewer errors. Drag it "
        "up to 2, a Gaussian host, and the multiplicative rule does.",
    ),
    (
        "4.2",
        "Cancel the host",
        "Click the row of emss, which cancels the host's share of the statistic and leaves a "
        "spike. Drag the threshold across the spike, and its misses jump from none to all.",
    ),
    (
        "6.1b",
        "Let the host help",
        "Drag the threshold into the gap that ds-ass opens by giving the mark the host's sign, and "
        "nothing is missed. Then drag WNR down to −10 dB, and watch noise fill the gap.",
    ),
    (
        "6.2b",
        "What double-sided gains",
        "Set the false-alarm rate to 0.01, where ds-ass misses thousands of times less often than "
        "ass-cor. Drag WNR down to −20 dB, and most of that gain is gone.",
    ),
    (
        "8.10a",
        "Hide it from the eye",
        "Click the ROC near 0.01: under Watson's mask, the detectors that model the host trail "
        "even the correlator. Drag JPEG down to 50, and ds-ass still leads.",
    ),
)
# Its law is a spike, beside which the gap that the step is about could hardly be seen.
_LEFT_OUT = "ds-ass-hir"


@cache
def steps() -> tuple[Preset, ...]:
    """Return the path's presets, titled by their lessons and described by what to try."""
    return tuple(
        Preset(name, lesson, replace(_figure(name), description=advice))
        for name, lesson, advice in _STEPS
    )


def place_of(experiment: Experiment) -> int | None:
    """Return which step an experiment is, counted from 0. An edited step is still that step."""
    advices = [advice for *_, advice in _STEPS]
    return advices.index(experiment.description) if experiment.description in advices else None


def _figure(name: str) -> Experiment:
    experiment = gallery.load(name)
    (panel,) = experiment.panels
    curves = [each for each in panel.curves if panel.values(each)["scheme"] != _LEFT_OUT]
    return replace(experiment, panels=[replace(panel, curves=curves)])
