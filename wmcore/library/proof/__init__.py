"""Evidence that someone else can check: timestamps on records, and cases.

See docs/reference/evidence.md.
"""
