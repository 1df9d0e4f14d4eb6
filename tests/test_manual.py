"""The manual's examples run, and its links lead somewhere."""

import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_the_python_examples_run(samples, tmp_path, monkeypatch):
    shutil.copy(samples / "astronaut.png", tmp_path / "photo.png")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in blocks("docs/reference/python.md", "python"):
        exec(example, names)
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert written >= {"photo.jpg", "photo.png", "evidence.pdf", "case.zip", "sides.toml"}


def test_the_index_lists_every_page():
    listed = re.findall(r"\]\((\S+\.md)\)", (DOCS / "README.md").read_text("utf-8"))
    assert sorted(DOCS / name for name in listed) == sorted(DOCS.glob("*/*.md"))


def test_the_pages_that_the_code_names_exist():
    for folder in ("wmcore", "app", "benchmarks", "scripts", "tests"):
        for source in (ROOT / folder).rglob("*.py"):
            for name in re.findall(r"docs/[\w/-]+\.md", source.read_text("utf-8")):
                assert (ROOT / name).exists(), source


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
