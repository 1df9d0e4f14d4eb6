"""Numbers as people type them, in their own locale or with a point."""

import re

from PySide6.QtCore import QLocale


def plain_number(text: str) -> str:
    """Respell a typed number as Python reads it. A point is always a decimal point."""
    return text.replace("−", "-").replace(QLocale().decimalPoint(), ".")


def plain_numbers(text: str) -> list[str]:
    """Split a list of numbers at spaces, semicolons, and commas that are not decimal."""
    words = (word.strip(",") for word in re.split(r"[\s;]+", text))
    # Whatever the locale, several commas in one word divide it, and so does one beside a point.
    numbers = (word if word.count(",") > 1 or "." in word else plain_number(word) for word in words)
    return [each for number in numbers for each in number.split(",") if each]
