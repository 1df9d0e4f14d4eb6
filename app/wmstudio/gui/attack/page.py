"""The Attack page."""

from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabWidget

from wmcore import marks, pictures
from wmcore.attacks import Step
from wmstudio.gui import dialogs
from wmstudio.gui.attack.chain import ChainEditor
from wmstudio.gui.attack.live import LiveView
from wmstudio.gui.attack.survival import SurvivalView
from wmstudio.gui.jobs import Lane
from wmstudio.gui.page import Page
from wmstudio.gui.studio import Studio
from wmstudio.gui.theme import LARGE, MEDIUM
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import Choice
from wmstudio.gui.widgets.layouts import column, row, section, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.scheme_form import scheme_titles
from wmstudio.views import Contenders, attack_experiment


class AttackPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._contenders: Contenders | None = None
        self._saving = Lane(self, lossless=True)
        self.chain, self.notice = ChainEditor(), Notice()
        self.chain.show_steps([Step("jpeg")])
        self.rival = Choice("Compare with", {"": "No other scheme"} | scheme_titles())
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
        footer = column(self.notice, row(self._save_button, self.run_button))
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
        elif path := dialogs.choose_target(
            self, "Save the attacked picture", Path("attacked.png"), {".png": "PNG"}
        ):

            def work(_: object) -> str:
                if source:
                    marks.require_other_file(source, path)
                pictures.write(subject.attacked(steps), path, overwrite=True)
                return f"Saved {path.name}."

            self._saving.submit(work, partial(self.notice.say, tone="good"), self.complain)

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def stop(self) -> None:
        self.survival.lane.stop()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.live.rest()

    def _study(self) -> None:
        if subject := self.studio.subject:
            self.study_wanted.emit(attack_experiment(subject, self.rival.value, self.chain.steps))

    def _run_or_stop(self) -> None:
        if self.survival.lane.busy:
            self.stop()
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
        for each in (self.run_button, self._save_button, self.study):
            each.setEnabled(studio.subject is not None)
        self._refresh()

    def _refresh(self) -> None:
        self.notice.clear()
        if self._contenders and self.isVisible() and self.tabs.currentWidget() is self.live:
            rival = "" if self.rival.value == self._contenders.own.scheme else self.rival.value
            self.live.follow(self._contenders, rival, self.chain.steps, self.chain.selected)
        else:
            self.live.rest()
