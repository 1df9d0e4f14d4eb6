"""The command line. Importing it loads neither Qt nor NumPy."""

from wmstudio.cli.app import main, main_window

__all__ = ["main", "main_window"]
