import numpy as np
import pytest

from wmcore.marks.robust.sync import straightening
from wmcore.marks.robust.sync.views import Views
from wmcore.pictures import Picture, geometry


@pytest.mark.parametrize("shift", [(0, 0), (-900, -500), (1500, 900)])
def test_an_outline_in_a_large_picture_gets_the_same_window_from_a_part_as_from_the_whole(shift):
    grain = np.random.default_rng(0).normal(128, 4, (500, 750)).astype(np.float32)
    views = Views(Picture(geometry.resized(grain, (3000, 2000)).astype(np.uint8)[..., None]))
    corners = np.array([(700, 400), (1900, 480), (1850, 1300), (760, 1250)], float) + shift
    [from_part] = straightening.by_edges(views, [-2], [corners])
    views.residual(from_part.size)
    [from_whole] = straightening.by_edges(views, [-2], [corners])
    assert np.corrcoef(from_part.window.ravel(), from_whole.window.ravel())[0, 1] > 0.95
