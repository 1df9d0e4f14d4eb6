"""`wmstudio bench`."""

import contextlib
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from wmcore.base import SettingsError
from wmstudio.cli import batches, output
from wmstudio.cli import marking_options as options


def bench(
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="The pictures to mark.")],
    schemes: Annotated[
        list[str] | None,
        Option(
            "--scheme",
            metavar="NAME",
            help="One of ours, or yours as FILE.py:Name; robust if nothing is named.",
        ),
    ] = None,
    template: Annotated[
        bool,
        Option("--template", help="Give the schemes a template; NAME+template does so for one."),
    ] = False,
    markers: Annotated[
        list[str] | None,
        Option(
            "--marker",
            metavar="FILE.py:Class",
            help="Yours: a class with embed(pixels, seed) and score(pixels, seed).",
        ),
    ] = None,
    attacks: Annotated[
        list[str] | None,
        Option(
            "--attack",
            metavar="CHAIN",
            help='Such as "resize:scale=0.5 jpeg:quality=70", or FILE.py:function; by default '
            "eight everyday edits.",
        ),
    ] = None,
    psnr: Annotated[
        list[float] | None,
        Option("--psnr", metavar="DB", help="Scale every mark to this; repeat it for a curve."),
    ] = None,
    reports: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Write a report: .html, .csv or .svg."),
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same result.")] = 0,
    keys: Annotated[
        int | None, Option(metavar="N", help="Marks for each picture; by default 10 in all.")
    ] = None,
    tries: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Unmarked scores for each mark; by default 100 in all, and one for robust.",
        ),
    ] = None,
    jobs: options.Jobs = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the report.")] = False,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object for each marker and attack.")
    ] = False,
) -> None:
    """Compare watermarks, ours and your own, on a folder of pictures under attacks.

    --scheme, --marker, --attack, --psnr and --output may be repeated.
    """
    from wmcore import base
    from wmcore.analysis.bench import (
        DETECTION_HEADINGS,
        BenchResult,
        detection_cells,
        plan_bench,
    )
    from wmcore.analysis.pipeline import WITH_TEMPLATE
    from wmcore.marks import ROBUST
    from wmstudio import batch
    from wmstudio.presenters import benches

    for report in reports or ():
        benches.require_kind(report)
        base.require_writable(report, overwrite=overwrite)
    if template:
        if not {each.strip().lower() for each in schemes or ()} - {ROBUST}:
            raise SettingsError("--template needs a --scheme other than robust.")
        schemes = [
            each
            if each.strip().lower() == ROBUST
            else each.removesuffix(WITH_TEMPLATE) + WITH_TEMPLATE
            for each in schemes or ()
        ]
    with contextlib.redirect_stdout(sys.stderr):
        plan = plan_bench(
            folder,
            schemes=schemes or (),
            markers=markers or (),
            attacks=attacks or None,
            seed=seed,
            keys=keys,
            tries=tries,
            psnr=psnr or (),
        )
    done, cancel = [], threading.Event()
    with batches.cancelled_by_signals(cancel), batches.progress_bar(len(plan)) as advance:
        for measured in batch.measure(plan, cancel, jobs):
            with advance():
                done.append(measured)
    if len(done) < len(plan):
        output.fail(f"Interrupted after {len(done):,} of {len(plan):,}.")
        raise typer.Exit(batches.INTERRUPTED)
    result = BenchResult.of(plan, done)
    for text in dict.fromkeys(f"{row.marker}, {e}" for row in result.rows for e in row.errors):
        output.warn(text)
    if as_json:
        for row in result.rows:
            output.print_json(row.to_dict())
    else:
        quality = (
            [f"{r.psnr or 0:.1f}", f"{r.ssim or 0:.4f}"] if r.ssim else ["–"] * 2
            for r in result.rows
        )
        cells = [
            detection_cells(row) + more for row, more in zip(result.rows, quality, strict=True)
        ]
        output.print_table((*DETECTION_HEADINGS, "PSNR", "SSIM"), cells)
    for report in dict.fromkeys(reports or ()):
        benches.write(result, report, overwrite=overwrite)
        output.note(f"Wrote {report}.")
    if not any(row.pictures for row in result.rows):
        raise SettingsError("Nothing could be measured; the warnings say why.")
