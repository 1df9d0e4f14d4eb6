"""The Library page: recorded pictures, their copies, keys and backups."""
