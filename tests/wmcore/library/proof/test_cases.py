"""A case holds for a stranger, and fails if anything in it is changed."""

import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import warnings
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from wmcore import Library, StorageError, attack, verify
from wmcore.library.proof import tree


def test_a_case_verifies_with_no_library_and_holds_no_secret(
    library, leak, case, authority, files_of, text_of
):
    [named], key, others = library.trace(leak).copies, library.key(), library.copies()
    library.path.unlink()
    result = verify(case, trust=authority.roots)
    [copy] = result.copies
    assert (result.verified, copy.copy, copy.recipient, copy.seeded) == (
        True,
        named.copy.id,
        "Ann",
        True,
    )
    assert named.p_false_alarm / 2 <= copy.p_false_alarm <= 20 * named.p_false_alarm
    assert copy.stamped >= named.copy.made
    untrusted = verify(case)
    assert (untrusted.verified, untrusted.copies[0].stamped) == (True, None)
    assert "Test-signer" in untrusted.notes[0]
    files = files_of(case)
    assert files["found/found here.jpg"] == leak.read_bytes()
    texts = b"".join(data for name, data in files.items() if name.endswith((".json", ".txt")))
    secrets = [key, "Bo ", "Cy ", *(each.id for each in others if each.id != copy.copy)]
    assert not [each for each in secrets if each.encode() in texts]
    first_page = text_of(files["evidence.pdf"])[0]
    for said in (
        "Example Photos (desk@example.org)",
        "at shop.example",
        "for “Ann”",
        "on record by",
        "Page 1 of",
    ):
        assert said in first_page


def replaced(pattern, new):
    return lambda data: re.sub(pattern, new, data)


def resaved(image):
    image.save(file := io.BytesIO(), "JPEG", quality=95)
    return file.getvalue()


CHANGES = {
    "name": (".json", replaced(b'"Ann"', b'"Zed"'), "not the one that was stamped"),
    "claimed name": ("case.json", replaced(b'"Ann"', b'"Zed"'), "another recipient"),
    "date": (
        "record.json",
        replaced(rb'"made": "\d', b'"made": "1'),
        "not the one that was stamped",
    ),
    "seed": ("record.json", replaced(b'"seed": "', b'"seed": "00'), "not the one that was stamped"),
    "stamp": (".tsr", replaced(rb"\x18\x0f20", b"\x18\x0f19"), "signature does not hold"),
    "original": (".png", lambda data: data + b"\0", "not the one in its record"),
    "score": ("case.json", replaced(b'"score": ', b'"score": 9'), "as claimed"),
    "map": ("case.json", replaced(rb'"first_map": \[', b'"first_map": [1,'), "malformed"),
    "found file": (".jpg", None, "fingerprint is not in the found file"),
}


@pytest.mark.parametrize("what", CHANGES)
def test_a_changed_case_fails_with_the_reason_even_if_its_hashes_are_made_anew(
    studio, case, authority, what, files_of
):
    suffix, change, reason = CHANGES[what]
    innocent = attack(studio.photo("coffee", "Bo"), "rotate:degrees=3", "crop:area=0.6")
    change = change or (lambda _: resaved(Image.fromarray(innocent.pixels)))
    files = {
        name: change(data) if name.endswith(suffix) else data
        for name, data in files_of(case).items()
    }
    sums = "".join(
        f"{hashlib.sha256(d).hexdigest()}  {n}\n" for n, d in files.items() if n != "SHA256SUMS"
    )
    for listed, said in ((files["SHA256SUMS"], "has been changed"), (sums, reason)):
        with zipfile.ZipFile(case, "w") as archive:
            for name, data in (files | {"SHA256SUMS": listed}).items():
                archive.writestr(name, data)
        result = verify(case, trust=authority.roots)
        assert (result.verified, result.copies) == (False, ())
        assert said in result.problems[0]


def test_what_is_no_case_cannot_be_read(case, leak):
    case.write_bytes(case.read_bytes()[:-200])
    for path in (case, leak, leak.parent, leak.parent / "gone.zip"):
        with pytest.raises(StorageError, match="Cannot read"):
            verify(path)


def test_a_proof_outlasts_renaming_forgetting_and_a_restore(
    library, leak, authority, tmp_path, files_of, text_of
):
    library.set_backup_folder(tmp_path / "backup")
    library.stamp(authority.url)
    library.rename("Ann", "Anna")
    library.forget(library.copies(recipient="Bo"))
    library.path.unlink()
    library.restore(tmp_path / "backup")
    library.write_case([library.trace(leak)], case := tmp_path / "case.zip")
    [copy] = verify(case, trust=authority.roots).copies
    assert (copy.recipient, copy.renamed_to, bool(copy.stamped)) == ("Ann", "Anna", True)
    assert "Former name Ann " in " ".join(text_of(files_of(case)["evidence.pdf"]))


