"""The `evidence` as a PDF: its `exhibits`, its `typesetting` and its `fonts`."""
