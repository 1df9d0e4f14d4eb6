import gc
import threading
from functools import partial

import pytest
from PySide6.QtCore import QEvent, QMimeData, QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication

import wmcore
from wmcore.library.records import now
from wmcore.library.store import database, queries
from wmcore.marks import Key
from wmstudio import batch
from wmstudio.gui import dialogs
from wmstudio.gui.disposal import dispose_of
from wmstudio.gui.jobs import Lane
from wmstudio.gui.lab.page import LabPage
from wmstudio.gui.state.preferences import Preferences
from wmstudio.gui.window import Window
from wmstudio.gui.workbench.page import WorkbenchPage

PATIENCE_MS = 120_000


class User:
    """Works the real widgets, and answers the dialogs."""

    def __init__(self, qtbot, monkeypatch, store):
        self.qtbot, self.monkeypatch, self.store = qtbot, monkeypatch, store
        self.windows = []
        self.launch()

    def launch(self):
        self.window = Window(Preferences(QSettings(str(self.store), QSettings.Format.IniFormat)))
        self.studio = self.window.studio
        self.windows.append(self.window)
        self.window.resize(1280, 690)
        with self.qtbot.waitActive(self.window):
            self.window.show()
            self.window.activateWindow()
        self.settle()

    def visit(self, title):
        tabs = self.window.tabs
        index = [tabs.tabText(i) for i in range(tabs.count())].index(title)
        self.qtbot.mouseClick(tabs, Qt.MouseButton.LeftButton, pos=tabs.tabRect(index).center())
        return self.window.current

    def click(self, button):
        self.wait(button.isVisible)
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def type(self, edit, text):
        self.wait(edit.isVisible)
        edit.selectAll()
        self.qtbot.keyClick(edit, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(edit, text)
        self.qtbot.keyClick(edit, Qt.Key.Key_Return)

    def choose(self, choice, value):
        self.wait(choice.isVisible)
        assert choice.findData(value) >= 0
        choice.setCurrentIndex(choice.findData(value))

    def command(self, title):
        self.window.menus.actions[title].trigger()

    def answer(self, dialog, reply):
        self.monkeypatch.setattr(dialogs, dialog, lambda *arguments: reply)

    def refuse_questions(self):
        """The list in which they gather."""
        asked = []
        self.monkeypatch.setattr(dialogs, "confirm", lambda _, text, *rest: asked.append(text))
        return asked

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        buttons, keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        self.window.dropEvent(
            QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, buttons, keys)
        )

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        self.wait(lambda: not Lane.any_busy() and not self.studio.is_marking)
        self.wait(lambda: not any(page.is_busy for page in self.window.findChildren(WorkbenchPage)))
        self.wait(lambda: not any(page.is_busy for page in self.window.findChildren(LabPage)))

    def mark(self, path, message="", scheme="robust"):
        page = self.visit("Mark")
        self.drop(path)
        self.settle()
        for fold in (page.details.heading, page.advanced.heading, page.preview.more):
            fold.setChecked(True)
        # A fingerprint would add to the PSNR that a student has set.
        page.recipients.record.setChecked(scheme == "robust")
        self.choose(page.scheme.scheme, scheme)
        if message:
            self.type(page.message.edit, message)
        self.settle()
        return page

    def add_key(self, text, name="Typed"):
        replies = iter([text, text, name])
        self.monkeypatch.setattr(dialogs, "ask_text", lambda *arguments: next(replies))
        self.window.page("Mark").key.type()
        self.settle()


@pytest.fixture
def user(qtbot, monkeypatch, tmp_path, caplog, library_path):
    """Their library's one key is "key", and they were last on the Mark page."""
    key = Key.of("key")
    database.create(library_path, lambda rows: queries.add_key(rows, "key", key, "Mine", now()))
    # As in the application: a collection in a worker could destroy Qt objects there.
    gc.disable()
    # On many cores a small batch would be over before it could be cancelled.
    monkeypatch.setattr(batch, "run", partial(batch.run, jobs=2))
    # The Workbench would spend seconds on real keys after every change.
    monkeypatch.setattr("wmcore.analysis.pipeline.comparison._MOST_KEYS", 8)
    store = tmp_path / "window.ini"
    Preferences(QSettings(str(store), QSettings.Format.IniFormat)).put("page", "Mark")
    monkeypatch.setattr("wmcore.analysis.pipeline.breaking._POINTS", 3)
    threads = set(threading.enumerate())
    user = User(qtbot, monkeypatch, store)
    yield user
    user.answer("confirm", True)
    for window in user.windows:
        window.close()
        dispose_of(window)
    QApplication.clipboard().clear()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()
    assert not [w for w in QApplication.topLevelWidgets() if w.isVisible()]
    assert not [t for t in set(threading.enumerate()) - threads if t.name.startswith("lane")]
    assert not caplog.get_records("call"), "a job hit an unexpected error"


@pytest.fixture
def photo(samples, tmp_path):
    path = tmp_path / "photo.png"
    pixels = wmcore.read(samples / "coffee.png").pixels
    wmcore.write(wmcore.Picture(pixels[40:360, 120:520]), path)
    return path
