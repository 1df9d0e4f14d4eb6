"""The command line. Importing it loads neither Qt nor NumPy."""

from wmstudio.cli.app import main

__all__ = ["main"]
