import numpy as np
import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QScrollBar,
)

import wmcore

PAGES = ("Mark", "Attack", "Check", "Lab", "Library")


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
        visited.append(user.window.focusWidget().accessibleName())
    assert visited == ["Domain", "PSNR", "DWR", "Amplitude"]


def test_the_size_limit_can_be_changed(user, tmp_path):
    wmcore.write(wmcore.Picture(np.zeros((1200, 1000), np.uint8)), path := tmp_path / "big.png")
    for limit, opened in ((1, None), (2, path)):
        user.answer("ask_number", limit)
        user.command("Size limit")
        user.drop(path)
        user.settle()
        assert user.studio.path == opened
        assert ("Size limit" in user.window.current.notice.text) == (opened is None)
