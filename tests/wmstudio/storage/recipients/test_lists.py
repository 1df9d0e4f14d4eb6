import contextlib

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
        (b'Name,Email\nAnn,a@x.org\n"Bo,b@x.org\nCy,c@x.org\n', "line 3 is never closed"),
        (b'Name;City\n"Ann;Bern\n"Bo";Graz\n', "line 2 is never closed"),
        (b'Ann\n\nBo\n"Cy', "line 4 is never closed"),
        pytest.param(b'Name\n"Ann\n' + b"Bo\n" * 50_000, "line 2 is never", id="long quotation"),
        pytest.param(b"Name\nAnn\n" + b"B" * 200_000, "line 3 is too long", id="long line"),
        (b"Ann,Supplier\nBo,Press\nCy,Customer", "which of its columns"),
        (b"Client,Ann Example\nPress,Bo Sample", "which of its columns"),
        (b"Name,Email\nSmith, John,j@x.org", "more cells than the header"),
        (b"Name,Email\nAnn,a@x.org\nCompany,First name\nPress,Bo", "second header"),
        (b"Name,Kin,Email\nExample,Ann,home@x.org\nExample,Bo,home@x.org", "share one copy"),
        (b"Name,City\nAnn,Bern\nAnn,Graz\nAnn (Bern),Rome", "share one copy"),
        (b'Name,City\n"a@x.org, b@x.org",Bern', "several people"),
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


@pytest.mark.parametrize(
    "text",
    [
        "Name,Role,Preferred contact\nAnn Example,Client,Email\nBo Sample,Client,Phone",
        "Name,Type,Send by\nAnn Example,Press,Post\nBo Sample,Customer,Mail",
        "Name;Rolle;Weg\nAnn Example;Kunde;Mail\nBo Sample;Empfänger;E-Mail",
        "Ann Example,Client\nBo Sample,Press",
        "Ann Example,Supplier,Post\nBo Sample,Customer,Email",
        "Job,Wedding\nDate,2026-06-01\nName,Email\nAnn Example,a@x.org\nBo Sample,b@x.org",
        'Name,Notes\nAnn Example,"two\nlines"\nBo Sample,5" print',
        "Client,Paid\nAnn Example,120\nBo Sample,80",
        "Name,Order,Email\nAnn Example,1,a@x.org\nBo Sample,2,\nAnn Example,3,a@x.org",
        pytest.param("Ann Example" + "\n" * 50_000 + "Bo Sample", id="blank lines"),
    ],
)
def test_a_row_of_data_is_never_the_header(tmp_path, text):
    (path := tmp_path / "list.csv").write_text(text, "utf-8")
    assert read_recipients(path).names == ["Ann Example", "Bo Sample"]


def test_a_typed_name_keeps_its_address_and_a_to_line_does_not():
    assert typed_recipients("Ann <a@example.org>") == ["Ann <a@example.org>"]
    assert typed_recipients("a@:x\nb@example.org (Bo); c@example.org") == [
        "a@:x",
        "Bo",
        "c@example.org",
    ]
    assert typed_recipients("To: Ann <a@example.org>") == ["Ann"]


ROLES = st.sampled_from(["Client", "Press", "Email", "Phone", "Name", "Recipient", "Company", ""])


@given(st.lists(st.tuples(ROLES, ROLES), min_size=1, max_size=6), st.sampled_from(",;\t"))
def test_no_word_in_the_rows_changes_the_names_under_a_header(tmp_path, others, separator):
    names = [f"Ann Example{letter}" for letter in "abcdef"[: len(others)]]
    rows = [("Name", "Kind", "Way"), *((n, *rest) for n, rest in zip(names, others, strict=True))]
    (path := tmp_path / "list.csv").write_text("\n".join(map(separator.join, rows)))
    assert read_recipients(path).names == names


PIECES = [
    *b'Name Ann Client a@x.org , ; " < > \xe9 \xff\xfe sep= BEGIN:VCARD END:VCARD FN:'.split(),
    b"\n",
    b" ",
]


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES) | st.binary(max_size=3), max_size=25), st.booleans())
def test_any_bytes_give_distinct_names_or_one_sentence(tmp_path, pieces, is_sheet):
    (path := tmp_path / ("list.csv" if is_sheet else "list.txt")).write_bytes(b"".join(pieces))
    with contextlib.suppress(StorageError):
        names = read_recipients(path).names
        assert all(names)
        assert len(set(names)) == len(names)
