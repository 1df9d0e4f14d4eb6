"""The experiment that is being edited: its file, its undo steps, and whether it is saved."""

from collections import deque
from pathlib import Path

from wmcore.analysis import Experiment

_UNDO_STEPS = 100


class Document:
    """Each step remembers the panel that was shown, so that undoing returns to it."""

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.path: Path | None = None
        # Those that a file, the gallery or another page can give back.
        self._kept = deque([experiment], maxlen=_UNDO_STEPS + 1)
        self._earlier: deque[tuple[Experiment, Path | None, int]] = deque(maxlen=_UNDO_STEPS)

    @property
    def is_saved(self) -> bool:
        return self.experiment in self._kept

    def change(self, experiment: Experiment, shown_panel: int, *, goes_on: bool = False) -> None:
        """A change that `goes_on` from the last, as in a drag, is undone together with it."""
        if not goes_on:
            self._earlier.append((self.experiment, self.path, shown_panel))
        self.experiment = experiment

    def keep(self, path: Path | None) -> None:
        self.path = path
        self._kept.append(self.experiment)

    def undo(self) -> int | None:
        """The panel to show, or None if there was nothing to undo."""
        if not self._earlier:
            return None
        self.experiment, self.path, panel = self._earlier.pop()
        return panel
