"""The Mark page."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QStackedWidget

from wmcore.base import WatermarkError
from wmcore.files import Saved
from wmcore.marks import ROBUST, Marked
from wmcore.pictures import format_named, privacy, suffix_for
from wmstudio import resources
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.library.offer import StampOffer
from wmstudio.gui.mark.controls import MessageField, StrengthField
from wmstudio.gui.mark.exports import ExportFields
from wmstudio.gui.mark.folder import FolderView
from wmstudio.gui.mark.preview import Preview
from wmstudio.gui.mark.recipients import RecipientsField
from wmstudio.gui.page import Page
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import LARGE
from wmstudio.gui.transfer import Loader
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.empty_state import EmptyState
from wmstudio.gui.widgets.inputs import Fold
from wmstudio.gui.widgets.key_field import KeyField
from wmstudio.gui.widgets.layouts import column, row, side_panel
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.scheme_form import SchemeForm, advanced_title
from wmstudio.presenters import Saving, wording

_TELLS_PLACE = (
    "This picture records where it was taken, and so will its copy, unless you change Metadata."
)
_MAY_TELL_PLACE = "Copies keep any GPS position, unless you change Metadata."
_KEY_HINT = "It is kept in your library."


class MarkPage(Page):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._saving = Lane(self, lossless=True)
        self._in_folder = False
        self._saves_when_marked = False
        self.key, self.message = KeyField(studio.library_state, _KEY_HINT), MessageField(studio)
        self.recipients = RecipientsField(studio)
        self.strength, self.scheme = StrengthField(studio), SchemeForm(studio)
        self.exports = ExportFields(studio)
        self._tells_place = False
        self.is_id = QCheckBox("The message is a 128-bit id")
        self.is_id.setChecked(studio.request.is_id)
        self.advanced = Fold("Advanced", self.is_id, self.scheme)
        self.advanced.heading.setChecked(studio.preferences.get("advanced", False))
        parts = (self.key.chooser, self.message, self.strength, self.recipients.record)
        self.details = Fold("Key, message and strength", column(*parts, spacing=LARGE))
        self.details.heading.setChecked(studio.preferences.get("details", False))
        self.open_folder = button("Open folder", lambda: dialogs.show_folder(self._saved_in))
        self.open_folder.hide()
        self._saved_in: Path | None = None
        # One for the state of the mark, and one for how the last action went.
        self.state, self.notice = Notice(), Notice()
        self.save_button = button("", self.save, "primary")
        self.preview, self.folder = Preview(studio), FolderView(studio)
        self.samples = [
            button(path.stem.capitalize(), partial(studio.open, path), "quiet")
            for path in resources.sample_pictures()
        ]
        self._empty = EmptyState(
            "Drop a picture or a folder here",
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
        self._controls = (self.recipients, self.exports, self.details, self.advanced, self.key)
        others = row(
            button("Open a picture…", self.open, "quiet"),
            button("A folder…", self.choose_folder, "quiet"),
            None,
        )
        self.stamps = StampOffer(studio.library_state)
        studio.library_state.stamp_doubted.connect(lambda why: self.state.say(why, "warning"))
        footer = column(self.state, self.notice, self.open_folder, self.stamps, self.save_button)
        side = side_panel(*self._controls, others, footer=footer)
        main = column(self._stack, margin=LARGE)
        self.setLayout(row(main, side, spacing=0, grow=main))
        self._connect()
        self._show_mode()
        self._follow_request()

    @property
    def unfinished(self) -> str:
        if self.folder.results.lane.busy:
            return "A folder is being marked. The finished pictures stay, and you can resume later."
        return "A picture is being saved; it will be finished first." if self._saving.busy else ""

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
        self.folder.stop()
        self._saving.stop()

    def save(self) -> None:
        studio = self.studio
        if not self.save_button.isEnabled():
            return
        if not self._in_folder and studio.picture is None:
            self.complain("Open a picture first.")
        elif not studio.request.has_key:
            self.complain(
                studio.library_state.error or "The library's key is still being read: try again."
            )
        elif not self.scheme.form.commit():
            self.advanced.heading.setChecked(True)
            self.complain("Correct the setting in red under Advanced first.")
        elif not self.exports.form.commit():
            self.exports.fold.heading.setChecked(True)
            self.complain("Correct the quality or the size, in red, first.")
        elif not self._in_folder and studio.error:
            self.complain("Nothing was saved, because the picture could not be marked.")
        elif not self._in_folder and studio.marked is None:
            # Only the finished mark tells whether there was one before.
            self._saves_when_marked = True
        elif not self._may_drop_message() or not self.recipients.settle_lookalikes():
            return
        elif self._in_folder:
            self.folder.start(self.recipients.recording)
        elif studio.marked and self._may_mark_again(studio.marked):
            self._save_picture(studio.marked)

    def _connect(self) -> None:
        studio = self.studio
        studio.library_state.changed.connect(self._show_trouble)
        self.details.heading.toggled.connect(partial(studio.preferences.put, "details"))
        self.advanced.heading.toggled.connect(partial(studio.preferences.put, "advanced"))
        self.folder.results.rested.connect(partial(self._follow_work, False))
        self.is_id.toggled.connect(lambda checked: studio.change(is_id=checked))
        self.preview.test_wanted.connect(self.test_wanted)
        self.preview.checked.connect(self._show_check)
        self.preview.failed.connect(self.complain)
        self.folder.changed.connect(self._show_mode)
        self.recipients.changed.connect(self._show_mode)
        for lane in (self._saving, self.folder.results.lane):
            lane.busy_changed.connect(self._follow_work)
        self._saving.busy_changed.connect(self._show_mode)
        studio.opening.busy_changed.connect(self._show_opening)
        studio.picture_changed.connect(self._show_picture)
        studio.request_changed.connect(self._follow_request)
        studio.mark_changed.connect(self._follow_mark)

    def _show_trouble(self) -> None:
        """Why the library cannot be used is said beside the key."""
        if self.studio.library_state.error:
            self.details.heading.setChecked(True)

    def _follow_work(self, busy: bool) -> None:
        if not busy:
            self.studio.library_state.finish_batch()

    def _suggested(self) -> Path:
        source, picture = self.studio.path, self.studio.picture
        assert picture is not None
        format = self.studio.request.settings.format
        suffix = format_named(format).suffixes[0] if format else None
        if source is None or resources.RESOURCES in source.parents:
            return Path.home() / f"{source.stem if source else 'picture'}-marked{suffix or '.png'}"
        return source.with_name(f"{source.stem}-marked{suffix or suffix_for(picture)}")

    def _may_drop_message(self) -> bool:
        request = self.studio.request
        question = f"{request.settings.scheme} carries no message. Save without “{request.text}”?"
        return not request.drops_text or dialogs.confirm(self, question, "Save without it")

    def _may_mark_again(self, marked: Marked) -> bool:
        earlier = marked.earlier
        if earlier is None:
            return True
        says = f" “{wording.carried(earlier)}”" if earlier.message else ""
        return dialogs.confirm(
            self, f"This picture already has this key's mark{says}. Mark it again?", "Mark again"
        )

    def _save_picture(self, shown: Marked) -> None:
        studio, recording, suggested = self.studio, self.recipients.recording, self._suggested()
        assert studio.picture is not None
        limit = studio.preferences.max_megapixels
        saving = Saving(studio.picture, studio.path, studio.request, shown, recording, limit)
        if recording and recording.recipients:
            folder = dialogs.choose_folder(self, "Choose where the recipients' folders go")
            name = "".join(suggested.name.rsplit("-marked", 1))
            work = folder and partial(saving.to_recipients, folder, name)
            self.notice.say(f"Each recipient already has a copy in {folder}." if folder else "")
        else:
            try:
                path = dialogs.choose_copy(
                    self, "Save the marked picture", suggested, dialogs.PICTURE_KINDS, studio.path
                )
            except WatermarkError as error:
                self.complain(str(error))
                return
            work = path and partial(saving.to_file, path)
        if work:
            self._saving.submit(
                lambda _: work(), partial(self._show_saved, saving, []), self.complain
            )

    def _show_saved(self, saving: Saving, done: list[Saved], saved: Saved) -> None:
        done.append(saved)
        self._saved_in = saved.output.parents[
            bool(saving.recording and saving.recording.recipients)
        ]
        self.open_folder.show()
        lines = [f"Saved {saved.output.name} and read the mark back from it.", *saved.warnings]
        if saving.recording and saving.recording.recipients:
            lines[0] = (
                f"Saved and recorded {wording.copies(len(done))} in {saved.output.parents[1]}."
            )
        if saving.request.settings.scheme != ROBUST:
            lines.append(
                "Reading it takes the same scheme and settings: File ▸ Save recipe keeps them."
            )
        self.notice.say("\n".join(lines), "warning" if saved.warnings else "good")

    def _switch(self, mode: str) -> None:
        self._in_folder = mode == "folder"
        self.open_folder.hide()
        self.notice.clear()
        self._show_mode()
        self._follow_mark()

    def _show_mode(self) -> None:
        single = self.preview if self.studio.picture else self._empty
        self._stack.setCurrentWidget(self.folder if self._in_folder else single)
        lane = self.folder.results.lane if self._in_folder else self._saving
        count = len(recording.recipients) if (recording := self.recipients.recording) else 0
        action = (
            f"Save {wording.copies(count)} for recipients…" if count else "Save the marked picture…"
        )
        action = "Saving…" if lane.busy else action
        self.save_button.setText(self.folder.action if self._in_folder else action)
        self.save_button.setEnabled(not lane.busy)
        for each in self._controls:
            each.setEnabled(not (self._in_folder and lane.busy))

    def _show_opening(self, busy: bool) -> None:
        if busy:
            self.notice.say("Opening…")

    def _show_picture(self) -> None:
        assert self.studio.picture is not None
        self._tells_place = privacy.tells_place(self.studio.picture.metadata)
        self._switch("picture")
        self.message.show_capacity(None)
        self._saves_when_marked = False

    def _follow_request(self) -> None:
        self.notice.clear()
        self.advanced.set_title(advanced_title(self.studio.request.settings))
        self._show_state()

    def _show_state(self) -> None:
        studio = self.studio
        notes, picture = studio.request.cautions, None if self._in_folder else studio.picture
        if studio.request.settings.metadata == "keep" and (self._in_folder or self._tells_place):
            notes.append(_MAY_TELL_PLACE if self._in_folder else _TELLS_PLACE)
        if picture and studio.error:
            self.state.fail(studio.error)
            return
        # Saving in its own format keeps what the preview lacks.
        if picture and not (studio.path and picture.metadata.origin.has_more):
            notes += picture.warnings
        if picture and studio.marked:
            notes += studio.marked.warnings
        self.state.say("\n".join(notes), "plain" if notes == [_MAY_TELL_PLACE] else "warning")

    def _follow_mark(self) -> None:
        studio = self.studio
        self._show_state()
        if self._saves_when_marked and not studio.is_marking:
            self._saves_when_marked = False
            QTimer.singleShot(0, self, self.save)

    def _show_check(self, capacity: int, readable: bool) -> None:
        self.message.show_capacity(capacity)
        if not readable and not self._in_folder:
            weak = "This mark is too weak to be read back: make it stronger."
            self.state.say("\n".join([weak, *self.studio.request.cautions]), "warning")
