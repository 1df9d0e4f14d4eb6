"""The Mark page."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QStackedWidget

from wmcore import marks
from wmcore.marks import ROBUST, Saved
from wmcore.pictures import suffix_for
from wmstudio import resources
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.mark.controls import MessageField, StrengthField
from wmstudio.gui.mark.folder import FolderView
from wmstudio.gui.mark.preview import Preview
from wmstudio.gui.page import Page
from wmstudio.gui.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import Fold, Segments
from wmstudio.gui.widgets.key_field import KeyField
from wmstudio.gui.widgets.layouts import column, row, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.scheme_form import SchemeForm, advanced_title
from wmstudio.views import Request

_KEY_AT_RISK = (
    "You marked pictures with a generated key that you have not saved or copied. "
    "Without it, their marks can never be read."
)
_KEY_HINT = (
    "You need it to read the mark. It is not remembered, and a lost key cannot be recovered."
)


class MarkPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._saving = Lane(self, lossless=True)
        self._in_folder = False
        self._has_histogram = False
        self.modes = Segments("What to mark", {"picture": "One picture", "folder": "A folder"})
        self.key, self.message = KeyField(studio, _KEY_HINT, generates=True), MessageField(studio)
        self.strength, self.scheme = StrengthField(studio), SchemeForm(studio)
        self.is_id = QCheckBox("The message is a 128-bit id")
        self.advanced = Fold("Advanced", self.is_id, self.scheme)
        # One for the state of the mark, and one for how the last action went.
        self.state, self.notice = Notice(), Notice()
        self.save_button = button("", self.save, "primary")
        self.preview, self.folder = Preview(studio), FolderView(studio)
        self.samples = [
            button(path.stem.capitalize(), partial(studio.open, path), "quiet")
            for path in resources.sample_pictures()
        ]
        self._empty = EmptyState(
            "Drop or paste a picture here",
            "A copy gets an invisible mark that your key can find. The original never changes.",
            [
                button("Open a picture…", self.open, "primary"),
                button("Mark a folder…", self.choose_folder),
            ],
            [label("Or try a sample:", "hint"), *self.samples],
        )
        self._stack = QStackedWidget()
        for each in (self._empty, self.preview, self.folder):
            self._stack.addWidget(each)
        controls = (self.modes, self.key, self.message, self.strength, self.advanced)
        side = side_panel(*controls, footer=column(self.state, self.notice, self.save_button))
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self._connect()
        self._show_mode()
        self._follow_request()

    @property
    def unfinished(self) -> str:
        if self._key_is_at_risk:
            return _KEY_AT_RISK
        if self.folder.results.lane.busy:
            return "A folder is being marked. The finished pictures stay, and you can resume later."
        return "A picture is being saved; it will be finished first." if self._saving.busy else ""

    @property
    def _key_is_at_risk(self) -> bool:
        return self.studio.request.key in self.studio.unkept_keys & self.studio.used_keys

    def choose_folder(self) -> None:
        self._switch("folder")
        if not self.folder.results.lane.busy:
            self.folder.choose_source()

    def receive(self, paths: Sequence[Path]) -> None:
        if len(paths) > 1 or paths[0].is_dir():
            self._switch("folder")
            self.folder.take(paths)
        else:
            self._switch("picture")
            super().receive(paths)

    def receive_pasted(self, loader: Loader) -> None:
        self._switch("picture")
        super().receive_pasted(loader)

    def complain(self, sentence: str) -> None:
        self.notice.fail(sentence)

    def stop(self) -> None:
        self.folder.results.lane.stop()

    def save(self) -> None:
        studio = self.studio
        if not self.save_button.isEnabled():
            return
        if not self._in_folder and studio.picture is None:
            self.complain("Open a picture first.")
        elif not self.key.require("or generate one"):
            return
        elif not self.scheme.form.commit():
            self.advanced.heading.setChecked(True)
            self.complain("Correct the setting in red under Advanced first.")
        elif self._in_folder:
            studio.used_keys.add(studio.request.key)
            self.folder.start()
        elif studio.error:
            self.complain("Nothing was saved, because the picture could not be marked.")
        elif path := dialogs.choose_target(
            self, "Save the marked picture", self._suggested(), dialogs.PICTURE_KINDS
        ):
            self._save_to(path)

    def _connect(self) -> None:
        studio = self.studio
        self.modes.chosen.connect(self._switch)
        self.is_id.toggled.connect(lambda checked: studio.change(is_id=checked))
        self.advanced.heading.toggled.connect(self._add_histogram)
        self.preview.checked.connect(self._show_check)
        self.preview.failed.connect(self.complain)
        self.folder.changed.connect(self._show_mode)
        self._saving.busy_changed.connect(self._show_mode)
        studio.opening.busy_changed.connect(self._show_opening)
        studio.picture_changed.connect(self._show_picture)
        studio.request_changed.connect(self._follow_request)
        studio.mark_changed.connect(self._follow_mark)

    def _suggested(self) -> Path:
        source, picture = self.studio.path, self.studio.picture
        assert picture is not None
        if source is None or resources.RESOURCES in source.parents:
            return Path.home() / f"{source.stem if source else 'picture'}-marked.png"
        return source.with_name(f"{source.stem}-marked{suffix_for(picture)}")

    def _save_to(self, path: Path) -> None:
        studio = self.studio
        subject, request, picture, source = (
            studio.subject,
            studio.request,
            studio.picture,
            studio.path,
        )
        assert picture is not None

        def work(_: object) -> Saved:
            if source:
                marks.require_other_file(source, path)
            return marks.save((subject or request.mark(picture)).marked, path, overwrite=True)

        self._saving.submit(work, partial(self._show_saved, request), self.complain)

    def _show_saved(self, request: Request, saved: Saved) -> None:
        lines = [f"Saved {saved.output.name} and read the mark back from it.", *saved.warnings]
        self.studio.used_keys.add(request.key)
        if self._key_is_at_risk:
            lines.append("Now keep the key: Load or keep ▸ Save to a file.")
        if request.settings.scheme != ROBUST:
            lines.append(
                "Reading it takes the same scheme and settings: File ▸ Save recipe keeps them."
            )
        self.notice.say("\n".join(lines), "warning" if saved.warnings else "good")

    def _switch(self, mode: str) -> None:
        self._in_folder = mode == "folder"
        self.notice.clear()
        self._show_mode()
        self._follow_mark()

    def _show_mode(self) -> None:
        single = self.preview if self.studio.picture else self._empty
        self._stack.setCurrentWidget(self.folder if self._in_folder else single)
        self.modes.show_value("folder" if self._in_folder else "picture")
        lane = self.folder.results.lane if self._in_folder else self._saving
        action = "Saving…" if lane.busy else "Save the marked picture…"
        self.save_button.setText(self.folder.action if self._in_folder else action)
        self.save_button.setEnabled(not lane.busy)
        for each in (self.key, self.message, self.strength, self.advanced):
            each.setEnabled(not (self._in_folder and lane.busy))

    def _show_opening(self, busy: bool) -> None:
        if busy:
            self.notice.say("Opening…")

    def _show_picture(self) -> None:
        self._switch("picture")
        self.message.show_capacity(None)
        if not self.studio.request.has_key and self.isVisible():
            self.key.setFocus()

    def _follow_request(self) -> None:
        self.notice.clear()
        self.advanced.set_title(advanced_title(self.studio.request.settings))

    def _follow_mark(self) -> None:
        studio = self.studio
        if self._in_folder or studio.picture is None:
            self.state.clear()
        elif studio.error:
            self.state.fail(studio.error)
        else:
            own = studio.subject.marked.warnings if studio.subject else ()
            self.state.say("\n".join((*studio.picture.warnings, *own)), "warning")

    def _show_check(self, capacity: int, readable: bool) -> None:
        self.message.show_capacity(capacity)
        if not readable and not self._in_folder:
            self.state.say("This mark is too weak to be read back: make it stronger.", "warning")

    def _add_histogram(self) -> None:
        if not self._has_histogram:
            # Imported here, so that the window need not wait for pyqtgraph.
            from wmstudio.gui.mark.histogram import HistogramView

            self._has_histogram = True
            self.histogram = HistogramView(self.studio)
            self.advanced.add(self.histogram)
