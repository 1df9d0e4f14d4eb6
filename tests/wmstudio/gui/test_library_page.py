import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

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
    user.answer("ask_text", "Example Photos")
    check.evidence.report.trigger()
    user.settle()
    assert evidence.read_bytes().startswith(b"%PDF")
    assert wmcore.Library().status().owner == "Example Photos"

    page = user.visit("Library")
    user.settle()
    assert [(row[0], row[-1]) for row in page.table.texts] == [
        ("Ada", "spring job"),
        ("<i>Bo</i>", "spring job"),
    ]
    for text, count in (("autumn", 0), ("SPRING", 1)):
        user.type(page.shelves.search, text)
        user.settle()
        assert len(page.shelves.pictures.pictures) == count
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
    asked = []
    monkeypatch.setattr(dialogs, "ask_text", lambda _, question: asked.append(question))
    check.evidence.report.trigger()
    user.settle()
    check.evidence.scope.chosen.emit("all")
    check.evidence.report.trigger()
    user.settle()
    assert ([each["about"] for each in written], len(asked)) == (["Bo", None], 1)
    assert "It names 2 recipients" in check.evidence.notice.text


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
    user.window.current.details.heading.setChecked(True)
    user.choose(key.choice, "Mine")
    assert user.studio.request.key == "key"


def test_a_backup_is_offered_until_one_has_every_copy(user, photo, tmp_path):
    mark = user.mark(photo)
    safety = mark.key.safety

    def hand_out(name):
        mark.recipients.names.setPlainText(name)
        user.answer("choose_folder", tmp_path / "out")
        user.click(mark.save_button)
        user.settle()

    user.answer("choose_target", backup := tmp_path / "backup.wmlib")
    safety.back_up_to_file()
    user.settle()
    assert (wmcore.Library(backup).key(), safety.backup.isVisible()) == ("key", False)
    hand_out("Ada")
    assert "1 copy is not backed up yet" in safety.line.text()
    user.answer("choose_folder", tmp_path / "stick")
    user.click(safety.backup)
    user.settle()
    hand_out("Bo")
    assert not safety.line.isVisible()
    (tmp_path / "stick").rename(tmp_path / "unplugged")
    hand_out("Cy")
    assert "connect its drive" in safety.warning.text
    assert not (tmp_path / "stick").exists()


def test_a_library_that_has_gone_is_not_replaced_and_can_be_restored(
    user, photo, library_path, tmp_path
):
    wmcore.Library().backup(backup := tmp_path / "backup.wmlib")
    mark = user.mark(photo)
    library_path.unlink()
    user.answer("choose_copy", tmp_path / "copy.png")
    user.click(mark.save_button)
    user.settle()
    user.launch()
    key = user.window.current.key
    assert "is not at" in key.hint.text()
    assert not library_path.exists()
    assert not (tmp_path / "copy.png").exists()
    user.answer("choose_file", backup)
    user.wait(key.safety.restorer.isVisible)
    key.safety.restorer.menu().actions()[1].trigger()
    user.settle()
    assert user.studio.request.key == "key"


def test_clients_and_jobs_are_listed_renamed_exported_forgotten_and_brought_back(
    user, photo, tmp_path
):
    library = wmcore.Library()
    for name, note in (("Cy", "June"), ("Ada", "June"), ("Bo", "May")):
        library.hand_out(photo, tmp_path / f"{name}.png", to=name, note=note)
    before, page = library.copies(), user.visit("Library")
    user.settle()
    page.table.sort_by(0)
    page.table.selectRow(1)
    user.studio.library_state.refresh()
    user.settle()
    asked = user.refuse_questions()
    page.forget.menu().actions()[1].trigger()
    assert "of photo.png, made for Bo on" in asked[0]
    user.answer("confirm", True)
    page.forget.menu().actions()[2].trigger()
    user.settle()
    assert library.pictures() == []
    user.click(page.undo_button)
    user.settle()
    assert library.copies() == before
    assert library.trace(wmcore.attack(wmcore.read(tmp_path / "Bo.png"), "crop"), quick=True).copies

    user.click(page.shelves.kinds.buttons["job"])
    user.settle()
    assert sorted(row[:3] for row in page.shelves.table.texts) == [
        ["June", "Cy, Ada", "2"],
        ["May", "Bo", "1"],
    ]
    user.click(page.shelves.kinds.buttons["client"])
    user.settle()
    user.answer("ask_text", "Cy")
    user.click(page.rename)
    user.settle()
    assert [row[:2] for row in page.shelves.table.texts] == [["Bo", "1"], ["Cy", "2"]]
    user.answer("choose_target", deliveries := tmp_path / "list.csv")
    user.click(page.deliveries)
    assert before[2].sha256 in deliveries.read_text("utf-8-sig").splitlines()[1]


