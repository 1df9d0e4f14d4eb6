import pytest

from wmcore import Detection, Settings
from wmcore.marks.every_way import look_every_way


def detector(reported, asked):
    """Reports these false-alarm probabilities in turn, and notes what it was asked."""
    answers = iter(reported)

    def detect(*, settings, decode, p_false_alarm):
        asked.append((settings.scheme, decode))
        p = next(answers)
        verdict = "present" if p <= p_false_alarm else "nothing"
        return Detection(
            scheme=settings.scheme, verdict=verdict, p_false_alarm=p, score=0, threshold=0
        )

    return detect


def test_three_tries_each_get_a_third_of_the_false_alarms():
    asked = []
    found = look_every_way(detector([0.5, 9e-7, 1e-9], asked), Settings(scheme="mss"))
    assert asked == [("mss", True), ("mss", False), ("robust", False)]
    assert (found.scheme, found.p_false_alarm) == ("robust", pytest.approx(3e-9))


def test_the_robust_mark_alone_pays_for_one_try():
    assert look_every_way(detector([9e-7], []), Settings()).detected
