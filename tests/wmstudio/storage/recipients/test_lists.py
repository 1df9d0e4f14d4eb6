import openpyxl
import pytest

from wmcore import StorageError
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
