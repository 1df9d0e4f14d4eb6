"""Where the window's own files are, once installed and in a checkout."""

from pathlib import Path

from wmcore.base import resources

_INSTALLED_MANUAL = Path(__file__).parent / "manual"
RESOURCES = resources.FOLDER
MANUAL = _INSTALLED_MANUAL if _INSTALLED_MANUAL.is_dir() else RESOURCES.with_name("docs")
ICONS = RESOURCES / "icons"
sample_pictures = resources.sample_pictures
