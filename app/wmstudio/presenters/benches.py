"""The bench's result as a file, and how far a run has come."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from wmcore.analysis import BenchResult
from wmcore.analysis.bench import Heat, Measured, figures_of, tables
from wmcore.analysis.plots import Drawing
from wmcore.base import SettingsError, write_bytes
from wmstudio.presenters import wording
from wmstudio.presenters.figures import Sheet, record_of

KINDS = {
    ".html": "Web page",
    ".tex": "LaTeX tables",
    ".pdf": "PDF figures for a paper",
    ".csv": "Spreadsheet",
    ".svg": "SVG drawing",
}
# In sizes of the font: the height of a row of panels, and the width from which there are two.
_ROW_HEIGHT, _TWO_ACROSS = 20, 40
_PAGE_MM, _POINTS_A_MM = 230, 72 / 25.4


def require_kind(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in (*KINDS, ".htm"):
        raise SettingsError(
            f"Cannot write {path}: its name must end in .html, .tex, .pdf, .csv or .svg."
        )
    return suffix


def write(result: BenchResult, path: Path, *, overwrite: bool) -> None:
    """Any kind but PDF, which takes Qt."""
    writers = {".csv": result.to_csv, ".svg": result.to_svg, ".tex": result.to_tex}
    text = writers.get(require_kind(path), result.to_html)()
    write_bytes(path, text.encode(errors="replace"), overwrite=overwrite)


def pages(result: BenchResult, size: str | None) -> Iterator[tuple[str, Sequence[Drawing], Sheet]]:
    """Each figure with its title. One with more panels than a journal's page holds is divided."""
    for title, panels in figures_of(result).items():
        sheet = Sheet.of(".pdf", len(panels), size, None)
        em = sheet.font_size / _POINTS_A_MM
        rows = max(int((sheet.height or _PAGE_MM) / (_ROW_HEIGHT * em)), 1)
        count = rows * (2 if sheet.width >= _TWO_ACROSS * em else 1)
        for first in range(0, len(panels), count):
            shown = panels[first : first + count]
            # A last panel that is left alone stays as small as the others.
            is_alone = len(shown) == 1 and size is None
            yield title, shown, Sheet.of(".pdf", 1, None, None) if is_alone else sheet


def record(result: BenchResult) -> str:
    markers = list(dict.fromkeys(map(tables.label, result.rows)))
    return record_of({"markers": markers, "pictures": result.pictures, "seed": result.seed})


def progress(plan: Sequence[Heat], done: Sequence[Measured], seconds: float) -> tuple[float, str]:
    """The share of the work that `seconds` have done, and a sentence with the time that is left.

    Markers differ a hundredfold in speed, so each is timed by itself. One that has not had its turn
    yet is taken for as slow as the slowest.
    """
    timed: dict[str, list[float]] = defaultdict(list)
    for heat, measured in zip(plan, done, strict=False):
        timed[heat.entrant.name].append(measured.elapsed / len(heat.attacks))
    paces = {name: sum(each) / len(each) for name, each in timed.items()}
    slowest, spent = max(paces.values(), default=0), sum(each.elapsed for each in done)
    left = sum(paces.get(h.entrant.name, slowest) * len(h.attacks) for h in plan[len(done) :])
    heat = plan[min(len(done), len(plan) - 1)]
    sentence = f"Picture {heat.number + 1:,} of {heat.terms.pictures:,}"
    if not spent:
        return 0.0, f"{sentence}."
    return spent / (spent + left), f"{sentence}, {wording.time_left(seconds * left / spent)}."


def ending(plan: Sequence[Heat], done: int) -> str:
    pictures = wording.counted(plan[0].terms.pictures, "picture")
    if done == len(plan):
        return f"Done, on {pictures}."
    if not done:
        return "Stopped before the first row."
    return f"Stopped. The rows rest on up to {plan[done - 1].number + 1:,} of {pictures}."
