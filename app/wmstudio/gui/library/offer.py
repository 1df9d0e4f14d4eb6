"""The one offer, after a first delivery, to get a timestamp for each job."""

from PySide6.QtWidgets import QWidget

from wmstudio.gui import dialogs
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.layouts import column, row
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import safekeeping


class StampOffer(QWidget):
    """It stands beside the work and holds nothing up. Nothing is sent unless it is accepted."""

    def __init__(self, library_state: LibraryState) -> None:
        super().__init__()
        self._state, self._authority = library_state, ""
        self.notice = Notice()
        self.accept = button("Stamp each job", lambda: self._agree_to(self._authority))
        self.decline = button("No", self.hide, "quiet")
        self.another = button("Use another authority…", self._choose, "quiet")
        self.setLayout(
            column(self.notice, row(self.accept, self.decline, None), row(self.another, None))
        )
        self.hide()
        library_state.first_delivered.connect(self._offer)

    def _offer(self) -> None:
        status = self._state.status
        self._authority = (status and status.authority) or safekeeping.USUAL_AUTHORITY
        self.notice.say(safekeeping.offer_to_stamp(self._authority))
        self.show()

    def _choose(self) -> None:
        if authority := dialogs.ask_text(self, safekeeping.WHICH_AUTHORITY, self._authority):
            self._agree_to(authority.strip())

    def _agree_to(self, authority: str) -> None:
        self.hide()
        self._state.stamp_each_batch(authority)
