"""The window reads numbers in the user's locale, and its dialogs start where the user last was."""

import pytest
from PIL import Image
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QFileDialog

from wmcore.base import Parameter
from wmstudio.gui.dialogs import choose_file, choose_folder
from wmstudio.gui.widgets.numbers import plain_numbers
from wmstudio.gui.widgets.parameter_form import TypedField


@pytest.fixture
def locale():
    usual = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(usual)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [("de_DE", "20,5", 20.5), ("de_DE", "20.5", 20.5), ("en_US", "1,000", None)],
)
def test_a_number_is_read_in_the_locale(qtbot, locale, name, text, value):
    locale(name)
    qtbot.addWidget(field := TypedField(Parameter("a", "", None, 0, 2000), slider=False, blank=""))
    field.edit.setText(text)
    assert (field.commit(), field.value) == (value is not None, value)


def test_a_decimal_comma_does_not_divide_a_list(locale):
    locale("de_DE")
    assert plain_numbers("38,5 42; 44,5, 46") == ["38.5", "42", "44.5", "46"]
    assert plain_numbers("38,42,46") == ["38", "42", "46"]
    locale("en_US")
    assert plain_numbers("38,42 44.5") == ["38", "42", "44.5"]


def test_a_dialog_starts_in_the_folder_last_used(user, photo, tmp_path, monkeypatch):
    starts, window = [], user.window
    (job := tmp_path / "job").mkdir()

    def answer(_parent, _title, start, *_):
        starts.append(start)
        return str(job)

    monkeypatch.setattr(QFileDialog, "getExistingDirectory", answer)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *a: (answer(*a) and "", ""))
    user.mark(photo)
    choose_folder(window.current, "")
    choose_file(window.current, "", "")
    job.rmdir()
    choose_file(window.current, "", "")
    assert starts == [str(photo.parent), str(job), str(tmp_path)]


def test_mark_shows_the_size_that_the_file_will_have(user, tmp_path):
    Image.effect_noise((600, 400), 30).save(path := tmp_path / "a.png")
    page = user.mark(path)
    user.window.studio.change_settings(fit=300)
    assert "a.png · 300 × 200, from 600 × 400" in page.preview._about.text()
