import json
from pathlib import Path

import pytest

KEY = "--key=s3cret"


def test_the_three_ways_to_give_a_key_agree(wmstudio, monkeypatch):
    Path("key.txt").write_bytes("s3cret\r\n".encode("utf-16"))
    assert wmstudio("embed a.png -o out --key-file key.txt --id", "AB" * 16).code == 0
    assert wmstudio("detect out/a.png --json", KEY).rows[0]["id"] == "ab" * 16
    monkeypatch.setenv("WMSTUDIO_KEY", "s3cret")
    assert wmstudio("detect out/a.png").code == 0
    assert wmstudio("detect out/a.png --quick --key other").code == 1


def test_a_recipe_carries_the_settings_but_not_the_key(wmstudio):
    options = "--scheme ass-cor --positions 3-12,14 --psnr 38 --save-recipe r.toml --report r.json"
    marking = wmstudio(f"embed a.png -o b.png --message Hi --json {options}", KEY)
    assert marking.rows[0]["psnr"] == pytest.approx(38, abs=0.2)
    assert json.loads(Path("r.json").read_text()) == marking.rows
    assert "s3cret" not in Path("r.toml").read_text() + Path("r.json").read_text()
    assert wmstudio("detect b.png --recipe r.toml --decode --json", KEY).rows[0]["message"] == "Hi"
    assert wmstudio("detect b.png --recipe r.toml --decode --positions 20-30", KEY).code == 1
    assert wmstudio(f"embed a.png -o b.png --message Hi --resume {options}", KEY).code == 0
    assert wmstudio("embed a.png -o c.png --recipe r.toml --dwr 12", KEY).code == 0


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("embed a.png -o b.png", "key is needed"),
        ("embed a.png -o b.png --key=", "key is empty"),
        ("embed a.png -o b.png --key k --key-file k", "not both"),
        ("embed a.png -o b.png --key k --message x --id 1", "not both"),
        ("embed a.png -o b.xyz --key k", "must end in"),
        ("embed a.png -o a.png --key k --overwrite", "original"),
        ("embed a.png b.png -o c.png --key k", "need a folder"),
        ("embed a.png -o b.png --key k --report r.txt", ".csv or .json"),
        ("embed a.png -o b.png --key k --save-recipe a.png --overwrite", "another use"),
        ("embed a.png -o b.png --key k --psnr 40 --strength strong", "one way only"),
        ("embed a.png -o b.png --key k --scheme ass-cor --positions 9-3", "--positions"),
        ("embed a.png -o b.png --key k --scheme ass-cor --set nope=1", "no parameter"),
        ("embed a.png -o b.png --key k --max-megapixels 0.1", "above the limit"),
        ("detect a.png --key k --resume", "--report"),
        ("detect a.png --key k --pfa 2", "false-alarm"),
        ("detect a.png --key k --scheme nope", "no scheme"),
        ("detect a.png --key k --recipe a.png", "Cannot read a.png"),
    ],
)
def test_wrong_usage_gets_one_line_and_writes_nothing(wmstudio, command, cause):
    before = Path("a.png").read_bytes()
    result = wmstudio(command)
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert cause in result.err
    assert [path.read_bytes() for path in Path().iterdir()] == [before]
