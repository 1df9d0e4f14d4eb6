import pytest

from wmcore import StorageError
from wmstudio.documents import read_recipients

NAMES = ["Zoë Müller", "Smith, John", "Åse"]


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        ("txt", "Zoë Müller\r\n\r\nSmith, John \r\nÅse\r\nÅse"),
        ("csv", "Zoë Müller\nSmith, John\nÅse"),
        ("csv", 'Zoë Müller,z@example.org\n"Smith, John",j@example.org\nÅse,'),
        ("csv", 'Recipients,,\n,,\nid,Name,email\n1,Zoë Müller,\n,,\n2,"Smith, John",x\n3,Åse,y'),
        ("csv", "Spring job\n\nemail;recipient\na;Zoë Müller\nb;Smith, John\nc;Åse\n;\n"),
        ("csv", "sep=|\nWho|E-mail\nZoë Müller|\nSmith, John|\nÅse|"),
        ("txt", "Clients 2026\nName\nZoë Müller\nSmith, John\nÅse"),
        ("csv", '```csv\nname\nZoë\xa0Müller\n"Smith,  John"\nÅse\n```\n'),
        ("tsv", "First name\tLast name\nZoë\tMüller\nSmith, John\t\n\tÅse"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_lists_as_people_save_them(tmp_path, suffix, text, encoding):
    (path := tmp_path / f"list.{suffix}").write_bytes(text.encode(encoding))
    assert read_recipients(path).names == NAMES


def test_another_alphabets_code_page(tmp_path):
    names = ["Иван Петров", "Мария Сидорова", "Алексей Смирнов"]
    (path := tmp_path / "list.csv").write_bytes("\n".join(["name", *names]).encode("cp1251"))
    assert read_recipients(path).names == names


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"name\n\n", "no recipient"),
        (b"name\nAnn\0\nBob\nCyd\n", "NUL"),
        (b"PK\3\4..", "save it as"),
    ],
)
def test_what_is_no_list_is_explained(tmp_path, data, cause):
    (path := tmp_path / "list.csv").write_bytes(data)
    with pytest.raises(StorageError, match=cause):
        read_recipients(path)
