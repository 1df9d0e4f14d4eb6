"""The kept finds on Check. The chosen one is traced again, with today's records."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal

from wmcore.library import KeptFind
from wmstudio import batch
from wmstudio.batch import Outcome, Plan
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.widgets.finds_table import FindsTable


class KeptFinds(FindsTable):
    """`outcome` is that of the chosen find, once it is known. `changed` follows either."""

    changed = Signal()

    def __init__(self, studio: Studio, plan_for: Callable[[str], Callable[[], Plan]]) -> None:
        super().__init__(studio.theme)
        self._state, self._plan_for = studio.library_state, plan_for
        self._outcome: Outcome | None = None
        self._listed: list[KeptFind] = []
        self._traced: object = None
        self.failure, self._tracing = "", Lane(self)
        self.row_chosen.connect(self._trace_chosen)
        self._state.changed.connect(self._follow_library)
        self._follow_library()

    @property
    def outcome(self) -> Outcome | None:
        outcome, find = self._outcome, self.chosen_find
        if outcome and outcome.trace and find:
            return replace(outcome, trace=replace(outcome.trace, finds=(find,)))
        return outcome

    def _follow_library(self) -> None:
        if self._listed != self._state.finds:
            self._listed = self._state.finds
            self.show_finds(self._listed)
        self._trace_chosen()

    def _trace_chosen(self) -> None:
        find, status = self.chosen_find, self._state.status
        records = status and (status.path, status.copies, status.backup_incomplete)
        if (basis := find and (find.id, records, self._state.clients)) != self._traced:
            self._traced, self._outcome, self.failure = basis, None, ""
            self._tracing.stop()
            if find:
                make_plan = self._plan_for(find.id)
                self._tracing.submit(
                    lambda cancel: batch.run(make_plan(), cancel=cancel, here=True),
                    self._receive,
                    self._fail,
                )
        self.changed.emit()

    def _receive(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.changed.emit()
        # Its row may now have another name.
        self._state.sync()

    def _fail(self, sentence: str) -> None:
        self.failure = sentence
        self.changed.emit()
