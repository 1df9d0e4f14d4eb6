"""Watermark Studio: the window and the command line."""
