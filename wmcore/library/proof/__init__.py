"""Evidence that someone else can check: timestamps on records, and cases. See docs/cases.md."""
