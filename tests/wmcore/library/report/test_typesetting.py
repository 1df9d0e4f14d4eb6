"""Names in any script are drawn rightly, or given as their Unicode numbers."""

import re

import pytest

from wmcore.library.report import typesetting


def rows_of(text):
    [paragraph] = typesetting.paragraphs(text)
    return [re.sub("<[^>]*>", "", row) for row in paragraph.text.split("<br/>")]


@pytest.mark.parametrize(
    ("name", "drawn"),
    [
        # Noon, waw and reh in their initial, final and isolated forms; the number reads rightwards.
        ("Studio نور 24", "Studio 24 \ufead\ufeee\ufee7"),
        ("For “שלום (אב)”, 3", "For “(בא) םולש”, 3"),
        ("Job: אב (גד)", "Job: בא (דג)"),
        ("שלום Studio", "Studio םולש"),
        ("שָׁם", "[U+05E9][U+05B8][U+05C1][U+05DD]"),
        ("काम", "[U+0915][U+093E][U+092E]"),
        ("Zoe\u0308", "Zoë"),
        ("אב\u2067\0 גד", "[U+05D0][U+05D1][U+2067][U+0000] דג"),
    ],
)
def test_a_name_is_drawn_rightly_or_as_its_numbers(name, drawn):
    assert rows_of(name) == [drawn]


def test_a_long_leftward_note_begins_on_its_first_row():
    first, *_, last = rows_of(" ".join(["אחת", *["שלום"] * 60, "סוף"]))
    assert first.endswith("תחא")
    assert last.startswith("ףוס")
