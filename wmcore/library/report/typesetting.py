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
_RIGHT_TO_LEFT = re.compile(r"[\u0590-\u08ff](?:[\u0590-\u08ff ]*[\u0590-\u08ff])?")
# Letters. Laying out one much longer takes seconds.
_LONGEST_PARAGRAPH = 1500


def paragraphs(text: str, size: float = 9.5, **options: Any) -> list[Any]:
    """One for each line of the text. Very long ones come in parts, which are quicker to lay out."""
    style = ParagraphStyle("", fontName=_glyphs()[0], fontSize=size, leading=1.35 * size, **options)
    lines = re.findall(
        rf"(?m)^$|.{{1,{_LONGEST_PARAGRAPH}}}(?: |$)|.{{{_LONGEST_PARAGRAPH}}}", text
    )
    return [Paragraph(_markup(line) or "&nbsp;", style) for line in lines]


def spelled_out(text: str) -> str | None:
    """With Unicode numbers for the letters that a viewer must supply, if there are any."""
    letters = [_numbered(each) if _font_for(each) in _EAST_ASIAN else each for each in text]
    return spelled if (spelled := "".join(letters)) != text else None


def _markup(line: str) -> str:
    # The page is drawn from left to right.
    line = _RIGHT_TO_LEFT.sub(lambda run: run[0][::-1], unicodedata.normalize("NFC", line))
    parts = []
    for font, letters in groupby(line.replace("\t", " ").rstrip("\r"), _font_for):
        run = "".join(each if font else _numbered(each) for each in letters)
        parts.append(f'<font name="{font or _FONT}">{escape(run)}</font>')
    return "".join(parts)


def _numbered(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"


def _font_for(letter: str) -> str | None:
    if unicodedata.category(letter) in ("Cc", "Cf", "Cs") or ord(letter) > 0xFFFF:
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
