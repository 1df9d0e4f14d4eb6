"""What the Workbench shows, and the edits that it makes to its comparison."""

from wmstudio.presenters.workbench import (
    blocks,
    comparing,
    instrument,
    layers,
    live,
    operating,
    survival,
)

__all__ = ["blocks", "comparing", "instrument", "layers", "live", "operating", "survival"]
