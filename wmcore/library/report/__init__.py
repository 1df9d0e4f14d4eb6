"""The `evidence` as a PDF: its `exhibits`, its `typesetting` and its `fonts`."""

from wmcore.library.report import odds

__all__ = ["odds"]
