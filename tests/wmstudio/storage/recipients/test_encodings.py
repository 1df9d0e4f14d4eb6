import pytest

from wmcore import WatermarkError
from wmstudio.storage import read_recipients


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["Иван Петров", "Мария Сидорова", "Алексей Смирнов"]),
        ("cp1252", ["José Muñoz"]),
        ("cp1252", ["Niccolò Cantù", "Ann O’Neil", "Acme™"]),
        ("mac-roman", ["Hélène Lefèvre", "Jürgen Müller"]),
        ("cp932", ["山田太郎", "佐藤 花子"]),
        ("euc_kr", ["김민준", "이서연", "박지훈"]),
        ("cp1250", ["Łukasz Przykład", "Zofia Próbka"]),
    ],
)
def test_a_code_page_is_guessed_and_named(tmp_path, page, names):
    (path := tmp_path / "list.csv").write_bytes("\n".join(["name", *names]).encode(page))
    listed = read_recipients(path)
    assert (listed.names, listed.guessed_code_page) == (names, page)
    assert f"{page} (" in listed.warnings[0]


@pytest.mark.parametrize("saved_as", ["cp1254", "utf-8-sig", "utf-16"])
def test_a_stated_code_page_is_used_unless_the_file_has_a_byte_order_mark(tmp_path, saved_as):
    (path := tmp_path / "list.txt").write_bytes("Ayşe Yılmaz".encode(saved_as))
    assert read_recipients(path, "cp1254") == (["Ayşe Yılmaz"], [], None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_without_a_byte_order_mark_needs_no_warning(tmp_path, encoding):
    (path := tmp_path / "list.txt").write_bytes("Иван Петров\nŁukasz Przykład\n".encode(encoding))
    assert read_recipients(path) == (["Иван Петров", "Łukasz Przykład"], [], None)


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [("utf-8", "not utf-8 text"), ("polish", "no encoding"), ("hex", "no encoding")],
)
def test_a_wrong_encoding_is_explained(tmp_path, encoding, cause):
    (path := tmp_path / "list.txt").write_bytes(b"\xa3ukasz")
    with pytest.raises(WatermarkError, match=cause):
        read_recipients(path, encoding)
