"""`wmstudio trace`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from wmcore.base import SettingsError
from wmstudio.cli import batches, output
from wmstudio.cli import marking_options as options

if TYPE_CHECKING:
    from wmstudio.batch import Outcome


def trace(
    inputs: Annotated[
        list[str] | None, Argument(metavar="[INPUT]...", help=options.FINDS_HELP)
    ] = None,
    keep: Annotated[
        bool, Option("--keep", help="Keep each input in the library, byte for byte, as a find.")
    ] = False,
    find: Annotated[
        str | None, Option("--find", metavar="ID", help="Trace a kept find, in place of inputs.")
    ] = None,
    library: options.LibraryFile = None,
    pfa: options.Pfa = 1e-6,
    evidence: Annotated[
        Path | None,
        Option("--evidence", metavar="FILE.pdf", help="Write a report for a client or a lawyer."),
    ] = None,
    case: Annotated[
        Path | None,
        Option("--case", metavar="FILE.zip", help="Write a case, which anyone can verify."),
    ] = None,
    found_at: Annotated[
        str,
        Option("--found-at", metavar="TEXT", help="Where it was found, for the find or evidence."),
    ] = "",
    about: Annotated[
        str | None,
        Option(metavar="NAME", help="Keep the evidence to one recipient, and other names out."),
    ] = None,
    report: options.Report = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace an existing report, evidence or case.")
    ] = False,
    quick: options.Quick = False,
    documents: options.Documents = False,
    scheme: options.Scheme = None,
    domain: options.Domain = None,
    mask: options.Mask = None,
    positions: options.Positions = None,
    ring: options.Ring = None,
    level: options.Level = None,
    strength: options.Strength = None,
    psnr: options.Psnr = None,
    dwr: options.Dwr = None,
    amplitude: options.Amplitude = None,
    parameters: options.Parameters = None,
    recipe: options.Recipe = None,
    max_megapixels: options.MaxMegapixels = 250,
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Find each picture's original in the library, and name whose copy it is.

    The exit code is 0 if every input is traced, 1 if one is not, and 2 if one failed.
    With --scheme or --recipe, the library's keys also look for that scheme's mark.
    """
    if evidence is not None and evidence.suffix.lower() != ".pdf":
        raise SettingsError(f"Cannot write {evidence}: the evidence's name must end in .pdf.")
    if case is not None and case.suffix.lower() != ".zip":
        raise SettingsError(f"Cannot write {case}: a case's name must end in .zip.")
    if about is not None and evidence is case is None:
        raise SettingsError("--about belongs to --evidence or --case, so give one.")
    if found_at and not keep and evidence is case is None:
        raise SettingsError("--found-at belongs to --keep, --evidence or --case, so give one.")
    if bool(inputs) == (find is not None):
        raise SettingsError("Give an INPUT to trace or --find ID, but not both.")
    if keep and not inputs:
        raise SettingsError("That find is kept already: `wmstudio library finds ID` changes it.")
    if inputs:
        batches.prepare(
            inputs, max_megapixels, as_json=as_json, has_report=report is not None, takes_finds=True
        )
    from wmcore.base import require_writable
    from wmcore.library import Library, keeping
    from wmstudio import batch
    from wmstudio.cli.library import common
    from wmstudio.presenters import kept, verdicts
    from wmstudio.storage import require_report_path

    settings = options.settings_from(
        recipe,
        parameters,
        positions,
        ring,
        scheme=scheme,
        domain=domain,
        mask=mask,
        level=level,
        strength=strength,
        psnr=psnr,
        dwr=dwr,
        amplitude=amplitude,
    )
    records = Library(library)
    make_plan = (
        partial(batch.plan_find, find)
        if find is not None
        else partial(batch.plan_tracing, inputs or [], documents=documents)
    )
    if about is not None or find is not None:
        # The name or the find may come from another computer.
        common.catch_up(records)
    plan = make_plan(
        records, settings=settings, quick=quick, p_false_alarm=pfa, max_megapixels=max_megapixels
    )
    if keep:
        plan = batch.with_keeping(plan, found_at)
    if find is not None:
        found_at = found_at or keeping.require_kept(records.path, find).found_at
    batches.require_spare([report, evidence, case], [*plan.inputs, records.path, recipe])
    if about is not None and not records.copies(recipient=about):
        raise SettingsError(f"The library has no recipient named “{about}”.")
    if report is not None:
        require_report_path(report, overwrite=overwrite)
    for path in filter(None, (evidence, case)):
        require_writable(path, overwrite=overwrite)

    def finish(outcomes: list["Outcome"]) -> None:
        traces = [outcome.trace for outcome in outcomes if outcome.trace]
        if keep:
            common.back_up(records)
        if any(each.backup_incomplete for each in traces):
            output.warn(verdicts.RECORDS_MISSING)
        if (evidence or case) and any(map(verdicts.is_licensed, traces)):
            output.warn(kept.LICENSED)
        names = {each.copy.recipient for trace in traces for each in trace.copies}
        for path, write in ((evidence, records.write_evidence), (case, records.write_case)):
            if path is None or not traces:
                continue
            if (about and about not in names) or (path is case and not names):
                whose = f"to “{about}”" if about else "to a copy"
                output.warn(f"Did not write {path}, since nothing was traced {whose}.")
                raise Exit(2 if len(traces) < len(outcomes) else 1)
            for warning in (
                write(traces, path, overwrite=overwrite, about=about, found_at=found_at) or ()
            ):
                output.warn(warning)
            if about is None and (count := len(names - {None})) > 1:
                output.warn(f"{path} names {count} recipients: --about keeps it to one.")

    batches.carry_out(
        plan,
        _describe,
        jobs=jobs,
        as_json=as_json,
        report_path=report,
        replace_report=overwrite,
        resumable=False,
        finish=finish,
    )


def _describe(outcome: "Outcome") -> list[str]:
    from wmstudio.presenters import verdicts

    assert outcome.trace is not None
    first, *others = verdicts.in_full(outcome.trace)
    return [f"{outcome.source}: {first}", *others]
