"""The manual as the window shows it."""

import re

import pytest
from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QTextDocument

from wmstudio.gui.manual import TOPICS, Manual
from wmstudio.resources import MANUAL


@pytest.fixture
def manual(qtbot):
    qtbot.addWidget(manual := Manual(None))
    return manual


def test_the_list_has_three_parts(manual):
    rows = map(manual.pages.item, range(manual.pages.count()))
    assert [row.text() for row in rows if not row.flags()] == ["Guides", "Reference", "Internals"]


def test_each_topic_opens_at_a_heading_that_names_it(manual):
    for topic in TOPICS:
        manual.show_topic(topic)
        assert topic in manual.text.textCursor().block().text()


def test_every_page_of_the_window_has_a_topic(user):
    tabs = user.window.tabs
    assert {tabs.tabText(index) for index in range(tabs.count())} <= set(TOPICS)


def test_a_guide_shows_its_pictures(manual):
    manual.show_topic("Workbench")
    names = re.findall(r"!\[.*?\]\((.*?)\)", (MANUAL / manual.text.page).read_text("utf-8"))
    assert names
    for name in names:
        picture = manual.text.loadResource(QTextDocument.ResourceType.ImageResource, QUrl(name))
        assert picture.width() > 600


def test_a_link_to_an_example_opens_its_folder_and_not_the_program(manual, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    manual.show_topic("Glossary")
    manual.text.anchorClicked.emit(QUrl("../examples/own_scheme.py"))
    assert opened == [QUrl.fromLocalFile(MANUAL.resolve() / "examples")]
