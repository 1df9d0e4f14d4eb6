"""Edits that a marked picture may suffer.

Each is a pure function with an explicit random generator. `ATTACKS` lists them with their
parameters, and a chain of `Step`s applies them in turn.
"""

from wmcore.attacks.catalogue import ATTACKS, PRESETS, UNLIKE_PILLOW, Attack
from wmcore.attacks.chain import Step, apply_chain, attack, chain_of, file_of_last_step

__all__ = [
    "ATTACKS",
    "PRESETS",
    "UNLIKE_PILLOW",
    "Attack",
    "Step",
    "apply_chain",
    "attack",
    "chain_of",
    "file_of_last_step",
]
