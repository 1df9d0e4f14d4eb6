"""A hash tree, by which one timestamp covers many records and a proof shows only one of them.

Leaves and nodes have different prefixes, as in RFC 6962. A node hashes its children's hexadecimal
digits, so that a shell can follow a proof.
"""

import hashlib
import re
import secrets
from collections.abc import Sequence

# Every tree has this depth, so a proof does not tell how many records there were.
DEPTH = 24
_STEP = re.compile(r"(left|right) ([0-9a-f]{64})")


def leaf_of(record: bytes) -> str:
    return hashlib.sha256(b"\0" + record).hexdigest()


def grown(leaves: Sequence[str]) -> tuple[str, list[str]]:
    """The root, and each leaf's proof: a line for each level, with the sibling's side and hash.

    A missing sibling is random, and so is each side, so a proof tells nothing of a leaf's place.
    """
    level, levels = list(leaves), []
    for _ in range(DEPTH):
        if len(level) % 2:
            level.append(secrets.token_hex(32))
        swaps = [secrets.randbits(1) for _ in level[::2]]
        levels.append((level, swaps))
        level = [
            _node(level[2 * n + swap], level[2 * n + 1 - swap]) for n, swap in enumerate(swaps)
        ]
    [root] = level

    def proof(place: int) -> str:
        lines = []
        for hashes, swaps in levels:
            side = "right" if place % 2 == swaps[place // 2] else "left"
            lines.append(f"{side} {hashes[place ^ 1]}\n")
            place //= 2
        return "".join(lines)

    return root, [proof(place) for place in range(len(leaves))]


def root_of(record: bytes, proof: str) -> str:
    """Where a proof leads. A line that is no step raises `ValueError`."""
    hash = leaf_of(record)
    for line in proof.splitlines():
        if (step := _STEP.fullmatch(line)) is None:
            raise ValueError(line)
        hash = _node(step[2], hash) if step[1] == "left" else _node(hash, step[2])
    return hash


def _node(left: str, right: str) -> str:
    return hashlib.sha256(f"\1{left}{right}".encode()).hexdigest()
