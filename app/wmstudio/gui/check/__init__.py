"""The Check page: read marks from files."""
