"""Getting a timestamp, and whether it will count."""

import shutil
import subprocess
from dataclasses import replace
from datetime import timedelta

import pytest
from asn1crypto import x509
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding

from wmcore import Library, StorageError, verify
from wmcore.library.proof import tokens, trust


@pytest.fixture
def trusting(authority, monkeypatch):
    """After it is called, the test's authority is one of those that the program ships."""
    return lambda: monkeypatch.setattr(
        trust, "shipped_roots", lambda: trust.roots_in(authority.roots)
    )


def test_one_hash_is_sent_for_all_records_and_only_once(library, authority):
    assert (library.status().not_stamped, library.stamp(authority.url).copies) == (9, 9)
    assert (library.status().not_stamped, library.stamp().copies) == (0, 0)
    assert [len(each) < 80 for each in authority.queries] == [True]


@pytest.mark.parametrize("fault", ["rubbish", "replayed", "forged", "refused", "away"])
def test_a_stamp_that_fails_leaves_the_library_as_it_was(library, authority, server, fault):
    server.pages["/bad"] = {
        "rubbish": b"<html>",
        "replayed": tokens.ask(authority.url, "00" * 32),
        "forged": lambda request: authority.answer(request)[:-4] + b"1234",
        "refused": bytes.fromhex("30053003020102"),
        "away": None,
    }[fault]
    before = library.path.read_bytes()
    causes = {
        "replayed": "another request",
        "forged": "signature",
        "refused": "refused",
        "away": "404",
    }
    with pytest.raises(StorageError, match=causes.get(fault, "no timestamp")):
        library.stamp(f"{server.url}/bad")
    assert library.path.read_bytes() == before


@pytest.fixture
def stranger(server, authority_files, tmp_path):
    """The address of a second authority, whose certificate is its own root."""
    folder = shutil.copytree(authority_files, tmp_path / "stranger")
    making = (
        "openssl req -x509 -config openssl.cnf -extensions signer -newkey rsa:2048 -nodes -days 2 "
        "-subj /CN=Stranger -keyout signer.key -out signer.pem"
    )
    subprocess.run(making.split(), cwd=folder, check=True, capture_output=True)

    def answer(request):
        (folder / "q").write_bytes(request.rfile.read(int(request.headers["Content-Length"])))
        command = "openssl ts -reply -config openssl.cnf -queryfile q"
        return subprocess.run(command.split(), cwd=folder, capture_output=True).stdout

    server.pages["/stranger"] = answer
    return f"{server.url}/stranger"


def test_an_untrusted_timestamp_gets_a_warning_true_words_and_a_further_one(
    library, leak, stranger, authority, trusting, tmp_path, files_of, text_of
):
    def exported():
        library.write_case([library.trace(leak)], case := tmp_path / "a.zip", overwrite=True)
        return verify(case).copies[0], text_of(files_of(case)["evidence.pdf"])[0]

    trusting()
    library.set_backup_folder(tmp_path / "backup")
    [warning] = library.stamp(stranger).warnings
    assert "“Stranger” is not among" in warning
    assert library.stamp().warnings == (warning,)
    copy, page = exported()
    assert (copy.stamped, copy.authority) == (None, None)
    assert "“Stranger”, is not among the authorities" in page
    assert "” shows" not in page

    further = library.stamp(authority.url)
    assert (further.copies, further.warnings, library.stamp(stranger).copies) == (9, (), 0)
    library.forget(library.copies(recipient="Bo"))
    library.path.unlink()
    library.restore(tmp_path / "backup")
    copy, page = exported()
    assert (copy.stamped, copy.authority) == (further.stamped, "Test-signer")
    assert "signed by “Test-signer” shows" in page
    [for_another_reader] = verify(tmp_path / "a.zip", trust=tmp_path / "stranger/signer.pem").copies
    assert for_another_reader.authority == "Stranger"


def test_a_merge_keeps_the_timestamps_of_both_libraries(
    library, leak, stranger, authority, trusting, tmp_path
):
    trusting()
    laptop = Library(shutil.copyfile(library.path, tmp_path / "laptop.wmlib"))
    library.stamp(stranger)
    laptop.stamp(authority.url)
    library.merge(laptop.path)
    library.write_case([library.trace(leak)], case := tmp_path / "a.zip")
    assert verify(case).copies[0].authority == "Test-signer"


def test_a_certificate_is_judged_at_its_tokens_time_by_its_purpose_and_by_its_issuer(authority):
    token, roots = (
        tokens.opened(tokens.ask(authority.url, "00" * 32)),
        trust.roots_in(authority.roots),
    )
    assert trust.is_trusted(token, roots)
    assert not trust.is_trusted(replace(token, time=token.time + timedelta(days=3)), roots)
    [middle] = [each for each in token.certificates if "middle" in each.subject.rfc4514_string()]
    as_signer = x509.Certificate.load(middle.public_bytes(Encoding.DER))
    assert not trust.is_trusted(replace(token, signer=as_signer), roots)
    renamed = x509.Certificate.load(token.signer.dump().replace(b"Test-signer", b"Best-signer"))
    assert not trust.is_trusted(replace(token, signer=renamed), roots)
    assert not trust.is_trusted(token, [])
    assert not trust.is_known(token)


def test_a_signer_cannot_vouch_for_another_signer(authority, authority_files, tmp_path):
    making = (
        "openssl req -x509 -config openssl.cnf -extensions signer -newkey rsa:2048 -nodes -days 2 "
        "-subj /CN=Impostor -CA signer.pem -CAkey signer.key -outform DER -keyout"
    )
    made = subprocess.run(
        [*making.split(), tmp_path / "key"], cwd=authority_files, capture_output=True, check=True
    )
    token = tokens.opened(tokens.ask(authority.url, "00" * 32))
    impostor = replace(token, signer=x509.Certificate.load(made.stdout))
    assert not trust.is_trusted(impostor, trust.roots_in(authority.roots))


@pytest.mark.parametrize(
    ("name", "day", "signer"),
    [
        ("digicert-2018", "2018-05-09", "DigiCert SHA2 Timestamp Responder"),
        ("adobe-2025", "2025-04-09", "ECC256_SHA256_Timestamp_Responder_Adobe_NOV_2024"),
        ("digicert-2025", "2025-07-29", "DigiCert SHA256 RSA4096 Timestamp Responder 2025 1"),
        ("sigstore-staging", "2025-05-09", None),
    ],
)
def test_real_authorities_replies_are_judged_by_the_shipped_roots(corpus, name, day, signer):
    if not (path := corpus.parent / f"inputs/timestamps/{name}.tsr").exists():
        pytest.skip("needs the replies of public authorities")
    token = tokens.opened(path.read_bytes())
    assert (token.stamped[:10], token.authority if trust.is_known(token) else None) == (day, signer)


def test_no_shipped_root_is_ever_taken_away():
    starts = {root.fingerprint(SHA256()).hex()[:8] for root in trust.shipped_roots()}
    assert starts >= {
        "4ff460d5",
        "3e9099b5",
        "e793c9b0",
        "552f7bdc",
        "b676f2ed",
        "2cabeafe",
        "cbb522d7",
        "5c58468d",
        "85666a56",
    }
