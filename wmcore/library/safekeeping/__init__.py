"""Keeping a library from being lost: where it lies, its backups, restoring it, and upgrading it."""

from wmcore.library.safekeeping import forgetting, location

__all__ = ["forgetting", "location"]
