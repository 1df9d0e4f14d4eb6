"""Things that happen to photos, and all that is true of them."""

import subprocess
import threading

import cv2
import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageFilter, ImageOps

import wmcore
from wmcore import attack
from wmcore.base import cancellable
from wmcore.library.tracing import findings, search, tries


def holds(region, point):
    return cv2.pointPolygonTest(np.float32(region), point, False) > 0


def test_a_gallery_has_a_finding_for_each_picture_in_its_place(studio):
    shown = [("coffee", "Ann"), ("chelsea", "Bo"), ("astronaut", "Cy"), ("coffee", "Cy")]
    page, middles = studio.page([*(studio.photo(*each) for each in shown), studio.photo("camera")])
    trace = studio.library.trace(page, quick=True)
    assert len(trace.findings) == len(trace.copies) == 4
    for (photo, client), middle in zip(shown, middles, strict=False):
        [finding] = [each for each in trace.findings if holds(each.region, middle)]
        assert [(n.copy.original, n.copy.recipient) for n in finding.copies] == [
            (f"{photo}.png", client)
        ]
        area = np.prod(studio.photo(photo).size)
        assert cv2.contourArea(np.float32(finding.region)) == pytest.approx(area, rel=0.05)
        assert (finding.undone, finding.changes) == ("", ())
    scores = [each.copies[0].score for each in trace.findings]
    assert scores == sorted(scores, reverse=True)


def test_crops_without_a_gap_between_them_keep_their_own_regions(studio):
    shown = [("coffee", "Ann"), ("astronaut", "Bo"), ("chelsea", "Cy")]
    crops = [studio.photo(*each).crop((100, 0, 400, 300)) for each in shown]
    page, middles = studio.page(crops, gap=0)
    found = {f.copies[0].copy.recipient: f.region for f in studio.library.trace(page).findings}
    inside = [[holds(found[client], middle) for middle in middles] for _, client in shown]
    assert inside == np.eye(3, dtype=bool).tolist()


@pytest.mark.parametrize("inset", ["chelsea", "astronaut"])
def test_an_inset_is_no_mix(studio, inset):
    host = studio.photo("astronaut", "Ann").resize((1024, 1024))
    host.paste(ImageOps.contain(studio.photo(inset, "Bo"), (420, 420)), (560, 560))
    expected = [("traced", "astronaut.png", "Ann"), ("traced", f"{inset}.png", "Bo")]
    assert studio.said(host, quick=True) == expected


def test_copies_over_one_another_are_a_mix_even_on_a_page(studio):
    mix = Image.blend(studio.photo("coffee", "Ann"), studio.photo("coffee", "Cy"), 0.5)
    page, _ = studio.page([mix, studio.photo("chelsea", "Bo")])
    assert studio.said(page) == [
        ("traced", "chelsea.png", "Bo"),
        ("traced", "coffee.png", "Ann", "Cy"),
    ]


def test_a_page_may_hold_a_leak_an_original_and_a_plain_mark(studio):
    plain = wmcore.embed(studio.photo("camera"), studio.library.key(), message="mine").picture
    shown = [studio.photo("coffee", "Bo"), studio.photo("chelsea"), Image.fromarray(plain.pixels)]
    trace = studio.library.trace(studio.page(shown)[0])
    assert [each.verdict for each in trace.findings] == ["traced", "matched", "marked"]
    assert trace.findings[2].detection.message == "mine"


def test_every_page_is_traced_and_a_damaged_one_is_named(studio):
    pages = [
        studio.photo(*each).crop((50, 0, 400, 300))
        for each in (("coffee", "Ann"), ("camera",), ("chelsea", "Bo"))
    ]
    path = studio.saved(
        "brochure.pdf", pages[0], save_all=True, append_images=pages[1:], quality=90
    )
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        [image] = pdf.pages[1].Resources.XObject.as_dict().values()
        image.write(b"\xff\xd8 broken", filter=pikepdf.Name.DCTDecode)
        pdf.save()
    trace = studio.library.trace(path)
    assert {each.part: each.copies[0].copy.recipient for each in trace.findings} == {
        "page 1, picture 1": "Ann",
        "page 3, picture 1": "Bo",
    }
    assert [each.part for each in trace.unchecked] == ["page 2, picture 1"]
    assert wmcore.detect_file(path, studio.library.key()).unchecked == trace.unchecked


