import numpy as np
import pytest
from PySide6.QtCore import QPointF, QSettings, Qt, QUrl
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QCheckBox,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollBar,
    QSlider,
)

import wmcore
from wmstudio.gui.manual import Manual
from wmstudio.gui.widgets.inputs import Fold
from wmstudio.gui.widgets.picture_view import PictureView

PAGES = ("Workbench", "Lab", "Mark", "Check", "Library")


def test_settings_theme_and_recent_files_are_remembered_and_the_key_only_by_name(user, photo):
    user.mark(photo, scheme="mss")
    user.add_key("hunter-two")
    user.command("Dark")
    user.window.close()
    user.launch()
    assert user.studio.request.settings.scheme == "mss"
    assert user.studio.theme.colours.dark
    assert user.studio.request.key == "hunter-two"
    QSettings(str(user.store), QSettings.Format.IniFormat).sync()
    assert "hunter" not in user.store.read_text()
    user.window.recent.actions()[0].trigger()
    user.wait(lambda: user.studio.path == photo)


def test_damaged_preferences_give_the_defaults(user):
    user.window.close()
    store = QSettings(str(user.store), QSettings.Format.IniFormat)
    for name, value in {
        "settings": '{"scheme": 3}',
        "recent": "[1",
        "geometry": '"zz"',
        "theme": "7",
    }.items():
        store.setValue(name, value)
    user.launch()
    assert user.studio.request.settings == wmcore.Settings()
    assert user.studio.theme.choice == "system"


def test_a_recipe_carries_the_settings(user, photo, tmp_path):
    page = user.mark(photo, scheme="emss")
    user.answer("choose_target", path := tmp_path / "recipe.toml")
    user.command("Save recipe")
    user.choose(page.scheme.scheme, "robust")
    user.answer("choose_file", path)
    user.command("Open recipe")
    assert page.scheme.scheme.value == "emss"
    user.choose(page.scheme.scheme, "robust")
    user.drop(path)
    assert page.scheme.scheme.value == "emss"


@pytest.mark.parametrize("title", PAGES)
def test_each_page_fits_is_named_for_screen_readers_and_shows_plain_text(user, photo, title):
    user.mark(photo, scheme="mss")
    user.qtbot.keyClick(
        user.window, str(PAGES.index(title) + 1), Qt.KeyboardModifier.ControlModifier
    )
    page = user.window.current
    assert type(page).__name__ == f"{title}Page"
    least = user.window.minimumSizeHint()
    assert least.width() <= 1280
    assert least.height() <= 690
    for kind in (QLineEdit, QComboBox, QAbstractSlider, QAbstractItemView, QAbstractButton):
        for widget in page.findChildren(kind):
            if widget.isVisible() and not isinstance(widget, QScrollBar | QHeaderView):
                assert widget.accessibleName() or (kind is QAbstractButton and widget.text())
    assert {each.textFormat() for each in page.findChildren(QLabel)} == {Qt.TextFormat.PlainText}


def test_no_two_commands_share_a_shortcut(user):
    keys = [
        key.toString()
        for action in user.window.menus.actions.values()
        for key in action.shortcuts()
    ]
    assert len(keys) == len(set(keys)) > 15


def test_an_empty_clipboard_gets_a_sentence(user):
    user.command("Paste picture")
    assert "no picture" in user.window.current.notice.text


def test_tab_runs_down_a_form_that_was_rebuilt(user, photo):
    page = user.mark(photo, scheme="emss")
    user.wait(page.scheme.form.fields["domain"].isVisible)
    page.scheme.scheme.setFocus()
    visited = []
    for _ in range(4):
        user.qtbot.keyClick(user.window.focusWidget(), Qt.Key.Key_Tab)
        visited.append(user.window.focusWidget().accessibleName().partition(":")[0])
    assert visited == ["With a template", "Domain", "PSNR", "DWR"]


def test_the_size_limit_can_be_changed(user, tmp_path):
    wmcore.write(wmcore.Picture(np.zeros((1200, 1000), np.uint8)), path := tmp_path / "big.png")
    for limit, opened in ((1, None), (2, path)):
        user.answer("ask_number", limit)
        user.command("Size limit")
        user.drop(path)
        user.settle()
        assert user.studio.path == opened
        assert ("Size limit" in user.window.current.notice.text) == (opened is None)


@pytest.mark.parametrize("title", PAGES)
@pytest.mark.parametrize("backwards", [False, True])
def test_tab_reaches_every_control_and_comes_round(user, photo, title, backwards):
    user.mark(photo, scheme="mss")
    user.visit("Check")
    user.drop(photo)
    user.settle()
    page = user.visit(title)
    for fold in page.findChildren(Fold):
        fold.heading.setChecked(True)
    user.window.current.stop()
    user.settle()
    user.qtbot.wait(200)
    kinds = (QLineEdit, QComboBox, QSlider, QAbstractItemView, QPushButton, QCheckBox, PictureView)
    controls = {
        each
        for kind in kinds
        for each in page.findChildren(kind)
        if each.isVisible() and each.isEnabled() and not isinstance(each, QHeaderView)
    }
    user.window.tabs.setFocus()
    visited = []
    while user.window.tabs not in visited and len(visited) < 200:
        key = Qt.Key.Key_Backtab if backwards else Qt.Key.Key_Tab
        user.qtbot.keyClick(user.window.focusWidget(), key)
        visited.append(user.window.focusWidget())
    assert visited[-1] is user.window.tabs, [each.accessibleName() for each in visited[:40]]
    assert not [each.accessibleName() or each.text() for each in controls - set(visited)]


def test_accessible_names_include_values(user, photo):
    mark = user.mark(photo, scheme="ds-ass")
    assert mark.preview.figures["PSNR"].accessibleName().startswith("PSNR: 42")
    slider = user.visit("Workbench").controls.chain.cards[1].form.fields["quality"].slider
    slider.setValue(33)
    assert slider.accessibleName() == "Quality: 33"


def test_f1_opens_the_manual_at_the_page_in_front_and_its_links_work(user):
    user.visit("Check")
    user.qtbot.keyClick(user.window, Qt.Key.Key_F1)
    manual = user.window.findChild(Manual)
    assert manual.text.textCursor().block().text() == "Check"
    manual.text.anchorClicked.emit(QUrl("../internals/formats.md#key-streams"))
    assert manual.text.textCursor().block().text() == "Key streams"
    manual.text.anchorClicked.emit(QUrl("#geometry"))
    assert manual.text.textCursor().block().text() == "Geometry"
    user.window.show_manual("Glossary")
    assert "Watson distance" in manual.text.toPlainText()
    user.type(manual.search, "bentkus")
    assert manual.text.textCursor().selectedText() == "Bentkus"


def test_a_pinch_zooms(user, photo):
    view = user.mark(photo).preview.view
    before, at = view.zoom, QPointF(50, 50)
    kind, device = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    QApplication.sendEvent(view, QNativeGestureEvent(kind, device, 2, at, at, at, 0.5, QPointF()))
    assert view.zoom == pytest.approx(1.5 * before)
