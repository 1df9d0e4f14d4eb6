"""The Check page."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QStackedWidget

from wmcore.finds import is_address
from wmcore.library import is_case
from wmcore.marks import ROBUST, Settings
from wmstudio import batch
from wmstudio.batch import Outcome, Plan
from wmstudio.gui import dialogs
from wmstudio.gui.check import rows
from wmstudio.gui.check.evidence import EvidencePanel
from wmstudio.gui.check.find_panel import FindPanel
from wmstudio.gui.check.findings import FindingsView, part_loader
from wmstudio.gui.check.following import Follower
from wmstudio.gui.check.kept import KeptFinds
from wmstudio.gui.page import Page
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.batch_view import BatchView
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import Fold, Segments
from wmstudio.gui.widgets.key_field import KeyField
from wmstudio.gui.widgets.layouts import column, frame, row, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.scheme_form import SchemeForm, advanced_title
from wmstudio.presenters import wording

_LISTS = {"checked": "Checked now", "kept": "Kept finds"}
# Fewer results are quickly had again, and are not worth a question when quitting.
_WORTH_KEEPING = 10


class CheckPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._paths: list[Path | str] = []
        self._pasted: dict[Path, Loader] = {}
        self._shows_next, self._chosen = False, -1
        self._checked_with: object = None
        self._shown: Outcome | None = None
        self.key = KeyField(
            studio.library_state, "Every key and record of your library is tried.", chooses=False
        )
        self.find_panel = FindPanel(studio.library_state)
        self.evidence = EvidencePanel(studio, self.find_panel.place, self.save)
        self.quick = QCheckBox("Quick: skip the search for crops and turns")
        about = label(
            "The robust mark is always looked for, and with it the scheme set here, or else the "
            "one set on Mark. Nothing here changes how pictures are marked.",
            "hint",
            wrap=True,
        )
        self.scheme = SchemeForm(studio.checking)
        self.advanced = Fold("Advanced", self.quick, self.key.chooser, about, self.scheme)
        self.outdated = Notice()
        self.again = button("Check all again", self._check_again)
        self.clear_button = button("Clear", self._clear, tip="Empty the table.")
        self.notice, self.findings = Notice(), FindingsView()
        self.verdict, self.view = self.findings.verdict, self.findings.view
        self.results = BatchView(studio.theme, rows.COLUMNS, rows.cells, resumes=True)
        self.keep_all = button(
            "Keep all that are traced",
            lambda: self.find_panel.keep_all(self.find_panel.unkept(self.results.outcomes)),
            tip="Each goes into your library, byte for byte.",
        )
        self.results.export.hide()
        for each in (self.keep_all, self.clear_button):
            self.results.footer.addWidget(each)
        self._follower = Follower(self.results, studio.library_state)
        self.kept = KeptFinds(studio, self._plan_for_find)
        self.lists, self._lists = Segments("List", _LISTS), QStackedWidget()
        for table in (self.results, self.kept):
            self._lists.addWidget(table)
        empty = EmptyState(
            "Drop or paste pictures, documents, folders or an address here",
            "Cropped, shrunk, rotated and recompressed copies can be read, and so can screenshots.",
            [
                button("Check files…", self.open, "primary"),
                button("Check a folder…", self.choose_folder),
            ],
        )
        self._stack = QStackedWidget()
        self._stack.addWidget(empty)
        self._stack.addWidget(self.findings)
        buttons = row(
            button("Check files…", self.open), button("Check a folder…", self.choose_folder)
        )
        address = button("Check an address…", self.ask_address)
        side = side_panel(
            self.find_panel,
            self.evidence,
            self.advanced,
            self.key,
            footer=column(self.outdated, self.again, self.notice, buttons, address),
        )
        self._tabs = frame(row(self.lists, None))
        main = column(self._stack, self._tabs, self._lists, margin=LARGE)
        main.setStretch(0, 5)
        main.setStretch(2, 2)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self.quick.clicked.connect(self._reconsider)
        self.findings.changed.connect(self._offer_evidence)
        self.results.added.connect(self._show_first)
        self.results.chosen.connect(self._show_row)
        self.results.corrected.connect(self._show_corrected)
        self.lists.chosen.connect(self._switch)
        self.kept.changed.connect(self._show_kept)
        self.results.lane.busy_changed.connect(self._show_idle)
        for owner in (studio, studio.checking):
            owner.request_changed.connect(self._follow_request)
        studio.library_state.changed.connect(self._reconsider)
        self._switch("kept")
        self._follow_request()

    @property
    def unfinished(self) -> str:
        if self.results.lane.busy:
            return "Pictures are still being checked."
        if count := len(self.find_panel.unkept(self.results.outcomes)):
            return f"Check has {wording.counted(count, 'traced file')} that you have not kept."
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
        if self.studio.library_state.error:
            # Why it cannot be used is said beside the keys.
            self.advanced.heading.setChecked(True)
        self._arrange()

    def _arrange(self) -> None:
        """Show only the lists that have something in them."""
        count, has_checked = len(self.studio.library_state.finds), bool(self._paths or self._pasted)
        if has_checked and not count and self._shows_kept:
            self._switch("checked")
        self.lists.buttons["kept"].setText(f"{_LISTS['kept']}: {count:,}")
        self.lists.buttons["checked"].setVisible(has_checked)
        self._tabs.setVisible(bool(count))
        self._lists.setVisible(bool(count) or has_checked)
        self._stack.setCurrentIndex(not self._shows_kept or self.kept.chosen >= 0)
        self.find_panel.setVisible(bool(self._stack.currentIndex()))
        self.evidence.table.setEnabled(bool(self.results.outcomes))
        self.keep_all.setVisible(len(self.results.outcomes) > 1)

    @property
    def _shows_kept(self) -> bool:
        return self._lists.currentWidget() is self.kept

    def _switch(self, name: str) -> None:
        self.lists.show_value(name)
        self._lists.setCurrentWidget(self.kept if name == "kept" else self.results)
        self._show_kept(anew=True)
        self._show_row(self._chosen)
        self._arrange()

    def _clear(self) -> None:
        question = f"Clear {len(self.results.outcomes):,} results that are not exported?"
        if not self._has_much_to_lose or dialogs.confirm(self, question, "Clear"):
            self._paths, self._pasted, self._checked_with, self._chosen = [], {}, None, -1
            self.results.clear()
            self._follower.clear()
            self._switch("kept")
            self._reconsider()

    def _check_again(self) -> None:
        self._checked_with, self._shows_next = self._basis, True
        if self._paths:
            self._check_files(self._paths)
        for name in self._pasted:
            self._check_pasted(name)
        self._reconsider()

    def _begin(self, first: Path) -> None:
        self._switch("checked")
        self.notice.clear()
        self._checked_with = self._checked_with or self._basis
        if not self.results.lane.busy:
            self._shows_next = True
            self._show_file(first, None)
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

    def _plan_for_find(self, id: str) -> Callable[[], Plan]:
        return partial(
            batch.plan_find,
            id,
            self.studio.library_state.library,
            settings=self._settings,
            quick=self.quick.isChecked(),
            max_megapixels=self.studio.preferences.max_megapixels,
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
        self._arrange()

    def _show_corrected(self, number: int) -> None:
        if number == self._chosen:
            self._show_row(number)

    def _show_row(self, number: int) -> None:
        self._chosen = number
        if self._shows_kept:
            return
        if number < 0:
            self._show_nothing()
        else:
            self._show_file(self.results.outcomes[number].input, self.results.outcomes[number])

    def _show_kept(self, anew: bool = False) -> None:
        if not self._shows_kept:
            return
        find, outcome = self.kept.chosen_find, self.kept.outcome
        if find and outcome:
            if anew or outcome != self._shown:
                self._show_file(Path(find.name), outcome, find.id)
        else:
            self._show_nothing(find.id if find else None)
            if self.kept.failure:
                self.verdict.say(self.kept.failure, "error", "Could not be checked")
            elif find:
                self.verdict.say("", headline="Tracing it with today's records…")
        self._arrange()

    def _show_nothing(self, find: str | None = None) -> None:
        self._shown = None
        self.find_panel.offer(None, find)
        self.findings.clear()

    def _show_file(self, path: Path, outcome: Outcome | None, find: str | None = None) -> None:
        self._shown, trace = outcome, outcome.trace if outcome else None
        load = self._pasted.get(path) or self.studio.loader_of(path)
        load_part = part_loader(trace, load, self.studio.preferences.max_megapixels)
        self.find_panel.offer(outcome, find)
        name = "" if path in self._pasted else path.name
        self.findings.show_file(name, None if find and not trace else load_part, trace)
        if outcome and not trace:
            self.verdict.say(outcome.error or "", "error", "Could not be checked")

    def _offer_evidence(self) -> None:
        self.evidence.offer(self._shown, self.findings.chosen)
