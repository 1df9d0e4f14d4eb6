"""The Workbench: one picture through the whole dissertation, on a page that follows the hand."""
