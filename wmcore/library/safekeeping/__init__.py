"""Keeping a library from being lost: where it lies, its backups, restoring it, and upgrading it."""
