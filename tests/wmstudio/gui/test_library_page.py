import numpy as np
import pytest

import wmcore
from wmstudio.gui import dialogs


def test_hand_out_trace_export_search_and_forget(user, photo, tmp_path):
    mark = user.mark(photo)
    mark.recipients.names.setPlainText("Ada\n\n<i>Bo</i>\nAda")
    user.type(mark.recipients.note, "spring job")
    assert mark.save_button.text() == "Save 2 copies for recipients…"
    user.answer("choose_folder", tmp_path / "out")
    user.click(mark.save_button)
    user.settle()
    leak = wmcore.attack(wmcore.read(tmp_path / "out/Ada/photo.png"), "crop:area=0.7", "jpeg")
    wmcore.write(leak, tmp_path / "leak.png")

    check = user.visit("Check")
    user.drop(tmp_path / "leak.png")
    user.settle()
    assert check.results.table.texts[0][1:3] == ["Traced", "Ada"]
    assert check.view.scene.outlines[0].label == "photo.png"
    user.answer("choose_target", evidence := tmp_path / "evidence.pdf")
    user.click(check.evidence)
    user.settle()
    assert evidence.read_bytes().startswith(b"%PDF")

    page = user.visit("Library")
    user.settle()
    assert [(row[0], row[-1]) for row in page.table.texts] == [
        ("Ada", "spring job"),
        ("<i>Bo</i>", "spring job"),
    ]
    for text, count in (("autumn", 0), ("SPRING", 1)):
        user.type(page.search, text)
        user.settle()
        assert len(page.pictures.pictures) == count
    for agrees, left in ((False, 2), (True, 1)):
        user.answer("confirm", agrees)
        page.forget.menu().actions()[0].trigger()
        user.settle()
        assert len(page.table.texts) == len(wmcore.Library().copies()) == left


def test_findings_are_numbered_flicked_and_exported_one_client_at_a_time(
    user, photo, tmp_path, monkeypatch
):
    copies = [
        wmcore.Library().hand_out(photo, tmp_path / f"{n}.png", to=n)[1] for n in ("Ada", "Bo")
    ]
    left, right = (wmcore.read(each.output).pixels.copy() for each in copies)
    right[100:160, 100:160] = 128
    page = np.hstack([left, np.full((320, 30, 3), 255, np.uint8), right])
    wmcore.write(wmcore.Picture(page), tmp_path / "page.png")
    check = user.visit("Check")
    user.drop(tmp_path / "page.png")
    user.settle()
    shown = check.findings
    [row] = [n for n in range(shown.list.count()) if "Bo" in shown.list.item(n).text()]
    shown.list.setCurrentRow(row)
    user.settle()
    assert "copy for Bo" in check.verdict.text
    assert "Ada" not in check.verdict.text
    assert [each.label for each in check.view.scene.outlines] == ["1", "2", ""]
    user.click(shown.flick)
    restored = check.view.scene.levels[0][110:150, 540:580].astype(float)
    assert np.abs(restored - left[110:150, 110:150]).mean() < 8
    written = []
    monkeypatch.setattr(
        wmcore.Library, "write_evidence", lambda *_, **options: written.append(options)
    )
    user.answer("choose_target", tmp_path / "evidence.pdf")
    user.click(check.evidence)
    user.settle()
    assert [each["about"] for each in written] == ["Bo"]


def test_check_tries_every_key(user, photo, tmp_path):
    wmcore.embed_file(photo, old := tmp_path / "old.png", "an old phrase", message="2019")
    check = user.visit("Check")
    user.drop(old)
    user.settle()
    assert check.results.table.texts[0][1] == "No mark found"
    user.add_key("an old phrase", "Old")
    user.click(check.again)
    user.wait(lambda: "“2019”" in check.verdict.text)
    assert "“Old”" in check.verdict.text


def test_a_typed_key_is_confirmed_and_no_key_file_is_replaced(user, tmp_path, monkeypatch):
    key, replies = user.window.current.key, iter(["phrase", "phrasw"])
    monkeypatch.setattr(dialogs, "ask_text", lambda *arguments: next(replies))
    key.type()
    assert "differ" in key.hint.text()
    user.answer("choose_target", path := tmp_path / "my.key")
    key.save()
    before = path.read_bytes()
    user.add_key("phrase", "Mine")
    assert (key.choice.value, user.studio.request.key) == ("Mine 2", "phrase")
    key.save()
    assert path.read_bytes() == before
    user.choose(key.choice, "Mine")
    assert user.studio.request.key == "key"


def test_a_backup_is_offered_until_one_is_made(user, tmp_path):
    key = user.window.current.key
    user.answer("choose_target", backup := tmp_path / "backup.wmlib")
    user.click(key.backup)
    user.settle()
    assert wmcore.Library(backup).key() == "key"
    assert not key.backup.isVisible()
    user.add_key("another")
    assert key.backup.isVisible()


@pytest.mark.parametrize("title", ["Mark", "Check", "Library"])
def test_a_damaged_library_gets_a_sentence_and_stays(user, library_path, title):
    library_path.write_bytes(b"rubbish" * 100)
    user.launch()
    page = user.visit(title)
    user.settle()
    assert "damaged" in page.key.hint.text()
    assert library_path.read_bytes() == b"rubbish" * 100
