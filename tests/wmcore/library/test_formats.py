"""Library 2, fingerprint 2, backup folder 1 and case 1, as they were first written."""

import shutil

import pytest

import wmcore


@pytest.mark.parametrize("source", ["library/v2/library.wmlib", "backup-folder/v1"])
def test_a_library_and_its_backup_folder_open_whole(fixtures, tmp_path, source):
    own = (shutil.copytree if "folder" in source else shutil.copyfile)(
        fixtures / source, tmp_path / "a"
    )
    library = wmcore.Library()
    library.restore(own)
    first, second = library.copies()
    assert (first.recipient, second.recipient, second.note) == (
        "Retoucher",
        "Zoë Müller",
        "Spring job",
    )
    assert (library.status().owner, library.status().not_stamped) == ("Example Photos", 0)
    leak = wmcore.attack(wmcore.read(fixtures / "library/v2/client.jpg"), "crop:area=0.7")
    [named] = library.trace(leak, quick=True).copies
    assert (named.copy, named.made_from) == (second, first.id)


def test_a_case_verifies_after_its_certificates_have_expired(fixtures):
    result = wmcore.verify(fixtures / "case/v1/case.zip", trust=fixtures / "case/v1/root.pem")
    [copy] = result.copies
    assert (result.verified, copy.recipient, copy.renamed_to) == (True, "Zoe", "Zoë Müller")
    assert (copy.seeded, copy.stamped[:10]) == (True, "2026-12-24")
    assert copy.p_false_alarm < 1e-20
