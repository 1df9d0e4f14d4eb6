"""Keeping Check's results true when a record is renamed, forgotten or brought back."""

from dataclasses import replace

from PySide6.QtCore import QObject

from wmcore.library import Trace, summaries
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.library_state import LibraryState
from wmstudio.gui.widgets.batch_view import BatchView


class Follower(QObject):
    def __init__(self, results: BatchView, library_state: LibraryState) -> None:
        super().__init__(results)
        self._results, self._state, self._lane = results, library_state, Lane(self)
        # As they were traced, so that an undo brings a name back.
        self._traces: dict[int, Trace] = {}
        results.added.connect(self._note)
        library_state.changed.connect(self._refresh)

    def clear(self) -> None:
        self._traces = {}
        self._lane.stop()

    def _note(self, number: int) -> None:
        self._traces.pop(number, None)
        if trace := self._results.outcomes[number].trace:
            self._traces[number] = trace

    def _refresh(self) -> None:
        path, traces, finds = self._state.library.path, dict(self._traces), self._state.finds

        def show(fresh: list[Trace]) -> None:
            for (number, first), trace in zip(traces.items(), fresh, strict=True):
                own = tuple(each for each in finds if each.sha256 == trace.sha256)
                outcome, trace = self._results.outcomes[number], replace(trace, finds=own)
                if self._traces.get(number) is first and trace != outcome.trace:
                    self._results.put(
                        number, replace(outcome, trace=trace, detection=trace.detection)
                    )

        if traces:
            self._lane.submit(
                lambda _: summaries.refreshed(path, traces.values()), show, lambda _: None
            )
