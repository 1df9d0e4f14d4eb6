"""The stored format: old files, and a second writer that follows docs/internals/formats.md."""

import hashlib
import json
import math
from pathlib import Path

import numpy as np
import pytest

from wmcore.marks import robust
from wmcore.marks.keys import Key
from wmcore.pictures import Picture, read

STORED = Path(__file__).parents[4] / "fixtures" / "robust" / "v1"
MARKS = json.loads((STORED / "marks.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("mark", MARKS, ids=lambda mark: mark["file"])
def test_stored_marks_are_read(mark):
    found = robust.detect(read(STORED / mark["file"]), Key.of(mark["key"]))
    assert (found.verdict, found.message, found.id) == ("read", mark["message"], mark["id"])


def second_writer(passphrase, data, *, is_id, coarse, cell, size):
    secret = hashlib.scrypt(passphrase, salt=b"wmstudio/key/1", n=16384, r=8, p=1, dklen=32)

    def stream(label, length):
        return hashlib.shake_256(secret + b"robust/1/" + label.encode()).digest(length)

    def bits(data):
        return [byte >> place & 1 for byte in data for place in range(7, -1, -1)]

    def words(label, count):
        return [int.from_bytes(stream(label, 8 * i + 8)[-8:], "little") for i in range(count)]

    header = 1024 * is_id + round(160 * math.log2(2 * cell))
    body = header.to_bytes(2, "big") + data + b"\xff" * (16 - len(data))
    frame = [coarse, *bits(body + stream("tag/" + body.hex(), 4))[5:]]
    ranked = sorted(range(512), key=lambda i: sum(2 ** (j / 4) for j in range(9) if i >> j & 1))
    inputs = dict(zip(sorted(ranked[-172:]), frame, strict=True))
    codeword = [sum(bit for i, bit in inputs.items() if i & n == n) % 2 for n in range(512)]
    order = sorted(range(512), key=words("order", 512).__getitem__)
    sent = (codeword[n] ^ flip for n, flip in zip(order, bits(stream("flips", 64)), strict=True))
    pilots = iter(bits(stream("pilots", 20)))

    turn, *shape = [(word >> 11) / 2**53 for word in words("lattice", 4)]
    a, b, c = (0.06 * (value - 0.5) for value in shape)
    cos, sin = math.cos(2 * math.pi * turn), math.sin(2 * math.pi * turn)
    lattice = 64 * np.array([[cos, -sin], [sin, cos]]) @ [[1 + a + b, c], [c, 1 + a - b]]
    pixels = np.stack(np.meshgrid(*(np.arange(side) - (side - 1) / 2 for side in size)), axis=-1)
    places = pixels @ np.linalg.inv(cell * (2.2 if coarse else 1) * lattice).T

    half_plane = [(x, y) for x in range(16) for y in range(-15, 16) if x > 0 or y > 0]
    lines = sorted((x * x + y * y, x, y) for x, y in half_plane if 25 <= x * x + y * y <= 233)
    total = np.zeros(size[::-1])
    for index, (_, x, y) in enumerate(lines):
        source = pilots if index * 80 % 336 < 80 else sent
        angle = 2 * np.pi * places @ (x, y)
        total += (1 - 2 * next(source)) * np.cos(angle) - (1 - 2 * next(source)) * np.sin(angle)
    return Picture(np.rint(128 + total / 9).astype(np.uint8))


@pytest.mark.parametrize("coarse", [0, 1])
def test_a_second_writer_is_read_in_place(coarse):
    picture = second_writer(b"abc", b"hello", is_id=0, coarse=coarse, cell=1, size=(320, 300))
    found = robust.detect(picture, Key.of("abc"), quick=True)
    assert (found.message, found.undone) == ("hello", "")


def test_a_second_writer_may_choose_any_cell():
    data = bytes(range(240, 256))
    picture = second_writer(b"abc", data, is_id=1, coarse=0, cell=1.3, size=(320, 300))
    found = robust.detect(picture, Key.of("abc"))
    assert (found.id, found.undone) == (data.hex(), "")
