"""The pattern is the one that the manual describes."""

import hashlib

import numpy as np
import pytest
from scipy import ndimage

from wmcore.marks import Key, fingerprint


@pytest.mark.parametrize("format", [1, 2])
def test_a_second_writer_of_the_fingerprint_follows_the_manual(format):
    stream = hashlib.shake_256(b"k" * 32 + b"fingerprint/%d/00ff" % format).digest(600)
    stream = stream if format == 1 else hashlib.shake_256(stream[:32]).digest(600)
    signs = 1.0 - 2 * np.unpackbits(np.frombuffer(stream, np.uint8)).reshape(60, 80)
    blurs = ({1: 1, 3: 0.5, 9: -1.5} if format == 1 else {1: 1, 4: 2, 14: -3}).items()
    theirs = sum(
        w * ndimage.gaussian_filter(signs, s, mode="constant", truncate=3) for s, w in blurs
    )
    ours = fingerprint.drawn(fingerprint.signs_of(Key(b"k" * 32), "00ff", format), (60, 80))
    assert ours == pytest.approx(theirs / theirs.std(), abs=1e-3)


def test_a_second_writer_of_the_fine_band_follows_the_manual():
    stream = hashlib.shake_256(b"s" * 32).digest(20 * 10 * (1 + 9) // 8)
    bits = np.unpackbits(np.frombuffer(stream, np.uint8))[20 * 10 :]
    signs = 1.0 - 2 * bits.reshape(30, 60)
    assert fingerprint.fine_size((100, 50), (20, 10)) == (60, 30)
    ours = fingerprint.finely_drawn(fingerprint.seeded(b"s" * 32), 20 * 10, (60, 30))
    theirs = signs - ndimage.uniform_filter(signs, 3, mode="constant")
    assert ours == pytest.approx(theirs, abs=1e-5)


def test_a_second_writer_of_a_tied_seed_follows_the_manual():
    nonce = hashlib.shake_256(b"k" * 32 + b"fingerprint/3/00ff").digest(32)
    text = f"wmstudio/fingerprint/3\n{nonce.hex()}\n00ff\n600x400\n{'ab' * 32}\nZoë"
    tie = fingerprint.Tie("Zoë", (600, 400), "ab" * 32)
    ours = fingerprint.tied_seed(fingerprint.nonce_of(Key(b"k" * 32), "00ff"), "00ff", tie)
    assert ours == hashlib.sha256(text.encode()).digest()
