"""What the window asks of each of its pages."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from wmstudio.gui import dialogs
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.transfer import Loader


class Page(QWidget):
    """By default, a picture that is opened, dropped or pasted becomes the shared one."""

    # The title of the page that should come to the front.
    page_wanted = Signal(str)
    # An experiment for the Lab, and its file if it has one.
    study_wanted = Signal(object, object)
    # The Mark page's mark is to be tested on the Workbench.
    test_wanted = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio = studio

    @property
    def unfinished(self) -> str:
        """What quitting now would cut short, if anything."""
        return ""

    def open(self) -> None:
        if path := dialogs.choose_file(self, "Open a picture", dialogs.PICTURES):
            self.receive([path])

    def receive(self, paths: Sequence[Path]) -> None:
        self.studio.open(paths[0])

    def receive_pasted(self, loader: Loader) -> None:
        self.studio.load(loader)

    def save(self) -> None:
        """Save whatever this page makes."""
        raise NotImplementedError

    def complain(self, sentence: str) -> None:
        raise NotImplementedError

    def export(self) -> None:
        """Save this page's plots or table, if it has any."""

    def undo(self) -> None:
        """Take back the last change, on a page that can."""

    def stop(self) -> None:
        """Cancel the long job, if one runs."""