def test_a_fingerprint_of_format_1_verifies_and_is_said_to_have_no_seed(
    fixtures, library_path, authority, tmp_path
):
    library = Library(shutil.copyfile(fixtures / "library/v1/library.wmlib", library_path))
    library.stamp(authority.url)
    library.write_case(
        [library.trace(fixtures / "library/v1/recipient.jpg")], case := tmp_path / "a.zip"
    )
    result = verify(case, trust=authority.roots)
    assert (result.verified, result.copies[0].seeded) == (True, False)
    assert "no seed" in result.notes[0]


@pytest.mark.parametrize("kind", ["pasted", "document", "saved page", "address", "web page"])
def test_every_kind_of_find_makes_a_case(library, leak, server, tmp_path, kind, files_of, text_of):
    Image.open(leak).save(pdf := io.BytesIO(), "PDF", quality=92)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("inner/a.pdf", pdf.getvalue())
    (tmp_path / "a.html").write_bytes(page := b'<html><img src="found here.jpg">')
    server.pages.update({"/": page, "/found%20here.jpg": leak.read_bytes()})
    suspect = {
        "pasted": Image.open(leak),
        "document": tmp_path / "a.zip",
        "saved page": tmp_path / "a.html",
        "address": f"{server.url}/found%20here.jpg",
        "web page": server.url,
    }[kind]
    trace = library.trace(suspect)
    server.pages.clear()
    library.write_case([trace], case := tmp_path / "case.zip")
    assert [each.recipient for each in verify(case).copies] == ["Ann"]
    files = files_of(case)
    text = " ".join(text_of(files["evidence.pdf"]))
    assert any(
        hashlib.sha256(data).hexdigest() in text for name, data in files.items() if "found/" in name
    )
    assert (server.url in text, bool(trace.fetched)) == (str(suspect).startswith("http"),) * 2


def test_a_found_file_that_has_changed_makes_no_case(library, leak, tmp_path):
    trace = library.trace(leak)
    leak.write_bytes(leak.read_bytes() + b"\0")
    with pytest.raises(StorageError, match="changed since"):
        library.write_case([trace], tmp_path / "case.zip")


@pytest.mark.skipif(not shutil.which("sha256sum") or os.name == "nt", reason="it needs GNU's tools")
@pytest.mark.parametrize("source", ["README.txt", "manual"])
def test_the_dates_can_be_checked_with_openssl_and_hashes_alone(case, authority, tmp_path, source):
    shutil.unpack_archive(case, folder := tmp_path / "unpacked")
    manual = Path(__file__).parents[4] / "docs/internals/formats.md"
    text = (manual if source == "manual" else folder / source).read_text("utf-8")
    script = re.search(r"hash=\$\(\{.*?-attime[^\n]*", text, re.DOTALL)[0]
    [record] = folder.glob("copies/*/record.json")

    def holds():
        known = os.environ | {"ROOTS": str(authority.roots)}
        return not subprocess.run(
            ["sh", "-c", script], cwd=record.parent, env=known, capture_output=True
        ).returncode

    subprocess.run(["sha256sum", "-c", "SHA256SUMS"], cwd=folder, check=True, capture_output=True)
    assert holds()
    record.write_text(json.dumps(json.loads(record.read_text()) | {"recipient": "Zed"}))
    assert not holds()


@given(st.lists(st.binary(max_size=8), min_size=1, max_size=20, unique=True))
def test_every_proof_has_one_length_and_leads_only_its_own_record_to_the_root(records):
    root, proofs = tree.grown([tree.leaf_of(each) for each in records])
    assert {len(proof.splitlines()) for proof in proofs} == {tree.DEPTH}
    assert {tree.root_of(*pair) for pair in zip(records, proofs, strict=True)} == {root}
    assert tree.root_of(records[0] + b"x", proofs[0]) != root


def test_a_find_with_others_copies_gets_a_warning_even_if_their_names_are_alike(
    studio, library, tmp_path
):
    with (
        zipfile.ZipFile(found := tmp_path / "a.zip", "w") as archive,
        warnings.catch_warnings(action="ignore"),
    ):
        for client in ("Bo", "Ann"):
            archive.write(studio.folder / client / "chelsea.png", "photo.png")
    [warning] = library.write_case([library.trace(found)], tmp_path / "case.zip", about="Ann")
    assert "other recipients" in warning
