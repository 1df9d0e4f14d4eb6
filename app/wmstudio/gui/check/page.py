"""The Check page."""

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QStackedWidget

from wmcore.finds import is_address
from wmcore.library import Finding, Trace, is_case, suspects
from wmcore.marks import ROBUST, Settings
from wmcore.pictures import Picture
from wmstudio import batch
from wmstudio.batch import Outcome
from wmstudio.gui import dialogs
from wmstudio.gui.check import rows
from wmstudio.gui.check.evidence import EvidencePanel
from wmstudio.gui.check.findings import FindingsView
from wmstudio.gui.page import Page
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.batch_view import BatchView
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import Fold
from wmstudio.gui.widgets.key_field import KeyField
from wmstudio.gui.widgets.layouts import column, frame, row, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.scheme_form import SchemeForm, advanced_title

# Fewer results are quickly had again, and are not worth a question when quitting.
_WORTH_KEEPING = 10


class CheckPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._paths: list[Path | str] = []
        self._pasted: dict[Path, Loader] = {}
        self._shows_next, self._chosen = False, -1
        self._checked_with: object = None
        self.key = KeyField(
            studio.library_state, "Every key and record of your library is tried.", chooses=False
        )
        self.evidence = EvidencePanel(studio)
        self.quick = QCheckBox("Quick: skip the search for crops and turns")
        about = label(
            "The robust mark is always looked for, and with it the scheme set here, or else the "
            "one set on Mark. Nothing here changes how pictures are marked.",
            "hint",
            wrap=True,
        )
        self.scheme = SchemeForm(studio.checking)
        self.advanced = Fold("Advanced", self.quick, about, self.scheme)
        self.outdated = Notice()
        self.again = button("Check all again", self._check_again)
        self.clear_button = button("Clear", self._clear, tip="Empty the table.")
        self.notice, self.findings = Notice(), FindingsView()
        self.verdict, self.view = self.findings.verdict, self.findings.view
        self.results = BatchView(studio.theme, rows.COLUMNS, rows.cells, resumes=True)
        self.results.footer.addWidget(self.clear_button)
        empty = EmptyState(
            "Drop or paste pictures, documents, folders or an address here",
            "Cropped, shrunk, rotated and recompressed copies can be read, and so can screenshots.",
            [
                button("Check files…", self.open, "primary"),
                button("Check a folder…", self.choose_folder),
            ],
        )
        filled = column(self.findings, self.results)
        filled.setStretch(0, 5)
        filled.setStretch(1, 2)
        self._stack = QStackedWidget()
        self._stack.addWidget(empty)
        self._stack.addWidget(frame(filled))
        buttons = row(
            button("Check files…", self.open), button("Check a folder…", self.choose_folder)
        )
        address = button("Check an address…", self.ask_address)
        side = side_panel(
            self.evidence,
            self.key,
            self.advanced,
            footer=column(self.outdated, self.again, self.notice, buttons, address),
        )
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self.quick.clicked.connect(self._reconsider)
        self.findings.changed.connect(self._offer_evidence)
        self.results.added.connect(self._show_first)
        self.results.chosen.connect(self._show_row)
        self.results.lane.busy_changed.connect(self._show_idle)
        for owner in (studio, studio.checking):
            owner.request_changed.connect(self._follow_request)
        studio.library_state.changed.connect(self._reconsider)
        self._follow_request()

    @property
    def unfinished(self) -> str:
        if self.results.lane.busy:
            return "Pictures are still being checked."
        return "The results of Check are not exported." if self._has_much_to_lose else ""

    def open(self) -> None:
        if paths := dialogs.choose_files(self, "Choose pictures to check", dialogs.FINDS):
            self.receive(paths)

    def choose_folder(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose a folder to check"):
            self.receive([folder])

    def ask_address(self) -> None:
        question = "The address of a picture or a page. Its pictures are fetched from there:"
        if text := (dialogs.ask_text(self, question) or "").strip():
            self.receive_addresses([text if "://" in text else f"https://{text}"])

    def receive(self, paths: Sequence[Path]) -> None:
        if len(paths) == 1 and paths[0].suffix.lower() == ".zip" and is_case(paths[0]):
            self.evidence.verify(paths[0])
        else:
            self._add([path.absolute() for path in paths])

    def receive_addresses(self, addresses: Sequence[str]) -> None:
        if all(map(is_address, addresses)):
            self._add(addresses)
        else:
            self.complain("Only an address that begins with http or https can be checked.")

    def _add(self, names: Sequence[Path | str]) -> None:
        self._paths = list(dict.fromkeys([*self._paths, *names]))
        self._begin(Path(names[0]))
        self._check_files(names)

    def receive_pasted(self, loader: Loader) -> None:
        name = Path(f"Pasted picture {len(self._pasted) + 1}".removesuffix(" 1"))
        self._pasted[name] = loader
        self._begin(name)
        self._check_pasted(name)

    def save(self) -> None:
        if self.results.outcomes:
            self.results.export_report()
        else:
            self.complain("There are no results to export yet.")

    def export(self) -> None:
        self.save()

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def stop(self) -> None:
        self.results.stop()
        self.evidence.stop()

    @property
    def _settings(self) -> Settings:
        own = self.studio.checking.request.settings
        return self.studio.request.previewed.settings if own.scheme == ROBUST else own

    @property
    def _basis(self) -> object:
        """What a verdict depends on, besides the records."""
        library_state, settings = self.studio.library_state, self._settings
        keys = [key.name for key in library_state.keys]
        scheme = settings.scheme != ROBUST and settings
        return library_state.library.path, keys, scheme, self.quick.isChecked()

    @property
    def _has_much_to_lose(self) -> bool:
        return len(self.results.outcomes) >= _WORTH_KEEPING and not self.results.is_exported

    def _follow_request(self) -> None:
        self.advanced.set_title(advanced_title(self._settings))
        self._reconsider()

    def _reconsider(self) -> None:
        """Verdicts stay, but must not pass for those of other keys or settings."""
        is_outdated = self._checked_with not in (None, self._basis)
        changed = "The keys or settings have changed since some of these were checked."
        self.outdated.say(changed if is_outdated else "", "warning")
        self.again.setVisible(is_outdated)

    def _clear(self) -> None:
        question = f"Clear {len(self.results.outcomes):,} results that are not exported?"
        if not self._has_much_to_lose or dialogs.confirm(self, question, "Clear"):
            self._paths, self._pasted, self._checked_with, self._chosen = [], {}, None, -1
            self.results.clear()
            self.findings.clear()
            self._stack.setCurrentIndex(0)
            self._reconsider()

    def _check_again(self) -> None:
        self._checked_with, self._shows_next = self._basis, True
        if self._paths:
            self._check_files(self._paths)
        for name in self._pasted:
            self._check_pasted(name)
        self._reconsider()

    def _begin(self, first: Path) -> None:
        self._stack.setCurrentIndex(1)
        self.notice.clear()
        self._checked_with = self._checked_with or self._basis
        if not self.results.lane.busy:
            self._shows_next = True
            self._show_file(first)
            self.verdict.say("", headline="Looking for the mark…")

    def _check_files(self, paths: Sequence[Path | str]) -> None:
        self.results.add(
            partial(
                batch.plan_tracing,
                list(paths),
                self.studio.library_state.library,
                settings=self._settings,
                quick=self.quick.isChecked(),
                documents=True,
                max_megapixels=self.studio.preferences.max_megapixels,
            )
        )

    def _check_pasted(self, name: Path) -> None:
        load, library = self._pasted[name], self.studio.library_state.library
        settings, quick = self._settings, self.quick.isChecked()

        def check(_: threading.Event) -> Iterator[Outcome]:
            trace = library.trace(load(), settings=settings, quick=quick)
            yield Outcome(input=name, trace=trace, detection=trace.detection)

        self.results.add_work(check)

    def _show_idle(self, busy: bool) -> None:
        if not busy and self._shows_next:
            self._show_row(self._chosen)

    def _show_first(self, number: int) -> None:
        """The first new row that has a verdict, since a failure already shows in the table."""
        if self._shows_next or number == self._chosen:
            self._shows_next = self._shows_next and not self.results.outcomes[number].trace
            self.results.rows.choose(number)
            self._show_row(number)

    def _show_row(self, number: int) -> None:
        self._chosen = number
        if number < 0:
            self.findings.clear()
            return
        outcome = self.results.outcomes[number]
        self._show_file(outcome.input, outcome.trace)
        if not outcome.trace:
            self.verdict.say(outcome.error or "", "error", "Could not be checked")

    def _show_file(self, path: Path, trace: Trace | None = None) -> None:
        load = self._pasted.get(path) or self.studio.loader_of(path)
        limit, kept = self.studio.preferences.max_megapixels, dict[str, Picture]()

        def load_part(finding: Finding | None) -> Picture:
            """The latest is kept, since the next finding is mostly in the same one."""
            if (part := finding.part if finding else "") not in kept:
                kept.clear()
                kept[part] = suspects.picture_of(trace, finding, limit) if trace else load()
            return kept[part]

        self.findings.show_file("" if path in self._pasted else path.name, load_part, trace)

    def _offer_evidence(self) -> None:
        outcomes = self.results.outcomes
        outcome = outcomes[self._chosen] if 0 <= self._chosen < len(outcomes) else None
        self.evidence.offer(outcome, self.findings.chosen)
