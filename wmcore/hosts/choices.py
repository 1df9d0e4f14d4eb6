"""What settings may choose among. They are checked without loading any transform."""

# Each transform, and the setting that chooses among its coefficients.
DOMAINS = {"dct": "positions", "dft": "ring", "full-dct": "ring", "dwt": "level"}
# Marks are read with these defaults, so they can never change.
DEFAULT_POSITIONS = tuple(range(6, 28))
DEFAULT_RING = (0.12, 0.36)
DEFAULT_LEVEL = 2
# How much of Watson's model shapes a mark. Each includes those before it.
MASKS = ("none", "frequency", "luminance", "contrast")
