"""What a model's error rates are, by trial.

Hosts are drawn, marked, sent through a channel and tallied, on several threads. `PixelTrials`
does the same through real pixels.
"""

from wmcore.analysis.simulation import trials
from wmcore.analysis.simulation.channel import Channel, Noise
from wmcore.analysis.simulation.draws import Held, Permuted, Synthetic
from wmcore.analysis.simulation.end_to_end import PixelTrials
from wmcore.analysis.simulation.model import Model
from wmcore.analysis.simulation.trials import Trial
from wmcore.analysis.simulation.workers import Chunk, advance

__all__ = [
    "Channel",
    "Chunk",
    "Held",
    "Model",
    "Noise",
    "Permuted",
    "PixelTrials",
    "Synthetic",
    "Trial",
    "advance",
    "trials",
]
