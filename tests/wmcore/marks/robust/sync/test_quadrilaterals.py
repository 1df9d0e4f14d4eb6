import numpy as np
import pytest

from wmcore.marks.robust.sync.quadrilaterals import edges_of


@pytest.mark.parametrize(("margin", "is_page"), [(5, False), (60, True)])
def test_a_thin_frame_is_no_sign_of_a_page(margin, is_page):
    pixels = np.full((600, 900, 1), 250, np.uint8)
    pixels[margin:-margin, margin:-margin] = 90
    edges = edges_of(pixels, 1)
    assert edges.boxed == edges.ruled == is_page
    corners = [(margin, margin), (900 - margin, 600 - margin)]
    assert edges.quadrilaterals[0][::2] == pytest.approx(np.array(corners), abs=1.5)
