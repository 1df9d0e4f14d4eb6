"""The Attack page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget

from wmcore import pictures
from wmcore.analysis.plots import drawing
from wmcore.attacks import Step
from wmcore.base import WatermarkError, write_bytes
from wmstudio.gui import dialogs
from wmstudio.gui.attack.chain import ChainEditor
from wmstudio.gui.attack.live import LiveView
from wmstudio.gui.attack.survival import SurvivalView
from wmstudio.gui.jobs import Lane
from wmstudio.gui.page import Page
from wmstudio.gui.plotting.export import export
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE, MEDIUM
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, row, section, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.scheme_form import rival_titles
from wmstudio.presenters import Contenders, Sheet, attack_experiment, figures
from wmstudio.storage import load_chain, save_chain, write_rows


class AttackPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._contenders: Contenders | None = None
        self._saving = Lane(self, lossless=True)
        self.chain, self.notice = ChainEditor([Step("jpeg")]), Notice()
        self.rival = Choice("Compare with", {"": "No other scheme"} | rival_titles())
        self.study = button(
            "Study this in the Lab",
            self._study,
            "quiet",
            "Opens this picture, mark and chain as an experiment.",
        )
        self._about = label(role="hint", wrap=True)
        self.live, self.survival = LiveView(studio.theme), SurvivalView(studio.theme)
        self.tabs = QTabWidget()
        for view, title in ((self.live, "Live"), (self.survival, "Survival table")):
            view.setContentsMargins(0, MEDIUM, 0, 0)
            self.tabs.addTab(view, title)
        go = button("Go to the Mark page", partial(self.page_wanted.emit, "Mark"), "primary")
        self._empty = EmptyState("", "", [go])
        self._stack = QStackedWidget()
        self._stack.addWidget(self._empty)
        self._stack.addWidget(self.tabs)
        self.run_button = button(
            "Run all", self._run_or_stop, "primary", "Try every attack on the chosen schemes."
        )
        self._save_button = button(
            "Save attacked…", self.save, tip="Save the picture as the chain leaves it."
        )
        self.export_button = button(
            "Export…", self.export, tip="Save the plots or the table that you see (Ctrl+E)."
        )
        footer = column(self.notice, row(self._save_button, self.export_button, self.run_button))
        self.chain.open_wanted.connect(self._open_chain)
        self.chain.save_wanted.connect(self._save_chain)
        side = side_panel(
            self.chain,
            section("Compare with", self.rival, self._about),
            row(self.study, None),
            footer=footer,
        )
        main = column(self._stack)
        main.setContentsMargins(LARGE, MEDIUM, LARGE, LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self.chain.changed.connect(lambda: self.survival.follow(self.chain.steps))
        for signal in (
            self.chain.changed,
            self.rival.currentIndexChanged,
            self.tabs.currentChanged,
        ):
            signal.connect(self._refresh)
        self.survival.lane.busy_changed.connect(
            lambda busy: self.run_button.setText("Stop" if busy else "Run all")
        )
        studio.mark_changed.connect(self._follow_mark)
        self._follow_mark()

    def save(self) -> None:
        subject, steps, source = self.studio.subject, self.chain.steps, self.studio.path
        if subject is None:
            self.complain("Mark a picture first.")
            return
        try:
            path = dialogs.choose_copy(
                self, "Save the attacked picture", Path("attacked.png"), {".png": "PNG"}, source
            )
        except WatermarkError as error:
            self.complain(str(error))
            return
        if path:
            self._write(lambda: pictures.write(subject.attacked(steps), path, overwrite=True), path)

    def export(self) -> None:
        if self.tabs.currentWidget() is self.survival:
            self._export_table()
        else:
            self._export_plots()

    def undo(self) -> None:
        self.chain.undo()

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def stop(self) -> None:
        self.survival.lane.stop()
        self.live.stop()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.live.rest()

    def _write(self, work: Callable[[], object], path: Path) -> None:
        self._saving.submit(
            lambda _: work(),
            lambda _: self.notice.say(f"Saved {path.name}.", "good"),
            self.complain,
        )

    def _export_table(self) -> None:
        table = self.survival.table
        if not table.texts:
            self.complain("There is no table yet: choose Run all first.")
        elif path := dialogs.choose_target(
            self, "Export the table", Path("survival.csv"), {".csv": "Spreadsheet"}
        ):
            rows, record = [table.headings, *table.texts], self._record().encode()

            def write() -> None:
                write_rows(rows, path)
                write_bytes(path.with_name(f"{path.name}.json"), record, overwrite=True)

            self._write(write, path)

    def _export_plots(self) -> None:
        drawings, record = self.live.drawings, self._record()
        if not drawings:
            self.complain("There is no plot yet.")
        elif path := dialogs.choose_target(
            self, "Export the plots", Path("attack.pdf"), figures.KINDS
        ):
            title = f"Under {' '.join(map(str, self.chain.steps)) or 'no attack'}"

            def write() -> None:
                sheet = Sheet.of(figures.require_kind(path), len(drawings), None, None)
                export(
                    title, drawings, drawing.to_csv(drawings), record, sheet, path, overwrite=True
                )

            self._write(write, path)

    def _record(self) -> str:
        studio = self.studio
        return figures.record_of(
            {
                "picture": studio.path.name if studio.path else None,
                "settings": studio.request.previewed.settings.to_dict(),
                "chain": list(map(str, self.chain.steps)),
                "rival": self.rival.value or None,
                "seed": 0,
            }
        )

    def _open_chain(self) -> None:
        if path := dialogs.choose_file(self, "Open a chain of attacks", "Chains (*.toml)"):
            try:
                self.chain.show_steps(load_chain(path))
            except WatermarkError as error:
                self.complain(str(error))

    def _save_chain(self) -> None:
        if path := dialogs.choose_target(
            self, "Save the chain", Path("chain.toml"), {".toml": "Chain"}
        ):
            self._write(partial(save_chain, self.chain.steps, path, overwrite=True), path)

    def _study(self) -> None:
        if subject := self.studio.subject:
            self.study_wanted.emit(attack_experiment(subject, self.rival.value, self.chain.steps))

    def _run_or_stop(self) -> None:
        if self.survival.lane.busy:
            self.survival.lane.stop()
        elif subject := self.studio.subject:
            self.tabs.setCurrentWidget(self.survival)
            self.survival.run(subject, self.chain.steps)

    def _follow_mark(self) -> None:
        studio = self.studio
        self._contenders = Contenders(studio.subject) if studio.subject else None
        self.survival.clear()
        self._stack.setCurrentWidget(self.tabs if studio.subject else self._empty)
        self._empty.title.setText("Marking…" if studio.is_marking else "Mark a picture first")
        missing = "Choose a key" if studio.picture else "Open a picture"
        self._empty.hint.setText(
            studio.error or f"{missing}; then see here what its mark survives."
        )
        self._empty.hint.setVisible(not studio.is_marking)
        scheme = studio.request.settings.scheme
        self._about.setText(f"It gets the same PSNR and the same attacks as your scheme, {scheme}.")
        for each in (self.run_button, self._save_button, self.export_button, self.study):
            each.setEnabled(studio.subject is not None)
        self._refresh()

    def _refresh(self) -> None:
        self.notice.clear()
        if self._contenders and self.isVisible() and self.tabs.currentWidget() is self.live:
            rival = "" if self.rival.value == self._contenders.own.scheme else self.rival.value
            self.live.follow(self._contenders, rival, self.chain.steps, self.chain.selected)
        else:
            self.live.rest()
