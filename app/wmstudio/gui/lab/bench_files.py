"""The bench's figures as one PDF, with a page for each."""

import io
import tempfile
from contextlib import ExitStack
from pathlib import Path

from wmcore.analysis import BenchResult
from wmcore.base import write_bytes
from wmstudio.gui.plotting.export import export
from wmstudio.presenters import benches


def export_bench(
    result: BenchResult, path: Path, size: str | None, *, bare: bool, overwrite: bool
) -> None:
    """`bare` pages have no heading, but their panels keep the titles that tell them apart."""
    import pikepdf

    with ExitStack() as stack:
        page = Path(stack.enter_context(tempfile.TemporaryDirectory()), "page.pdf")
        document = stack.enter_context(pikepdf.new())
        for title, panels, sheet in benches.pages(result, size):
            export("" if bare else title, panels, "", "", sheet, page, overwrite=True)
            document.pages.extend(
                stack.enter_context(pikepdf.open(io.BytesIO(page.read_bytes()))).pages
            )
        document.docinfo["/Title"] = "Watermark bench"
        document.docinfo["/Subject"] = benches.record(result)
        document.save(data := io.BytesIO())
    write_bytes(path, data.getvalue(), overwrite=overwrite)
