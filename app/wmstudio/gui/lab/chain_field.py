"""An experiment's setting `chain`, in the Workbench's editor."""

from PySide6.QtCore import Signal

from wmcore.attacks import Step, chain_of
from wmcore.base import WatermarkError
from wmstudio.gui.widgets.chain_editor import ChainEditor, StepCard


class ChainField(ChainEditor):
    # The chain's text, and the card whose slider is being dragged if one is.
    edited = Signal(str, object)

    def __init__(self, title: str) -> None:
        super().__init__((), title, tries=False)
        self._given: tuple[Step, ...] = ()
        self.changed.connect(self._read)

    def present(self, text: str | None, *, applies: bool) -> None:
        """A chain that cannot be read shows no step. The run says what is wrong with it."""
        try:
            self._given = chain_of((text or "").split()) if applies else ()
        except WatermarkError:
            self._given = ()
        self.show_steps(self._given)
        self.setVisible(applies)

    def _read(self, dragged: StepCard | None) -> None:
        if self.steps != self._given:
            self.edited.emit(" ".join(map(str, self.steps)), dragged)
