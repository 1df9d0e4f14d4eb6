import openpyxl
import pytest

from wmcore import StorageError, WatermarkError
from wmstudio.storage import read_recipients, typed_recipients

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


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"name\n\n", "no recipient"),
        (b"name\nAnn\0\nBob\nCyd\n", "NUL"),
        (b"BEGIN:VCARD\nFN:Ann\nBEGIN:VCARD\nFN:Bo\nEND:VCARD", "damaged"),
        (b"BEGIN:VCARD\nFN:Ann\nEND:VCARD\nFN:Bo\nEND:VCARD", "damaged"),
        (b"PK\3\4..", "save it as"),
    ],
)
def test_what_is_no_list_is_explained(tmp_path, data, cause):
    (path := tmp_path / "list.csv").write_bytes(data)
    with pytest.raises(StorageError, match=cause):
        read_recipients(path)


CARD = "BEGIN:VCARD\nVERSION:{}\n{}\nEND:VCARD\n".format
LISTS = [
    ("csv", "Name,Surname\nAnn,Example\nAnn,Sample", ["Ann Example", "Ann Sample"]),
    ("csv", "Vorname;Name;Firma\nAnn;Example;\n;;Example Press", ["Ann Example", "Example Press"]),
    ("csv", "Titre,Prénom,Deuxième prénom,Nom\n,Ann,May,Example", ["Ann May Example"]),
    ("csv", "Nombre,Apellidos,Compañía\nAnn,Example,Press", ["Ann Example"]),
    ("csv", "Nome,Cognome\nAnn,Example", ["Ann Example"]),
    ("csv", "Voornaam,Tussenvoegsel,Achternaam\nAnn,van,Example", ["Ann van Example"]),
    (
        "csv",
        "First Name,Last Name,Display Name,Primary Email\nA,B,Ann,\n,,,d@example.org",
        ["Ann", "d@example.org"],
    ),
    (
        "csv",
        "Name,Email\nAnn,a@example.org\nAnn,b@example.org\nAnn,A@example.org",
        ["Ann <a@example.org>", "Ann <b@example.org>"],
    ),
    ("csv", "Name,City\nAnn,Bern\nAnn,Graz\nBo,Graz", ["Ann (Bern)", "Ann (Graz)", "Bo"]),
    (
        "csv",
        "Vardas,Pavardė,Paštas\nAnn,Example,a@example.org\nAnn,Sample,b@example.org",
        ["Ann Example", "Ann Sample"],
    ),
    (
        "txt",
        'To: Ann <a@example.org>, "Sample, Bo" <b@example.org>,\n c@example.org',
        ["Ann", "Sample, Bo", "c@example.org"],
    ),
    (
        "txt",
        "Sample, Bo <b@example.org>; Ann\n Example <a@example.org>",
        ["Sample, Bo", "Ann Example"],
    ),
    (
        "vcf",
        CARD(3.0, "N:Example;Ann;;;\nPHOTO;ENCODING=b:AAA\n AAA") + CARD(4.0, "ORG:Press;"),
        ["Ann Example", "Press"],
    ),
    ("vcf", CARD(2.1, "FN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Zo=C3=\n=AB"), ["Zoë"]),
    ("vcf", CARD(2.1, "N;CHARSET=ISO-8859-2;QUOTED-PRINTABLE:Pr=F3bka;=A3ucja"), ["Łucja Próbka"]),
    (
        "vcf",
        CARD(3.0, "FN:Sample\\, Bo") + CARD(2.1, "fn:Sample, C\n y") + CARD(4.0, "ORG:A\\;B;Desk"),
        ["Sample, Bo", "Sample, Cy", "A;B Desk"],
    ),
    (
        "vcf",
        CARD(3.0, 'item1.EMAIL;X="a:b":a@example.org')
        + CARD(3.0, "FN:Ann\nTEL:1")
        + CARD(3.0, "FN:Ann\nADR:;;1 Way;Bern;;3000;"),
        ["a@example.org", "Ann (1)", "Ann (1 Way Bern, 3000)"],
    ),
]


@pytest.mark.parametrize(("suffix", "text", "names"), LISTS)
def test_entries_that_differ_are_kept_apart(tmp_path, suffix, text, names):
    (path := tmp_path / f"list.{suffix}").write_text(text, "utf-8")
    assert read_recipients(path).names == names == typed_recipients("\n".join(names))


def test_unknown_headings_are_said_to_be_guessed(tmp_path):
    (path := tmp_path / "list.csv").write_text(LISTS[9][1], "utf-8")
    assert "“Vardas” and “Pavardė”" in " ".join(read_recipients(path).warnings)


def test_a_workbooks_first_sheet_is_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Clients 2026"],
        [],
        ["No.", "Company", "E-mail"],
        [1, "Example Press"],
        [2, "Sample Shop"],
    ):
        book.active.append(row)
    book.save(path := tmp_path / "list.xlsx")
    assert read_recipients(path).names == ["Example Press", "Sample Shop"]
