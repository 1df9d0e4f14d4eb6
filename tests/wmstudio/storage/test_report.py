import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from wmcore import Detection
from wmcore.base import Failure
from wmstudio.batch.tasks import Outcome
from wmstudio.storage.report import write_report


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("a;-1", "a;'-1"),
        ("\t+1\r\n", "\\t+1\\r\\n"),
        ('Zoë, "照片"', 'Zoë, "照片"'),
        ("\udcff", "\\udcff"),
    ],
)
def test_reports_keep_strangers_text_inert(tmp_path, text, cell):
    found = Detection(scheme="robust", verdict="read", p_false_alarm=1e-20, score=9, threshold=5)
    outcomes = [
        Outcome(input=Path(text), detection=replace(found, message=text)),
        Outcome(input=Path("b.jpg"), failure=Failure("Broken")),
    ]
    write_report(outcomes, tmp_path / "a.csv")
    write_report(outcomes, tmp_path / "a.JSON")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["input"], first["message"], first["p_false_alarm"]) == (cell, cell, "1e-20")
    assert (second["status"], second["error"]) == ("failed", "Broken.")
    rows = json.loads((tmp_path / "a.JSON").read_text())
    assert (rows[0]["message"], rows[1]) == (text, {"input": "b.jpg", "error": "Broken."})
