"""`wmstudio detect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from wmcore.base import SettingsError
from wmcore.marks import begin_stretching
from wmstudio.cli import batches
from wmstudio.cli import marking_options as options

if TYPE_CHECKING:
    from wmstudio.batch import Outcome


def detect(
    inputs: options.Finds,
    key: options.KeyText = None,
    key_file: options.KeyFile = None,
    pfa: options.Pfa = 1e-6,
    decode: Annotated[
        bool, Option("--decode", help="Read the message of a scheme other than robust.")
    ] = False,
    quick: options.Quick = False,
    documents: options.Documents = False,
    original: Annotated[
        Path | None,
        Option(metavar="FILE", help="The unmarked picture, which helps schemes other than robust."),
    ] = None,
    scheme: options.Scheme = None,
    domain: options.Domain = None,
    mask: options.Mask = None,
    positions: options.Positions = None,
    ring: options.Ring = None,
    level: options.Level = None,
    template: options.Template = False,
    strength: options.Strength = None,
    psnr: options.Psnr = None,
    dwr: options.Dwr = None,
    amplitude: options.Amplitude = None,
    parameters: options.Parameters = None,
    recipe: options.Recipe = None,
    max_megapixels: options.MaxMegapixels = 250,
    jobs: options.Jobs = None,
    report: options.Report = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace an existing report.")] = False,
    resume: Annotated[
        bool, Option("--resume", help="Go on with the interrupted check that had this --report.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Look for a key's mark in pictures.

    The exit code is 0 if every input has the mark, 1 if one has not, and 2 if one failed.
    Schemes other than robust need the settings with which they were embedded.
    """
    if resume and report is None:
        raise SettingsError("--resume needs the --report of the check that was interrupted.")
    secret = options.key_from(key, key_file)
    begin_stretching(secret)
    batches.prepare(
        inputs,
        max_megapixels,
        as_json=as_json,
        has_report=report is not None,
        takes_finds=True,
        uses_library=False,
    )
    from wmstudio import batch, storage

    settings = options.settings_from(
        recipe,
        parameters,
        positions,
        ring,
        scheme=scheme,
        domain=domain,
        mask=mask,
        level=level,
        template=template or None,
        strength=strength,
        psnr=psnr,
        dwr=dwr,
        amplitude=amplitude,
    )
    plan = batch.plan_checking(
        inputs,
        secret,
        settings=settings,
        decode=decode,
        p_false_alarm=pfa,
        quick=quick,
        documents=documents,
        original=original,
        max_megapixels=max_megapixels,
    )
    batches.require_spare([report], [*plan.inputs, key_file, recipe, original])
    journal = None
    if report is not None:
        storage.require_report_path(report, overwrite=overwrite or resume)
        journal = batch.Journal(report, plan)
    batches.carry_out(
        journal.remaining() if journal and resume else plan,
        _describe,
        jobs=jobs,
        as_json=as_json,
        report_path=report,
        replace_report=overwrite or resume,
        journal=journal,
        resumable=journal is not None,
    )


def _describe(outcome: "Outcome") -> str:
    from wmstudio.presenters import explanation, headline, wording

    found = outcome.detection
    assert found is not None
    if remark := wording.out_of_reach(found):
        return f"{outcome.source}: {remark}"
    detail = f" {explanation(found)}" if found.detected else ""
    return f"{outcome.source}: {headline(found)}.{detail}"
