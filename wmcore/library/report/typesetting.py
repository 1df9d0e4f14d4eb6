"""Strangers' text in a PDF: never markup, in any script, and wrapped whatever its length."""

import re
import unicodedata
from functools import cache
from itertools import groupby
from typing import Any
from xml.sax.saxutils import escape

from arabic_reshaper import ArabicReshaper
from bidi.algorithm import get_base_level, get_display
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase import cidfonts, pdfmetrics, ttfonts
from reportlab.platypus import Paragraph

from wmcore.library.report.fonts import FONT

GREY = "#555555"
# Points around the page.
MARGIN = 56
# Points within the margins and the frame's own padding.
WIDTH = A4[0] - 2 * MARGIN - 12
_FONT = "DejaVuSans"
# Most PDF viewers supply these. Each comes with a code page that has the same characters.
_EAST_ASIAN = {"HeiseiKakuGo-W5": "cp932", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}
# What the reshaper leaves of Arabic's extensions has no joining form, and cannot be drawn rightly.
_UNJOINED = re.compile(r"[\u0620\u0622-\u063f\u0641-\u064a\u066e-\u06d5\u06fa-\u06ff]")
# Letters. Laying out one much longer takes seconds.
_LONGEST_PARAGRAPH = 1500


def paragraphs(text: str, size: float = 9.5, **options: Any) -> list[Any]:
    """Make one of each line of the text. Very long ones come in parts, which is quicker."""
    style = ParagraphStyle("", fontName=_glyphs()[0], fontSize=size, leading=1.35 * size, **options)
    lines = re.findall(
        rf"(?m)^$|.{{1,{_LONGEST_PARAGRAPH}}}(?: |$)|.{{{_LONGEST_PARAGRAPH}}}", text
    )
    return [Paragraph(_markup(line, size) or "&nbsp;", style) for line in lines]


def font() -> str:
    return _glyphs()[0]


def spelled_out(text: str) -> str | None:
    """With Unicode numbers for the letters that a viewer must supply or that run leftwards."""
    letters = [
        _numbered(each) if _font_for(each) in _EAST_ASIAN or _runs_leftwards(each) else each
        for each in text
    ]
    return spelled if (spelled := "".join(letters)) != text else None


def _markup(line: str, size: float) -> str:
    line = unicodedata.normalize("NFC", line).replace("\t", " ").rstrip("\r")
    rows = _in_drawing_order(line, size) if any(map(_runs_leftwards, line)) else [line]
    return "<br/>".join(map(_with_fonts, rows))


def _in_drawing_order(text: str, size: float) -> list[str]:
    """Break text with Hebrew or Arabic into rows, each in the order from left to right.

    ReportLab can do this only with rlbidi, which the package index does not have.
    """
    text = " ".join(map(_shaped, text.split(" ")))
    rows = simpleSplit(text, font(), size, WIDTH)
    if get_base_level(text):
        return [str(get_display(row, base_dir="R")) for row in rows]
    return [_ordered(row, "“”", "()") for row in rows]


def _ordered(text: str, *marks: str) -> str:
    """Order rightward text. What stands between such marks has a direction of its own."""
    if not marks:
        return str(get_display(text))
    parts = re.split(f"([{marks[0]}])", text)
    return "".join(_ordered(part, *(() if get_base_level(part) else marks[1:])) for part in parts)


def _shaped(word: str) -> str:
    """Join its Arabic letters. One that cannot be drawn, as with vowel marks, becomes numbers."""
    shaped = _reshaper().reshape(word)
    if all(map(_font_for, shaped)) and not _UNJOINED.search(shaped):
        return shaped
    return "".join(e if _font_for(e) and not _runs_leftwards(e) else _numbered(e) for e in word)


def _with_fonts(row: str) -> str:
    parts = []
    for face, letters in groupby(row, _font_for):
        run = "".join(each if face else _numbered(each) for each in letters)
        parts.append(f'<font name="{face or _FONT}">{escape(run)}</font>')
        if face in _EAST_ASIAN:
            # A viewer that lacks the font leaves a gap, and says nothing.
            parts.append(f'<font size="6" color="{GREY}">{"".join(map(_numbered, run))}</font>')
    return "".join(parts)


def _runs_leftwards(letter: str) -> bool:
    return unicodedata.bidirectional(letter) in ("R", "AL")


def _numbered(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"


def _font_for(letter: str) -> str | None:
    if unicodedata.category(letter) in ("Cc", "Cf", "Cs", "Mn", "Mc", "Me") or ord(letter) > 0xFFFF:
        return None
    # Other leftward scripts join their letters too, which only Arabic's reshaper could do.
    if _runs_leftwards(letter) and not unicodedata.name(letter, "").startswith(
        ("HEBREW", "ARABIC")
    ):
        return None
    if ord(letter) in _glyphs()[1]:
        return _FONT
    return next(
        (_cid(name) for name, page in _EAST_ASIAN.items() if letter.encode(page, "ignore")), None
    )


@cache
def _reshaper() -> Any:
    return ArabicReshaper({"delete_harakat": False})


@cache
def _glyphs() -> tuple[str, Any]:
    font = ttfonts.TTFont(_FONT, FONT)
    pdfmetrics.registerFont(font)
    return _FONT, font.face.charToGlyph


@cache
def _cid(name: str) -> str:
    pdfmetrics.registerFont(cidfonts.UnicodeCIDFont(name))
    return name
