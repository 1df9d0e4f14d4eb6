"""A batch on the command line: a line for each input, progress, the report and the exit code."""

import contextlib
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from wmcore.base import PictureError, SettingsError
from wmstudio.cli import output

if TYPE_CHECKING:
    from wmstudio.batch import Journal, Outcome, Plan

INTERRUPTED = 130


def prepare(
    inputs: list[str],
    max_megapixels: float,
    *,
    as_json: bool,
    has_report: bool,
    takes_finds: bool = False,
    uses_library: bool = True,
) -> None:
    """Do what is best done before the mathematics is imported."""
    if not all(inputs):
        raise SettingsError("An input's name is empty.")
    if takes_finds and len(inputs) == 1 and _is_find(inputs[0]):
        return
    is_pattern = not os.path.lexists(inputs[0]) and re.search(r"[*?]", inputs[0])
    if len(inputs) > 1 or is_pattern or os.path.isdir(inputs[0]):  # noqa: PTH112
        if uses_library:
            from wmstudio.batch import warm_up

            warm_up()
    elif not has_report:
        _require_header(Path(inputs[0]), max_megapixels, as_json)


def require_spare(written: list[Path | str | None], needed: list[Path | str | None]) -> None:
    """Refuse a report or a recipe that would replace a picture or a key, even on --overwrite."""
    from wmcore.base import is_same_file

    for target in filter(None, written):
        if any(Path(target) == Path(name) or is_same_file(target, name) for name in needed if name):
            raise SettingsError(f"{target} has another use in this command: choose another name.")


def carry_out(
    plan: "Plan",
    describe: Callable[["Outcome"], str | list[str]],
    *,
    jobs: int | None,
    as_json: bool,
    report_path: Path | None,
    replace_report: bool,
    journal: "Journal | None" = None,
    resumable: bool,
    finish: Callable[[list["Outcome"]], None] | None = None,
    afterwards: Callable[[], None] | None = None,
) -> None:
    """Run a plan and print its outcomes.

    `finish` follows a complete batch, and `afterwards` an interrupted one too.
    """
    from wmstudio import batch, storage
    from wmstudio.presenters import tally, wording

    if plan.earlier_output:
        output.warn(wording.left_out(plan.earlier_output))
    outcomes, cancel, alone = [], threading.Event(), len(plan) == 1
    with (
        contextlib.nullcontext() if alone else cancelled_by_signals(cancel),
        contextlib.closing(batch.run(plan, cancel=cancel, jobs=jobs, here=alone)) as running,
        progress_bar(len(plan)) as pause,
    ):
        for outcome in running:
            outcomes.append(outcome)
            if journal:
                journal.note(outcome)
            with pause():
                _tell(outcome, describe, as_json)
    if afterwards:
        afterwards()
    statuses = [outcome.status for outcome in outcomes]
    if plan.ignored or not (alone or as_json):
        output.note(tally(statuses, len(plan), plan.ignored))
    if report_path is not None:
        storage.write_report(
            outcomes, report_path, overwrite=replace_report, passed_over=plan.passed_over
        )
    if len(outcomes) < len(plan):
        advice = ": add --resume to go on" if resumable else ""
        output.fail(f"Interrupted after {len(outcomes):,} of {len(plan):,}{advice}.")
        raise typer.Exit(INTERRUPTED)
    if journal:
        journal.discard()
    if finish:
        finish(outcomes)
    raise typer.Exit(
        2 if "failed" in statuses else 1 if {"nothing", "untraced"} & {*statuses} else 0
    )


def watch(
    folders: list[str],
    target: str,
    make_plan: Callable[[], "Plan"],
    describe: Callable[["Outcome"], str],
    *,
    jobs: int | None,
    as_json: bool,
    afterwards: Callable[[], None] | None,
) -> NoReturn:
    """Watch folders, and print each outcome, until interrupted.

    `afterwards` follows each round of arrivals.
    """
    from wmstudio import batch

    with cancelled_by_signals(cancel := threading.Event()):
        output.note(f"Watching {', '.join(folders)}. Press Ctrl+C to stop.")
        for news in batch.watch(folders, target, make_plan, cancel, jobs=jobs):
            if isinstance(news, batch.Outcome):
                _tell(news, describe, as_json)
            elif isinstance(news, batch.Notice):
                (output.warn if news.is_warning else output.note)(news.text)
            elif news is None and afterwards:
                afterwards()
    raise typer.Exit(INTERRUPTED)


def _tell(
    outcome: "Outcome", describe: Callable[["Outcome"], str | list[str]], as_json: bool
) -> None:
    from wmstudio import storage

    if as_json:
        output.print_json(storage.record(outcome))
    elif outcome.error is None:
        lines = describe(outcome)
        for line in [lines] if isinstance(lines, str) else lines:
            output.say(line)
    _remark_on(outcome, as_json)


def _is_find(name: str) -> bool:
    from wmcore import finds

    return finds.is_address(name) or finds.is_document(name)


def _require_header(path: Path, max_megapixels: float, as_json: bool) -> None:
    from wmcore.pictures import read_header

    try:
        read_header(path, max_megapixels)
    except PictureError as error:
        if as_json:
            output.print_json({"input": str(path), "error": str(error)})
        raise


def _remark_on(outcome: "Outcome", as_json: bool) -> None:
    from wmstudio.presenters import wording

    if as_json and outcome.detection and (remark := wording.out_of_reach(outcome.detection)):
        output.warn(f"{outcome.source}: {remark}")
    if not as_json and outcome.unchecked:
        output.warn(f"{outcome.source}: {wording.not_checked(outcome.unchecked)}")
    if outcome.error is not None:
        output.fail(outcome.error)
    for warning in outcome.saved.warnings if outcome.saved else ():
        output.warn(f"{outcome.source}: {warning}")


@contextlib.contextmanager
def cancelled_by_signals(cancel: threading.Event) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(
                    signal.signal, number, signal.signal(number, lambda *_: cancel.set())
                )
        yield


@contextlib.contextmanager
def progress_bar(total: int) -> Iterator[Callable[[], contextlib.AbstractContextManager[None]]]:
    """Gives a context in which to print about one more finished input, with the bar put aside."""
    if total == 1 or not sys.stderr.isatty():
        yield contextlib.nullcontext
        return
    from rich import progress as rich
    from rich.console import Console

    # Left to redirect, Rich would send the results to the bar's stream. Left to refresh, it would
    # start a thread, and the workers could not be forked.
    bar = rich.Progress(
        rich.BarColumn(),
        rich.MofNCompleteColumn(),
        rich.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = bar.add_task("", total=total)

    @contextlib.contextmanager
    def pause() -> Iterator[None]:
        bar.stop()
        yield
        bar.advance(task)
        bar.start()

    with bar:
        yield pause