def test_names_complete_and_a_lookalike_gets_a_question(user, photo, tmp_path):
    wmcore.Library().hand_out(photo, tmp_path / "a.png", to="Client A")
    user.studio.library_state.refresh()
    mark = user.mark(photo)
    names = mark.recipients.names
    user.qtbot.keyClicks(names, "cli")
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        user.qtbot.keyClick(names.completer.popup(), key)
    assert names.toPlainText() == "Client A"
    names.setPlainText("client  a")
    user.answer("choose_folder", tmp_path / "out")
    for reply, count in ((None, 1), (True, 2)):
        user.answer("decide", reply)
        user.click(mark.save_button)
        user.settle()
        assert [(each.name, each.copies) for each in wmcore.Library().clients()] == [
            ("Client A", count)
        ]


@pytest.mark.parametrize("title", ["Mark", "Check", "Library"])
def test_a_damaged_library_gets_a_sentence_and_stays(user, library_path, title):
    library_path.write_bytes(b"rubbish" * 100)
    user.launch()
    page = user.visit(title)
    user.settle()
    assert "damaged" in page.key.hint.text()
    assert library_path.read_bytes() == b"rubbish" * 100


def test_a_first_delivery_offers_timestamps_once_and_a_failure_holds_nothing_up(
    user, photo, tmp_path, server, authority
):
    def deliver(name):
        mark.recipients.names.setPlainText(name)
        user.click(mark.save_button)
        user.settle()
        assert (tmp_path / f"out/{name}/photo.png").exists()

    mark = user.mark(photo)
    user.answer("choose_folder", tmp_path / "out")
    assert not mark.stamps.isVisible()
    deliver("Ada")
    assert mark.stamps.isVisible()
    assert all(each in mark.stamps.notice.text for each in ("DigiCert", "one hash"))
    server.pages.clear()
    user.answer("ask_text", authority.url)
    assert server.asked == []
    user.click(mark.stamps.another)
    user.settle()
    assert "will try again" in mark.state.text
    server.pages["/stamp"] = authority.answer
    deliver("Bo")
    assert (mark.stamps.isVisible(), wmcore.Library().status().not_stamped) == (False, 0)
    assert "is not among the authorities" in mark.state.text


def test_from_a_pasted_address_to_a_verified_case(user, photo, tmp_path, server, authority):
    wmcore.Library().hand_out(photo, tmp_path / "a.png", to="Ada")
    panel = user.visit("Library").vouching
    user.settle()
    assert not panel.always.isEnabled()
    user.type(panel.owner, "Example Photos")
    user.answer("ask_text", authority.url)
    panel.stamp.click()
    user.settle()
    panel.always.click()
    mark = user.mark(photo)
    mark.recipients.names.setPlainText("Bo")
    user.answer("choose_folder", tmp_path / "out")
    user.click(mark.save_button)
    user.settle()
    status = wmcore.Library().status()
    assert (status.owner, status.not_stamped, len(authority.queries)) == ("Example Photos", 0, 2)

    server.pages.update(
        {"/": b"<html><img src=b>", "/b": (tmp_path / "out/Bo/photo.png").read_bytes()}
    )
    QApplication.clipboard().setText(server.url)
    user.command("Paste picture")
    user.settle()
    check = user.window.current
    assert "copy for Bo" in check.verdict.text
    assert check.view.scene.size == (400, 320)
    user.answer("choose_target", case := tmp_path / "case.zip")
    check.evidence.case.trigger()
    user.settle()
    user.visit("Mark")
    user.drop(case)
    user.settle()
    assert "The case holds" in check.evidence.notice.text
    user.answer("choose_file", authority.roots)
    check.evidence.trust.click()
    user.settle()
    assert "on record by" in check.evidence.notice.text
