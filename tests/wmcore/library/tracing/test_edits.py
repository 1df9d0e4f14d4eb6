"""A finding names the edits that were made, and no others."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

import wmcore
from wmcore import attack


def finding_in(studio, image):
    [finding] = studio.library.trace(attack(image, "jpeg:quality=85"), quick=True).findings
    assert [each.copy.recipient for each in finding.copies] == ["Ann"]
    return finding


def oval(size, box):
    mask = Image.new("L", size)
    ImageDraw.Draw(mask).ellipse(box, 255)
    return mask


@pytest.mark.parametrize("ground", ["paper", "text", "photo"])
def test_a_rectangle_on_a_page_is_cropped_by_its_true_share_and_nothing_else(studio, ground):
    page = Image.new("RGB", (800, 700), "#f2efe8")
    if ground == "text":
        page = studio.captioned(
            page, "Lorem ipsum dolor sit amet, consectetur elit sed\n" * 16, (5, 5), 34
        )
    if ground == "photo":
        page = ImageOps.fit(studio.photo("camera"), page.size)
    page.paste(studio.photo("coffee", "Ann").crop((130, 70, 470, 289)), (230, 210))
    finding = finding_in(studio, page)
    assert (finding.undone, finding.changes) == ("cropped to 31%", ())
    assert cv2.boundingRect(np.int32(finding.region)) == pytest.approx((230, 210, 340, 219), abs=4)


def test_bars_over_a_picture_are_no_crop(studio):
    meme = studio.photo("coffee", "Ann")
    meme.paste("#d02020", (0, 300, 600, 400))
    assert finding_in(studio, ImageOps.expand(meme, (0, 100, 0, 0), "white")).undone == ""


def test_a_new_background_is_no_bend_and_no_wear(empty_studio):
    studio, subject = empty_studio, oval((600, 400), (160, 60, 440, 340))
    white, green = (Image.new("RGB", (600, 400), each) for each in ("white", "#2e8b47"))
    shot = Image.composite(studio.photo("coffee"), white, subject)
    _, saved = studio.hand_out(studio.saved("product.png", shot), "Ann")
    finding = finding_in(studio, Image.composite(Image.open(saved.output), green, subject))
    assert finding.undone == ""
    assert finding.changes is not None


def test_a_plain_crop_of_a_spread_has_no_change(empty_studio):
    studio, spread = empty_studio, Image.new("RGB", (1500, 750), "white")
    wall = (
        Image.linear_gradient("L").resize((680, 690)).point(lambda v: 170 + v // 12).convert("RGB")
    )
    wall.paste(studio.photo("chelsea"), (110, 370))
    spread.paste(wall, (30, 30))
    spread.paste(ImageOps.fit(studio.photo("astronaut"), (690, 690)), (780, 30))
    _, saved = studio.hand_out(studio.saved("spread.png", spread), "Ann")
    finding = finding_in(studio, Image.open(saved.output).crop((30, 30, 730, 720)))
    assert (finding.undone, finding.changes) == ("cropped to 43%", ())


def test_a_small_subject_on_another_photo_is_traced_but_an_unmarked_one_is_no_finding(
    studio, tmp_path
):
    def montage(source):
        page = ImageOps.fit(studio.photo("camera"), (900, 700))
        page.paste(source, (200, 100), oval((512, 512), (130, 20, 320, 210)))
        return page

    trace = studio.library.trace(
        attack(montage(studio.photo("astronaut", "Ann")), "jpeg:quality=85")
    )
    [finding] = trace.findings
    assert ([each.copy.recipient for each in finding.copies], finding.undone) == (["Ann"], "")
    # The outline follows blocks of 25 pixels, and the key decides on those at the oval's rim.
    edges = (*np.min(finding.region, axis=0), *np.max(finding.region, axis=0))
    assert edges == pytest.approx((330, 120, 520, 310), abs=40)
    studio.library.write_case([trace], tmp_path / "case.zip")
    assert wmcore.verify(tmp_path / "case.zip").verified
    assert studio.library.trace(montage(studio.photo("astronaut")), quick=True).findings == ()
