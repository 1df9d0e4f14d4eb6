import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy.fft import dctn

from wmcore.hosts import block_dct


def test_matches_scipy_block_by_block():
    plane = np.random.default_rng(0).uniform(0, 255, (19, 27))
    blocks = block_dct.blocks(plane)
    assert blocks.shape == (6, 8, 8)
    np.testing.assert_allclose(blocks[4], dctn(plane[8:16, 8:16], norm="ortho"), atol=1e-3)


def test_zigzag_starts_as_in_the_jpeg_standard():
    assert block_dct.ZIGZAG[:10].tolist() == [0, 1, 8, 16, 9, 2, 3, 10, 17, 24]
    assert block_dct.ZIGZAG[-3:].tolist() == [55, 62, 63]


@given(st.integers(8, 50), st.integers(8, 50))
def test_inverse_restores_the_whole_blocks_and_leaves_the_rest_zero(height, width):
    plane = np.random.default_rng(1).uniform(0, 255, (height, width))
    expected = np.zeros_like(plane)
    whole = np.s_[: height // 8 * 8, : width // 8 * 8]
    expected[whole] = plane[whole]
    restored = block_dct.inverse(block_dct.forward(plane), plane.shape)
    np.testing.assert_allclose(restored, expected, atol=1e-3)


@pytest.mark.parametrize("quality", [3, 30, 50, 77, 100])
def test_jpeg_steps_are_those_that_libjpeg_writes(quality):
    buffer = io.BytesIO()
    Image.new("L", (8, 8)).save(buffer, "JPEG", quality=quality)
    table = np.array(Image.open(buffer).quantization[0])
    np.testing.assert_array_equal(block_dct.jpeg_steps(quality), table[block_dct.ZIGZAG])
