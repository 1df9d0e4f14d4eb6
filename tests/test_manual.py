"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_python_examples_run(samples, tmp_path, monkeypatch):
    shutil.copy(samples / "astronaut.png", tmp_path / "photo.png")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in blocks("docs/python.md", "python"):
        exec(example, names)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "photo.jpg",
        "photo.png",
        "sides.toml",
    }


def test_the_tracing_example_runs(samples, tmp_path, monkeypatch):
    shutil.copy(samples / "astronaut.png", tmp_path / "photo.png")
    monkeypatch.chdir(tmp_path)
    exec(*blocks("docs/tracing.md", "python"), {})
    assert (tmp_path / "out" / "evidence.pdf").exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
