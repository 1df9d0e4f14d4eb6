"""The main window: five pages under one set of menus."""

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from PySide6.QtCore import QMimeData, QSize
from PySide6.QtGui import (
    QActionGroup,
    QCloseEvent,
    QDragEnterEvent,
    QDropEvent,
    QGuiApplication,
    QIcon,
)
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabBar

from wmcore import finds
from wmcore.base import WatermarkError, version
from wmstudio.gui import crash_log, dialogs, transfer
from wmstudio.gui.commands import Command, Menus
from wmstudio.gui.focus import move_focus
from wmstudio.gui.jobs import Lane
from wmstudio.gui.manual import Manual
from wmstudio.gui.page import Page
from wmstudio.gui.state.preferences import Preferences
from wmstudio.gui.state.requester import Requester
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import MEDIUM, THEMES
from wmstudio.gui.widgets.basics import tooltip
from wmstudio.gui.widgets.inputs import fill_menu
from wmstudio.gui.widgets.layouts import column, frame, row
from wmstudio.gui.widgets.picture_view import PictureView
from wmstudio.resources import ICONS
from wmstudio.storage import load_chain, load_recipe, save_recipe

PAGES = {
    "Workbench": "A picture through transform, mask, mark and attack, to its statistic and ROC",
    "Lab": "Theory beside simulation, and the dissertation's figures",
    "Mark": "Hide a mark in a picture or a folder",
    "Check": "Find your marks, and whose copy it is, in files, folders or a pasted picture",
    "Library": "Your recorded pictures, their copies and your keys",
}
_USUAL_SIZE, _FRAME = QSize(1360, 860), QSize(4, 32)
_SMALLEST_SIZE = QSize(900, 500)
_CRASH_LOG = (
    "Faults are noted in {path}, which you can send with a bug report. It may name your files, "
    "but it holds no key and no picture. Nothing is sent unless you send it."
)
_ABOUT = (
    "Watermark Studio {version}\n\nHides a keyed, invisible mark in a picture, attacks it, and "
    "shows how surely it is still detected.\n\nThe schemes and their theory are from Jidong Zhong, "
    "Watermark Embedding and Detection (2007).\n\nFree software under the MIT licence."
)


