import numpy as np
import pytest

from wmcore.hosts import block_dct, carrier_of, watson
from wmcore.pictures import read
from wmcore.pictures.luminance import luminance


@pytest.mark.parametrize(
    ("name", "with_luminance", "with_contrast"),
    [("kodim01", 1.1481, 10.1029), ("kodim23", 1.1396, 4.3102)],
)
def test_mean_masks_match_the_reference(corpus, name, with_luminance, with_contrast):
    plane = luminance(read(corpus / "photos" / f"{name}.png"))
    means = [carrier_of(plane, positions=[5], mask=mask).mask.mean() for mask in watson.MASKS]
    assert means == pytest.approx([1, 1.16, with_luminance, with_contrast], abs=1e-4)


def test_masks_follow_equations_8_1_and_8_2():
    blocks = np.zeros((2, 8, 8))
    blocks[:, 0, 0] = 400, 1200
    blocks[1, 0, 2] = -50
    brighter = 1.16 * 1.5**0.649
    assert watson.thresholds(blocks, "contrast")[:, 0, 2] == pytest.approx(
        [1.16 * 0.5**0.649, 50**0.7 * brighter**0.3]
    )


def test_black_blocks_still_allow_a_change():
    plane = np.zeros((8, 16))
    plane[:, 8:] = 200
    assert watson.thresholds(block_dct.blocks(plane), "contrast").min() > 0.1
    assert np.isfinite(watson.thresholds(block_dct.blocks(plane * 0), "contrast")).all()


def test_distance_pools_just_noticeable_changes_with_the_fourth_power():
    original = block_dct.blocks(np.full((32, 32), 128.0))
    changed = original.copy()
    changed[:, 0, 2] += 3 * 1.16
    assert watson.distance(original, changed) == pytest.approx(3 * 16**0.25, 1e-4)
