"""Strangers' text in a PDF: never markup, in any script, and wrapped whatever its length."""

import re
import unicodedata
from functools import cache
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import cidfonts, pdfmetrics, ttfonts
from reportlab.platypus import Paragraph

from wmcore.library.report.fonts import FONT

GREY = "#555555"
_FONT = "DejaVuSans"
# Most PDF viewers supply these. Each comes with a code page that has the same characters.
_EAST_ASIAN = {"HeiseiKakuGo-W5": "cp932", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}
_LEFTWARD = r"[\u05d0-\u05f4\u0620-\u065f\u066e-\u06ef\u06fa-\u06ff\ufb1d-\ufdff\ufe70-\ufefc]"
# From one such letter to the last, over digits, marks and punctuation; and any number after that.
_LEFTWARD_RUN = re.compile(
    rf"{_LEFTWARD}(?:[^\w“”()]*(?:{_LEFTWARD}|\d|\((?:{_LEFTWARD}|[\d ])+\)))*"
)
# Letters of Arabic's extensions that were given no joining form.
_UNJOINED = re.compile(r"[\u0620\u0622-\u063f\u0641-\u064a\u066e-\u06d5\u06fa-\u06ff]")
_MIRRORED = str.maketrans("()[]<>«» ", ")(][><»«\u00a0")
# Letters of a leftward run that fit on one line.
_LONGEST_LEFTWARD_RUN = 60
# Letters. Laying out one much longer takes seconds.
_LONGEST_PARAGRAPH = 1500


def paragraphs(text: str, size: float = 9.5, **options: Any) -> list[Any]:
    """One for each line of the text. Very long ones come in parts, which are quicker to lay out."""
    style = ParagraphStyle("", fontName=_glyphs()[0], fontSize=size, leading=1.35 * size, **options)
    lines = re.findall(
        rf"(?m)^$|.{{1,{_LONGEST_PARAGRAPH}}}(?: |$)|.{{{_LONGEST_PARAGRAPH}}}", text
    )
    return [Paragraph(_markup(line) or "&nbsp;", style) for line in lines]


def font() -> str:
    return _glyphs()[0]


def spelled_out(text: str) -> str | None:
    """With Unicode numbers for the letters that a viewer must supply or that run leftwards."""
    letters = [
        _numbered(each) if _font_for(each) in _EAST_ASIAN or _runs_leftwards(each) else each
        for each in text
    ]
    return spelled if (spelled := "".join(letters)) != text else None


def _markup(line: str) -> str:
    line = unicodedata.normalize("NFC", line).replace("\t", " ").rstrip("\r")
    parts = []
    for face, letters in groupby(_LEFTWARD_RUN.sub(_as_drawn, line), _font_for):
        run = "".join(each if face else _numbered(each) for each in letters)
        parts.append(f'<font name="{face or _FONT}">{escape(run)}</font>')
        if face in _EAST_ASIAN:
            # A viewer that lacks the font leaves a gap, and says nothing.
            parts.append(f'<font size="6" color="{GREY}">{"".join(map(_numbered, run))}</font>')
    return "".join(parts)


def _as_drawn(run: re.Match[str]) -> str:
    """Hebrew or Arabic in the order in which the page draws it, which is from left to right.

    It must not be broken across lines, and vowel marks cannot be placed. What this cannot draw
    rightly is given as Unicode numbers.
    """
    from arabic_reshaper import ArabicReshaper

    text = run[0]
    shaped = ArabicReshaper({"delete_harakat": False}).reshape(text)
    is_simple = all(_font_for(each) == _FONT for each in shaped) and not _UNJOINED.search(shaped)
    if not is_simple or len(text) > _LONGEST_LEFTWARD_RUN:
        return "".join(_numbered(each) if _runs_leftwards(each) else each for each in text)
    pieces = re.findall(r"\d+(?:[.,:/]\d+)*|.", shaped)
    return "".join(reversed(pieces)).translate(_MIRRORED)


def _runs_leftwards(letter: str) -> bool:
    return unicodedata.bidirectional(letter) in ("R", "AL")


def _numbered(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"


def _font_for(letter: str) -> str | None:
    if unicodedata.category(letter) in ("Cc", "Cf", "Cs", "Mn", "Mc", "Me") or ord(letter) > 0xFFFF:
        return None
    if _runs_leftwards(letter) and not re.match(_LEFTWARD, letter):
        return None
    if ord(letter) in _glyphs()[1]:
        return _FONT
    return next(
        (_cid(name) for name, page in _EAST_ASIAN.items() if letter.encode(page, "ignore")), None
    )


@cache
def _glyphs() -> tuple[str, Any]:
    font = ttfonts.TTFont(_FONT, FONT)
    pdfmetrics.registerFont(font)
    return _FONT, font.face.charToGlyph


@cache
def _cid(name: str) -> str:
    pdfmetrics.registerFont(cidfonts.UnicodeCIDFont(name))
    return name
