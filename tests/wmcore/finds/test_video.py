"""A video gives a frame of each shot or pan."""

import cv2
import numpy as np
import pytest

import wmcore
from wmcore.finds import Find, video


def filmed(path, frames, rate=20):
    size = frames[0].shape[1::-1]
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"MJPG"), rate, size)
    for frame in frames:
        writer.write(np.ascontiguousarray(frame))
    writer.release()
    return path


def seconds_in(path):
    return [float(each.label.partition(":")[2]) for each in Find(path) if each.data]


@pytest.fixture(scope="module")
def slides(samples):
    """Small photos on one background, so that most of each slide is the same."""
    names = ("chelsea", "coffee", "camera")
    small = (cv2.resize(cv2.imread(str(samples / f"{name}.png")), (48, 32)) for name in names)
    return [np.pad(each, ((32, 32), (56, 56), (0, 0))) for each in small]


@pytest.mark.parametrize(("rate", "fade"), [(20, 0), (20, 12), (0.5, 0)])
def test_each_slide_gives_one_frame_that_is_not_blended(slides, tmp_path, rate, fade):
    frames = [
        cv2.addWeighted(slide, share, slides[number - 1], 1 - share, 0)
        for number, slide in enumerate(slides)
        for step in range(int(2 * rate))
        for share in [step / fade if number and step < fade else 1]
    ]
    times = seconds_in(filmed(tmp_path / "a.avi", frames, rate))
    assert [time // 2 for time in times] == [0, 1, 2]
    assert all(time % 2 >= fade / rate for time in times)


def test_a_pan_gives_frames_along_its_way(samples, tmp_path):
    photo = cv2.imread(str(samples / "coffee.png"))
    times = seconds_in(filmed(tmp_path / "a.avi", [photo[99:195, x : x + 160] for x in range(160)]))
    assert np.diff([0, *times, 8]).max() <= 3
    assert len(times) <= 6


def test_each_frame_that_is_tried_counts_in_the_bound(marked, tmp_path):
    photo = cv2.imdecode(np.frombuffer(marked, np.uint8), cv2.IMREAD_COLOR)
    other = np.broadcast_to(np.arange(photo.shape[1], dtype=np.uint8)[:, None], photo.shape)
    path = filmed(tmp_path / "a.avi", [other] * 4 + [photo] * 4, 2)
    (tmp_path / "alone.png").write_bytes(list(Find(path))[1].data)
    found, alone = (wmcore.detect_file(each, "k") for each in (path, tmp_path / "alone.png"))
    assert (found.message, found.part) == ("hi", "frame at 0:03.0")
    assert found.p_false_alarm / alone.p_false_alarm == pytest.approx(2 * 3)
    assert "2 of 8 frames" in found.unchecked[0].reason


@pytest.mark.parametrize(("limit", "value"), [("LONGEST_SECONDS", 3), ("MOST_SHOTS", 2), ("", 0)])
def test_the_end_that_is_not_read_is_named(slides, tmp_path, monkeypatch, limit, value):
    path = filmed(tmp_path / "a.avi", [slide for slide in slides for _ in range(40)])
    if limit:
        monkeypatch.setattr(video, limit, value)
    else:
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    *_, last = Find(path)
    assert last.label.startswith("the video after 0:0")
    assert len(seconds_in(path)) == 2
