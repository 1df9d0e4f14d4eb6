"""What the pages share, with no widgets: the picture and its mark, the library, the preferences."""
