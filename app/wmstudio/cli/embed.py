"""`wmstudio embed`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from wmstudio.cli import batches
from wmstudio.cli import marking_options as options

if TYPE_CHECKING:
    from wmstudio.batch import Outcome


def embed(
    inputs: options.Inputs,
    output: Annotated[
        str,
        Option(
            "--output",
            "-o",
            metavar="FILE|FOLDER",
            help="A file, whose extension picks the format, or a folder that mirrors the inputs.",
        ),
    ],
    key: options.KeyText = None,
    key_file: options.KeyFile = None,
    message: Annotated[
        str | None,
        Option("--message", metavar="TEXT", help="The robust mark holds up to 16 bytes of UTF-8."),
    ] = None,
    id: Annotated[
        str | None, Option("--id", metavar="HEX", help="32 hexadecimal digits, or a UUID.")
    ] = None,
    template: Annotated[
        str | None,
        Option(
            "--message-template",
            metavar="TEXT",
            help="A message for each file: {name} is its name, {n} or {n:04} a counter.",
        ),
    ] = None,
    count_from: Annotated[
        int, Option("--count-from", metavar="N", min=0, help="The counter's first value.")
    ] = 1,
    strength: options.Strength = None,
    psnr: options.Psnr = None,
    dwr: options.Dwr = None,
    amplitude: options.Amplitude = None,
    scheme: options.Scheme = None,
    domain: options.Domain = None,
    mask: options.Mask = None,
    positions: options.Positions = None,
    ring: options.Ring = None,
    parameters: options.Parameters = None,
    recipe: options.Recipe = None,
    new_recipe: Annotated[
        str | None,
        Option("--save-recipe", metavar="FILE", help="Save the settings, without key or message."),
    ] = None,
    quality: Annotated[
        int | None,
        Option(
            "--quality", metavar="1-100", help="For lossy formats; raised if the mark needs it."
        ),
    ] = None,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace existing outputs, but never an input.")
    ] = False,
    resume: Annotated[
        bool, Option("--resume", help="Skip the outputs that already hold their picture and mark.")
    ] = False,
    max_megapixels: options.MaxMegapixels = 250,
    jobs: options.Jobs = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Mark pictures, and read each mark back before its file is saved."""
    secret = options.key_from(key, key_file)
    batches.prepare(inputs, max_megapixels, as_json=as_json, has_report=report is not None)
    from wmstudio.batch import plan_marking
    from wmstudio.documents import holds, require_report_path, save_recipe

    settings = options.settings_from(
        recipe,
        parameters,
        positions,
        ring,
        scheme=scheme,
        domain=domain,
        mask=mask,
        strength=strength,
        psnr=psnr,
        dwr=dwr,
        amplitude=amplitude,
    )
    plan = plan_marking(
        inputs,
        output,
        secret,
        message=message,
        id=id,
        template=template,
        count_from=count_from,
        settings=settings,
        overwrite=overwrite,
        resume=resume,
        quality=quality,
        max_megapixels=max_megapixels,
    )
    batches.require_spare([report, new_recipe], [*plan.inputs, key_file, output])
    if report is not None:
        require_report_path(report, overwrite=overwrite or resume)
    if new_recipe is not None and not holds(new_recipe, settings):
        save_recipe(settings, new_recipe, overwrite=overwrite)
    batches.carry_out(
        plan,
        _describe,
        jobs=jobs,
        as_json=as_json,
        report_path=report,
        replace_report=overwrite or resume,
        resumable=True,
    )


def _describe(outcome: "Outcome") -> str:
    from wmstudio.views import decibels

    saved, route = outcome.saved, f"{outcome.input} -> {outcome.output}"
    if saved is None:
        return f"{route}: already marked"
    return f"{route}: marked and read back, PSNR {decibels(saved.psnr)}, SSIM {saved.ssim:.4f}"
