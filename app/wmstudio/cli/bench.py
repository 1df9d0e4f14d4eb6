"""`wmstudio bench`."""

import contextlib
import sys
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from wmcore.base import SettingsError
from wmstudio import gui
from wmstudio.cli import batches, figure, output
from wmstudio.cli import marking_options as options

if TYPE_CHECKING:
    from collections.abc import Sequence

    from wmcore.analysis import BenchRow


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
    sweeps: Annotated[
        list[str] | None,
        Option("--sweep", metavar="CHAIN", help="An attack with a range: jpeg:quality=90..10."),
    ] = None,
    steps: Annotated[
        int | None, Option(metavar="N", help="Strengths in each sweep; five by default.")
    ] = None,
    suite: Annotated[
        str | None,
        Option(metavar="NAME", help="waves: the eight distortions of WAVES, in five steps each."),
    ] = None,
    rates: Annotated[
        list[str] | None,
        Option("--pfa", metavar="P", help="A false-alarm rate, in place of 0.1, 0.01 and 0.001."),
    ] = None,
    psnr: Annotated[
        list[float] | None,
        Option("--psnr", metavar="DB", help="Scale every mark to this; repeat it for a curve."),
    ] = None,
    reports: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Write .html, .tex, .pdf, .csv or .svg."),
    ] = None,
    size: Annotated[
        str | None,
        Option("--size", metavar="SIZE", help="Of a PDF: one-column, two-column or 120mm."),
    ] = None,
    bare: Annotated[
        bool, Option("--bare", help="Leave out a PDF's headings, for your own captions.")
    ] = False,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same result.")] = 0,
    keys: Annotated[
        int | None,
        Option(metavar="N", help="Marks for each picture; by default at least 10 in all."),
    ] = None,
    tries: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Unmarked scores for each mark; by default 100 in all for a marker, 1,000 for a "
            "scheme, and one for robust.",
        ),
    ] = None,
    jobs: options.Jobs = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace the report.")] = False,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object for each marker and attack.")
    ] = False,
) -> None:
    """Compare watermarks, ours and your own, on a folder of pictures under attacks.

    --scheme, --marker, --attack, --sweep, --pfa, --psnr and --output may be repeated.
    """
    from wmcore import base
    from wmcore.analysis.bench import BenchResult, plan_bench, tables
    from wmcore.analysis.pipeline import WITH_TEMPLATE
    from wmcore.marks import ROBUST
    from wmstudio import batch
    from wmstudio.presenters import Sheet, benches

    for report in reports or ():
        benches.require_kind(report)
        base.require_writable(report, overwrite=overwrite)
    figures = [each for each in reports or () if benches.require_kind(each) == ".pdf"]
    if figures:
        Sheet.of(".pdf", 1, size, None)
        figure.require_qt()
    elif size or bare:
        raise SettingsError("--size and --bare are for a PDF: add -o FILE.pdf.")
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
            sweeps=sweeps or (),
            steps=steps,
            suite=suite,
            p_false_alarm=[rate for each in rates or () for rate in each.split(",")],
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
    for text in (*tables.errors_of(result.rows), *tables.warnings_of(result.rows)):
        output.warn(text)
    if as_json:
        for row in result.rows:
            output.print_json(row.to_dict())
    else:
        _print_tables(result.rows)
    for text in tables.notes(result.rows):
        # The JSON has no signs, but it needs the assumption that goes with bits.
        if not as_json:
            output.say(text)
        elif text.startswith(sign := tables.SIGNS["bits"]):
            output.note(f"The basis bits:{text.removeprefix(sign)}")
    # A PDF comes last, since it alone can fail for its size.
    for report in sorted(dict.fromkeys(reports or ()), key=figures.__contains__):
        if report in figures:
            figure.start_qt()
            gui.export_bench(result, report, size, bare=bare, overwrite=overwrite)
        else:
            benches.write(result, report, overwrite=overwrite)
        output.note(f"Wrote {report}.")
    if not any(row.pictures for row in result.rows):
        raise SettingsError("Nothing could be measured; the warnings say why.")


def _print_tables(rows: "Sequence[BenchRow]") -> None:
    from wmcore.analysis.bench import tables

    cells = [
        [
            *tables.detection_cells(row),
            tables.number(row.psnr, ".1f"),
            tables.number(row.ssim, ".4f"),
        ]
        for row in rows
    ]
    output.print_table([*tables.detection_headings(tables.rates_of(rows)), "PSNR", "SSIM"], cells)
    if versus := tables.versus_cells(rows):
        output.say("")
        output.print_table(tables.VERSUS_HEADINGS, versus)
