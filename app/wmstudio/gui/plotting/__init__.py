"""Drawings on the screen and in files."""

# pyqtgraph takes whichever Qt binding is already loaded.
import PySide6.QtWidgets  # noqa: F401