class Window(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.setWindowIcon(QIcon(str(ICONS / "wmstudio.svg")))
        self.studio = Studio(self, preferences)
        self._pages: dict[str, Page] = {}
        self._stack, self.tabs = QStackedWidget(), QTabBar(expanding=False)
        self.tabs.setAccessibleName("Pages")
        for index, (title, purpose) in enumerate(PAGES.items()):
            self.tabs.addTab(title)
            self.tabs.setTabToolTip(index, tooltip(f"{purpose} (Ctrl+{index + 1})."))
        tabs = row(self.tabs, None)
        tabs.setContentsMargins(MEDIUM, 0, MEDIUM, 0)
        header = frame(tabs, "header")
        self.setCentralWidget(frame(column(header, self._stack, spacing=0)))
        for part in (header, self.menuBar()):
            self.studio.theme.dress(part)
        self._manual: Manual | None = None
        self.menus = Menus(self.menuBar(), self._commands())
        self._add_choices()
        self.tabs.currentChanged.connect(lambda index: self.show_page(self.tabs.tabText(index)))
        self.studio.open_failed.connect(self.complain)
        self.setMinimumSize(_SMALLEST_SIZE)
        self._place()
        last = preferences.get("page", "")
        self.show_page(last if last in PAGES else next(iter(PAGES)))

    @property
    def current(self) -> Page:
        return self.page(self.tabs.tabText(self.tabs.currentIndex()))

    def page(self, title: str) -> Any:
        """Pages are built when they are first needed, so that the window appears at once."""
        if title not in self._pages:
            module = import_module(f"wmstudio.gui.{title.lower()}.page")
            self._pages[title] = page = getattr(module, f"{title}Page")(self.studio)
            page.page_wanted.connect(self.show_page)
            page.study_wanted.connect(
                lambda *wanted: self.show_page("Lab").show_experiment(*wanted)
            )
            page.test_wanted.connect(self._test_delivery)
            self._stack.addWidget(page)
        return self._pages[title]

    def show_page(self, title: str) -> Any:
        self.tabs.setCurrentIndex(list(PAGES).index(title))
        self.studio.theme.dress(page := self.page(title))
        self._stack.setCurrentWidget(page)
        return page

    def complain(self, sentence: str) -> None:
        self.current.complain(sentence)

    def paste(self) -> None:
        if not self._take(QGuiApplication.clipboard().mimeData()):
            self.complain(
                "The clipboard holds no picture: copy one, a file or an address, and paste again."
            )

    def receive(self, paths: Sequence[Path]) -> None:
        """Give files to the present page, or to the one that can use them."""
        if paths[0].is_absolute():
            dialogs.note_visit(self, paths[0])
        title = self.tabs.tabText(self.tabs.currentIndex())
        if paths[0].suffix.lower() == ".toml":
            with contextlib.suppress(WatermarkError):
                self._owner.change(settings=load_recipe(paths[0]))
                self.show_page(title if title == "Check" else "Mark").advanced.heading.setChecked(
                    True
                )
                return
            with contextlib.suppress(WatermarkError):
                steps = load_chain(paths[0])
                self.show_page("Workbench").show_steps(steps)
                return
        if paths[0].suffix.lower() in (".toml", ".py"):
            title = title if title == "Workbench" else "Lab"
        elif any(map(finds.is_document, paths)):
            title = "Check"
        elif title not in ("Check", "Lab") and (len(paths) > 1 or paths[0].is_dir()):
            title = "Mark"
        self.show_page(title).receive(paths)

    def focusNextPrevChild(self, forwards: bool) -> bool:
        return move_focus(self.centralWidget() or self, forwards)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        event.setAccepted(transfer.holds_pictures(data) or bool(transfer.addresses_in(data)))

    def dropEvent(self, event: QDropEvent) -> None:
        event.setAccepted(self._take(event.mimeData()))

    def closeEvent(self, event: QCloseEvent) -> None:
        unfinished = " ".join(filter(None, (page.unfinished for page in self._pages.values())))
        if unfinished and not dialogs.confirm(
            self.current, f"{unfinished} Quit now?", "Quit", "Keep working"
        ):
            event.ignore()
            return
        preferences = self.studio.preferences
        preferences.put_layout("geometry", self.saveGeometry())
        preferences.put("page", self.tabs.tabText(self.tabs.currentIndex()))
        self.hide()
        if self._manual:
            self._manual.close()
        Lane.close_all()

    def show_manual(self, topic: str = "") -> Manual:
        """Open the manual at a topic, by default the page that is in front."""
        self._manual = self._manual or Manual(self)
        self.studio.theme.dress(self._manual)
        self._manual.show_topic(topic or self.tabs.tabText(self.tabs.currentIndex()))
        return self._manual

    def offer_crash_log(self, occasion: str = "") -> None:
        path = crash_log.path()
        if dialogs.confirm(
            self.current, occasion + _CRASH_LOG.format(path=path), "Open its folder", "Close"
        ):
            dialogs.show_folder(path.parent)

    @property
    def _owner(self) -> Requester:
        """Whose settings a recipe becomes."""
        is_checking = self.tabs.tabText(self.tabs.currentIndex()) == "Check"
        return self.studio.checking if is_checking else self.studio

    def _test_delivery(self) -> None:
        self.page("Workbench").test_delivery()
        self.show_page("Workbench")

    def _place(self) -> None:
        if not self.restoreGeometry(self.studio.preferences.get_layout("geometry")):
            room = self.screen().availableSize() - _FRAME
            self.resize(_USUAL_SIZE.boundedTo(room))

    def _take(self, data: QMimeData | None) -> bool:
        if data is None:
            return False
        if paths := transfer.paths_in(data):
            self.receive(paths)
        elif loader := transfer.loader_of(data):
            self.current.receive_pasted(loader)
        elif addresses := transfer.addresses_in(data):
            self.show_page("Check").receive_addresses(addresses)
            return True
        return transfer.holds_pictures(data)

    def _commands(self) -> list[Command]:
        def on(title: str, method: str) -> Callable[[], object]:
            return lambda: getattr(self.show_page(title), method)()

        file, edit, view, lab = "&File", "&Edit", "&View", "&Lab"
        return [
            Command(file, "&Open…", lambda: self.current.open(), "Ctrl+O"),
            Command(file, "&Save…", lambda: self.current.save(), "Ctrl+S"),
            Command(file, "E&xport plots or table…", lambda: self.current.export(), "Ctrl+E"),
            Command(file, "&Mark a folder…", on("Mark", "choose_folder"), "Ctrl+Shift+M", True),
            Command(file, "&Check a folder…", on("Check", "choose_folder"), "Ctrl+Shift+K"),
            Command(file, "Check an &address…", on("Check", "ask_address"), "Ctrl+L"),
            Command(file, "Open r&ecipe…", self._open_recipe, starts_group=True),
            Command(file, "Save rec&ipe…", self._save_recipe),
            Command(file, "&Quit", self.close, "Ctrl+Q", True),
            Command(edit, "&Undo", lambda: self.current.undo(), "Ctrl+Z"),
            Command(edit, "&Paste picture", self.paste, "Ctrl+V"),
            Command(edit, "&Stop", lambda: self.current.stop(), "Esc"),
            Command(edit, "Size &limit…", self._choose_limit, starts_group=True),
            *(
                Command(view, f"&{title}", partial(self.show_page, title), f"Ctrl+{number}")
                for number, title in enumerate(PAGES, 1)
            ),
            Command(
                view,
                "Zoom &in",
                lambda: self._zoom(lambda v: v.zoom_to(v.zoom * 1.25)),
                "Ctrl++ Ctrl+=",
                True,
            ),
            Command(
                view, "Zoom &out", lambda: self._zoom(lambda v: v.zoom_to(v.zoom / 1.25)), "Ctrl+-"
            ),
            Command(view, "&Fit", lambda: self._zoom(PictureView.fit), "Ctrl+0"),
            Command(view, "Actual &size", lambda: self._zoom(lambda v: v.zoom_to(1)), "Ctrl+9"),
            *(
                Command(
                    f"{view}/&Theme", f"&{name.capitalize()}", partial(self._choose_theme, name)
                )
                for name in THEMES
            ),
            Command(view, "La&rge, for a projector", self._switch_size, "Ctrl+Shift+P"),
            Command(lab, "&Gallery of figures…", on("Lab", "show_gallery"), "Ctrl+G"),
            Command(lab, "&Bench…", on("Lab", "show_bench")),
            Command(lab, "S&urvey…", on("Lab", "show_survey")),
            Command(lab, "&Load your own scheme…", on("Lab", "choose_scheme")),
            Command(lab, "&New experiment", on("Lab", "start_afresh"), "Ctrl+N"),
            Command(lab, "&Open experiment…", on("Lab", "open"), "Ctrl+Shift+O"),
            Command(lab, "&Save experiment…", on("Lab", "save")),
            Command("&Help", "&Manual", self.show_manual, "F1"),
            Command("&Help", "&Glossary", partial(self.show_manual, "Glossary")),
            Command("&Help", "&Crash log…", self.offer_crash_log),
            Command("&Help", "&About", self._about, starts_group=True),
        ]

    def _add_choices(self) -> None:
        themes = QActionGroup(self)
        for name in THEMES:
            action = themes.addAction(self.menus.actions[name.capitalize()])
            action.setCheckable(True)
            action.setChecked(name == self.studio.theme.choice)
        large = self.menus.actions["Large, for a projector"]
        large.setCheckable(True)
        large.setChecked(self.studio.theme.is_large)
        self.recent = self.menus.menu("&File/Open &recent")
        self.menus.menu("&File").insertMenu(self.menus.actions["Save"], self.recent)
        self.studio.picture_changed.connect(self._follow_picture)
        self._follow_picture()

    def _follow_picture(self) -> None:
        paths = self.studio.preferences.recent
        fill_menu(self.recent, {str(path): partial(self.receive, [path]) for path in paths})
        self.recent.setEnabled(bool(paths))
        name = f"{self.studio.path.name} – " if self.studio.path else ""
        # Qt would take [*] for the place of its "modified" sign.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}Watermark Studio")

    def _zoom(self, change: Callable[[PictureView], None]) -> None:
        for view in self.current.findChildren(PictureView):
            change(view)

    def _choose_theme(self, name: str) -> None:
        self.studio.preferences.put("theme", name)
        self.studio.theme.choose(name)

    def _switch_size(self) -> None:
        theme = self.studio.theme
        self.studio.preferences.put("large", not theme.is_large)
        theme.set_large(not theme.is_large)

    def _choose_limit(self) -> None:
        preferences = self.studio.preferences
        question = "Refuse pictures of more megapixels than:"
        if limit := dialogs.ask_number(self.current, question, preferences.max_megapixels):
            preferences.put("max_megapixels", limit)

    def _open_recipe(self) -> None:
        if path := dialogs.choose_file(self.current, "Open a recipe", "Recipes (*.toml)"):
            try:
                self._owner.change(settings=load_recipe(path))
            except WatermarkError as error:
                self.complain(str(error))

    def _save_recipe(self) -> None:
        if path := dialogs.choose_target(
            self.current, "Save the settings", Path("recipe.toml"), {".toml": "Recipe"}
        ):
            try:
                save_recipe(self.studio.request.settings, path, overwrite=True)
            except WatermarkError as error:
                self.complain(str(error))

    def _about(self) -> None:
        dialogs.inform(self.current, _ABOUT.format(version=version()))
