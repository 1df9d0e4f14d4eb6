import numpy as np
import pytest
from PIL import Image, ImageOps

from wmcore.pictures.geometry import turned


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("shape", [(257, 5, 3), (1, 130), (300, 1)])
def test_each_orientation_is_applied_as_pillow_applies_it(orientation, shape):
    samples = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    image = Image.fromarray(samples)
    image.getexif()[274] = orientation
    assert np.array_equal(turned(samples, orientation), ImageOps.exif_transpose(image))
