"""Planes of the sample photos, and maps whose truth is known."""

import cv2
import numpy as np
import pytest
from PIL import Image


@pytest.fixture(scope="module")
def plane_of(samples):
    return lambda name: np.asarray(Image.open(samples / f"{name}.png").convert("L"), np.float32)


@pytest.fixture(scope="module")
def original(plane_of):
    return plane_of("astronaut")


@pytest.fixture
def turned(original):
    """The original turned and scaled about its middle, and the true map onto that."""

    def turn(degrees, scale):
        matrix = cv2.getRotationMatrix2D((256, 256), degrees, scale)
        plane = cv2.warpAffine(original, matrix, (512, 512), flags=cv2.INTER_CUBIC)
        return plane, np.vstack([matrix, (0, 0, 1)])

    return turn
