"""The font of evidence and figures, so that they look the same on every machine."""

from pathlib import Path

FONT = Path(__file__).with_name("DejaVuSans.ttf")
