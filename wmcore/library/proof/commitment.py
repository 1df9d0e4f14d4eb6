"""What a timestamp covers of one copy: its record, as the very bytes that a case shows."""

import hashlib
import json
import secrets
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from sqlite3 import Connection

import numpy as np

from wmcore.library.matching import reduction
from wmcore.library.records import Copy
from wmcore.library.store import queries, ties
from wmcore.marks import Key, fingerprint


@dataclass(frozen=True)
class Commitment:
    """Two JSON texts. The `record` has the hash of the `details`, which a case may therefore
    leave out if they speak of other recipients. Each has a salt, so its hash gives no name away."""

    record: str
    details: str

    @classmethod
    def of(cls, rows: Connection, copy: Copy, key: Key) -> "Commitment":
        details = _salted({"original": copy.original, "note": copy.note, "message": copy.message})
        format = queries.fingerprint_format(rows, copy.id)
        tied = [each.tie for each in ties.fingerprints_of(rows, copy.id) if each.tie]
        shown = [{"size": tie.size, "sha256": tie.sha256} for tie in tied]
        nonce = fingerprint.nonce_of(key, copy.id)
        # A verifier derives each picture's seed. The first one's is shown, as in case format 1.
        seed = (
            fingerprint.tied_seed(nonce, copy.id, tied[0])
            if tied
            else fingerprint.seed_of(key, copy.id)
        )
        record: dict[str, object] = {
            "copy": copy.id,
            "recipient": tied[0].recipient if tied else copy.recipient,
            "made": copy.made,
            "sha256": copy.sha256,
            "remade": [asdict(each) for each in copy.remade],
            "original_sha256": copy.original_sha256,
            "reduced_originals": shown or list(_untied_originals(rows, copy, key, format)),
            "seed": seed.hex() if format > 1 else None,
            "nonce": nonce.hex() if tied else None,
            "details_sha256": sha256(details.encode()),
        }
        return cls(_salted(record), details)

    @classmethod
    def stored_as(cls, leaf: str) -> "Commitment":
        return cls(**json.loads(leaf))

    def covers(self, plane: bytes) -> bool:
        """Tell whether the record lists this reduced original."""
        listed = json.loads(self.record)["reduced_originals"]
        return sha256(plane) in [each["sha256"] for each in listed]

    @property
    def stored(self) -> str:
        return json.dumps(asdict(self))


def _untied_originals(
    rows: Connection, copy: Copy, key: Key, format: int
) -> Iterator[dict[str, object]]:
    for number in queries.pictures_of(rows, copy.id):
        if original := queries.reduced_original(rows, number):
            listed: dict[str, object] = {"size": original.size, "sha256": sha256(original.plane)}
            if format == 1:
                listed["signs_sha256"] = sha256(signs_file(key, copy.id, original.plane))
            yield listed


def signs_file(key: Key, copy: str, plane: bytes) -> bytes:
    """The signs of a fingerprint of format 1, which has no seed that could be shown."""
    return np.packbits(
        fingerprint.signs_of(key, copy, 1).bits(reduction.decoded(plane).size)
    ).tobytes()


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _salted(values: dict[str, object]) -> str:
    return json.dumps(values | {"salt": secrets.token_hex(16)}, ensure_ascii=False, indent=1) + "\n"
