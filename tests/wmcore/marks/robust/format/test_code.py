import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmcore.marks.keys import Key
from wmcore.marks.payload import Payload
from wmcore.marks.robust.format import code, keyed
from wmcore.marks.robust.format.frame import FRAME_BITS, Frame, pack, unpack

KEY, OTHER = Key(b"k" * 32), Key(b"o" * 32)
texts = st.text(max_size=16).map(str.encode).filter(lambda data: len(data) <= 16).map(Payload)
ids = st.binary(min_size=16, max_size=16).map(lambda data: Payload(data, is_id=True))
frames = st.builds(Frame, texts | ids, st.floats(0.7, 40), st.booleans())


@given(frames)
def test_a_frame_comes_back_only_under_its_key(frame):
    bits = pack(frame, KEY)
    back = unpack(bits, KEY)
    assert (back.payload, back.is_coarse) == (frame.payload, frame.is_coarse)
    assert back.cell == pytest.approx(frame.cell, rel=0.0022)
    assert unpack(bits, OTHER) is None


@pytest.mark.parametrize("payload", [Payload(b"\0"), Payload(b""), Payload(b"\xff" * 16, True)])
def test_payloads_that_look_like_padding(payload):
    assert unpack(pack(Frame(payload, 1), KEY), KEY).payload == payload


def test_the_tag_covers_every_bit_but_the_layer():
    bits = pack(Frame(Payload(b"hello"), 1), KEY)
    flipped = bits ^ np.eye(FRAME_BITS, dtype=np.uint8)
    assert [place for place, word in enumerate(flipped) if unpack(word, KEY)] == [0]


@given(texts | ids)
def test_the_coarse_layer_turns_into_the_main_one(payload):
    main, coarse = (keyed.sinusoid_values(KEY, Frame(payload, 2, flag)) for flag in (False, True))
    assert not np.allclose(coarse, main)
    assert np.allclose(keyed.as_main_layer(KEY, coarse), main)


def successes(snr, trials=40):
    """How often the quick guess, and any word of the list, is right on a Gaussian channel."""
    rng, quick, listed = np.random.default_rng(1), 0, 0
    for _ in range(trials):
        bits = rng.integers(0, 2, FRAME_BITS, np.uint8)
        received = 1.0 - 2 * code.encode(bits) + rng.normal(0, snr**-0.5, code.CODE_BITS)
        right = [np.array_equal(word, bits) for word in code.decode(2 * snr * received, FRAME_BITS)]
        assert len(right) <= code.MOST_WORDS
        quick, listed = quick + right[0], listed + any(right)
    return quick / trials, listed / trials


def test_the_list_decodes_within_two_decibels_of_capacity():
    shannon = 2 ** (2 * FRAME_BITS / code.CODE_BITS) - 1
    quick, listed = successes(shannon * 10**0.2)
    assert listed >= 0.95
    assert quick < listed


def test_the_quick_guess_is_enough_in_light_noise():
    assert successes(2.0, trials=10)[0] == 1