def test_a_late_page_of_a_delivered_document_is_not_moved(empty_studio):
    studio, names = empty_studio, ("camera", "astronaut", "chelsea", "stand-ins/gravel", "coffee")
    pages = [studio.photo(name).resize((400, 300)) for name in names]
    source = studio.saved("five.tif", pages[0], save_all=True, append_images=pages[1:])
    *_, (_, last) = wmcore.pictures.Album(studio.hand_out(source, "Ann")[1].output)
    assert studio.said(attack(last, "crop:area=0.5")) == [("traced", "five.tif", "Ann")]


def test_each_scene_of_a_slide_show_is_traced_and_the_other_frames_are_named(studio):
    slides = [("coffee", "Ann")] * 9 + [("chelsea", "Bo")] + [("coffee", "Ann")] * 10
    frames = [
        studio.captioned(studio.photo(*each).resize((450, 300)), str(number), (5, 5), 14)
        for number, each in enumerate(slides)
    ]
    path = studio.saved("show.png", frames[0], save_all=True, append_images=frames[1:])
    trace = studio.library.trace(path, quick=True)
    assert sorted(each.copies[0].copy.recipient for each in trace.findings) == ["Ann", "Bo"]
    assert trace.unchecked[0].part == "frame 2 to frame 4"


@pytest.mark.parametrize("lines", [1, 3, 6])
def test_a_captioned_plain_leak_is_never_moved(empty_studio, lines):
    studio = empty_studio
    sky = Image.linear_gradient("L").resize((900, 700)).point(lambda v: 120 + v // 4).convert("RGB")
    sky.paste(studio.photo("coffee").resize((900, 200)), (0, 500))
    studio.hand_out(studio.saved("sky.png", sky), "Ann")
    card = studio.photo("sky", "Ann").crop((100, 20, 800, 480))
    card = studio.captioned(card, "Dream big, start today\n" * lines, (30, 30), 60)
    [(verdict, *_)] = studio.said(card)
    assert verdict in ("traced", "marked")


def test_a_strangers_photo_in_the_same_template_is_only_similar(empty_studio):
    studio = empty_studio

    def advert(name):
        sheet = ImageOps.fit(studio.photo(name), (800, 600))
        sheet.paste(ImageOps.fit(studio.photo("coffee"), (800, 240)), (0, 360))
        return studio.captioned(sheet, "Summer sale", (30, 420), 90)

    studio.hand_out(studio.saved("advert.png", advert("chelsea")), "Ann")
    trace = studio.library.trace(advert("astronaut"), quick=True)
    assert (trace.verdict, trace.original) == ("nothing", None)
    assert [(each.verdict, each.original) for each in trace.findings] == [("similar", "advert.png")]


def test_parallax_makes_another_photo_but_a_photographed_print_is_the_same(studio):
    pixels = np.asarray(studio.photo("astronaut"))
    y, x = np.indices(pixels.shape[:2], np.float32)
    depth = np.float32(np.hypot(x - 220, y - 300) < 170) + np.float32(x > 400)
    step_aside = cv2.remap(pixels, x + 9 * depth, y, cv2.INTER_CUBIC)
    assert studio.said(step_aside, quick=True) == [("similar", "astronaut.png")]
    print_photo = attack(pixels, "print-photo:tilt=25,fill=0.6")
    assert studio.said(print_photo, quick=True) == [("matched", "astronaut.png")]


def test_only_the_delivered_file_is_identical(studio):
    path = studio.folder / "Bo/chelsea.png"
    again = studio.saved("again.png", Image.open(path), compress_level=1)
    assert [studio.library.trace(p).findings[0].identical for p in (path, again)] == [True, False]


def test_an_id_that_only_a_newer_library_has_is_said_to_be_missing(empty_studio):
    studio = empty_studio
    studio.hand_out("coffee", "Ann")
    studio.library.backup(older := studio.folder / "older.wmlib")
    for photo, verdict in (("coffee", "matched"), ("chelsea", "marked")):
        copy, saved = studio.hand_out(photo, "Bo")
        trace = wmcore.Library(older).trace(saved.output)
        [missing] = trace.unchecked
        assert trace.verdict == verdict
        assert copy.id in missing.reason
        assert "newer library" in missing.reason
        assert studio.library.trace(saved.output).unchecked == ()


BOX = (330, 200, 400, 270)
RETOUCHES = {
    "erased": lambda image: image.crop(BOX).resize((1, 1)).resize((70, 70)),
    "cloned": lambda image: image.crop((130, 100, 200, 170)),
    "blurred": lambda image: image.crop(BOX).filter(ImageFilter.GaussianBlur(7)),
}


@pytest.mark.parametrize("retouch", [*RETOUCHES, "stamped"])
def test_a_retouch_is_outlined(studio, retouch):
    image = studio.photo("astronaut", "Ann")
    if retouch == "stamped":
        image = studio.captioned(image, "Not\nyours", BOX[:2], 28)
    else:
        image.paste(RETOUCHES[retouch](image), BOX)
    [change] = studio.library.trace(attack(image, "jpeg:quality=70")).findings[0].changes
    assert holds(change.region, (365, 235))
    assert cv2.contourArea(np.float32(change.region)) < 3 * 70 * 70


@pytest.mark.parametrize(
    "steps",
    [
        ["gamma", "jpeg:quality=40"],
        ["rotate:degrees=4", "crop:area=0.5"],
        ["sharpen"],
        ["screen-photo"],
    ],
)
def test_wear_is_no_change(studio, steps):
    [finding] = studio.library.trace(attack(studio.photo("coffee", "Bo"), *steps)).findings
    assert not finding.changes


def test_what_lies_beyond_the_most_findings_is_unchecked(studio, monkeypatch):
    for module in (search, findings):
        monkeypatch.setattr(module, "MOST_FINDINGS", 2)
    page, _ = studio.page([studio.photo("chelsea", client) for client in ("Ann", "Bo", "Cy")])
    trace = studio.library.trace(page, quick=True)
    assert (len(trace.findings), len(trace.unchecked)) == (2, 1)


def test_later_tries_pay_more_and_all_stay_within_the_bound(studio, monkeypatch):
    monkeypatch.setattr(tries, "EARLY_TRIES", 1)
    page, _ = studio.page([studio.photo("chelsea", client) for client in ("Ann", "Bo")])
    copies = studio.library.trace(attack(page, "noise:sigma=20"), quick=True).copies
    factors = sorted(each.p_false_alarm / np.exp(-(each.score**2) / 2) / 3 for each in copies)
    assert factors == pytest.approx([2, 2 * tries.LATE_TRIES])


def test_a_trace_stops_when_it_is_cancelled(studio, monkeypatch):
    cancel, made, attempt = threading.Event(), [], tries.Tries.attempt

    def cancelling(*arguments, **options):
        made.append(attempt(*arguments, **options))
        cancel.set()
        return made[-1]

    monkeypatch.setattr(tries.Tries, "attempt", cancelling)
    page, _ = studio.page([studio.photo("chelsea", client) for client in ("Ann", "Bo", "Cy")])
    with cancellable(cancel):
        made.append(studio.library.trace(page))
    assert len(made) == 1


def test_evidence_about_one_client_has_no_other_name(studio, tmp_path):
    mix = Image.blend(studio.photo("coffee", "Ann"), studio.photo("coffee", "Cy"), 0.5)
    page, _ = studio.page([mix, studio.photo("chelsea", "Bo")])
    wmcore.write(page, found := tmp_path / "from_bo.png")
    trace = studio.library.trace(found)
    studio.library.write_evidence([trace], path := tmp_path / "e.pdf", about="Ann")
    with pytest.raises(wmcore.SettingsError, match="no finding names them"):
        studio.library.write_evidence([trace], tmp_path / "none.pdf", about="Dee")
    try:
        text = subprocess.check_output(["pdftotext", "-enc", "UTF-8", path, "-"]).decode()
    except OSError:
        pytest.skip("needs pdftotext")
    assert "For Ann" in text
    assert "mixed" in text
    assert not [other for other in ("Bo ", "Cy", "_bo", "chelsea") if other in text]
