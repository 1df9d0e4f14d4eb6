"""Edits that a marked picture may suffer: pure functions with an explicit random generator."""

from wmcore.attacks.catalogue import ATTACKS, PRESETS, Attack
from wmcore.attacks.chain import Step, apply_chain, attack, chain_of

__all__ = ["ATTACKS", "PRESETS", "Attack", "Step", "apply_chain", "attack", "chain_of"]
