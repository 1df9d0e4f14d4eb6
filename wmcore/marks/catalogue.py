"""The schemes that come with the program."""

from wmcore.marks.settings import ROBUST
from wmcore.schemes import DETECTION, HIDING

SCHEME_NAMES = (ROBUST, *(DETECTION | HIDING))
