"""The mathematics of Watermark Studio."""
