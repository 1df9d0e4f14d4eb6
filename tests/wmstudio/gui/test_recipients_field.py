def test_a_lists_code_page_is_named_and_can_be_changed(user, photo, tmp_path):
    field = user.mark(photo).recipients
    field.names.setPlainText("Typed First")
    (path := tmp_path / "list.csv").write_bytes("Ayşe Yılmaz\nBo\nCy".encode("cp1254"))
    user.answer("choose_file", path)
    assert not field.code_page.isVisible()
    user.click(field.load)
    assert "cp1252 (Western) was assumed, which gives “Ayþe Yýlmaz”" in field.notice.text
    field.names.setPlainText(field.names.toPlainText().replace("Bo", "Typed Later"))
    user.choose(field.code_page, "cp1254")
    assert field.names.names == ["Typed First", "Ayşe Yılmaz", "Typed Later", "Cy"]
    assert field.notice.text == ""
