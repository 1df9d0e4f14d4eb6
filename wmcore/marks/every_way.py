"""Checking for a user who need not know which form of mark a picture holds."""

from collections.abc import Callable

from wmcore.marks.detection import Detection, one_of
from wmcore.marks.settings import Settings, forms


def look_every_way(
    detect: Callable[..., Detection], settings: Settings, p_false_alarm: float = 1e-6
) -> Detection:
    """The chosen scheme with a message and without, and then the robust mark."""
    ways = [(settings, form.hides_data) for form in reversed(forms(settings.scheme))]
    ways.append((Settings(), False))
    share = p_false_alarm / len(ways)
    tries = (detect(settings=each, decode=decode, p_false_alarm=share) for each, decode in ways)
    return one_of(tries, len(ways))
