"""`wmstudio embed`."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from wmcore.base import SettingsError
from wmcore.marks import begin_stretching
from wmstudio.cli import batches
from wmstudio.cli import marking_options as options
from wmstudio.cli.output import warn

if TYPE_CHECKING:
    from wmstudio.batch import Outcome, Recording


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
    to: Annotated[
        list[str] | None,
        Option(
            "--to",
            metavar="NAME",
            help="A recipient, who gets a recorded copy in a folder of their own; may be repeated.",
        ),
    ] = None,
    to_file: Annotated[
        str | None,
        Option(
            "--to-file",
            metavar="LIST",
            help="Recipients: a name a line, CSV, Excel, vCards or a To line.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        Option(
            "--encoding",
            metavar="NAME",
            help="The code page of --to-file, such as cp1250; guessed if it is not Unicode.",
        ),
    ] = None,
    record: Annotated[
        bool, Option("--record", help="Record it as your own copy, with no recipient.")
    ] = False,
    note: Annotated[
        str | None, Option("--note", metavar="TEXT", help="Kept with each recorded copy.")
    ] = None,
    library: options.LibraryFile = None,
    key_name: Annotated[
        str | None,
        Option(
            "--key-name", metavar="NAME", help="One of the library's keys, in place of its first."
        ),
    ] = None,
    strength: options.Strength = None,
    psnr: options.Psnr = None,
    dwr: options.Dwr = None,
    amplitude: options.Amplitude = None,
    scheme: options.Scheme = None,
    domain: options.Domain = None,
    mask: options.Mask = None,
    positions: options.Positions = None,
    ring: options.Ring = None,
    level: options.Level = None,
    with_template: options.Template = False,
    parameters: options.Parameters = None,
    recipe: options.Recipe = None,
    new_recipe: Annotated[
        str | None,
        Option("--save-recipe", metavar="FILE", help="Save the settings, without key or message."),
    ] = None,
    preset: Annotated[
        str | None,
        Option("--preset", metavar="NAME", help="web, client, print, or one of your own."),
    ] = None,
    new_preset: Annotated[
        str | None, Option("--save-preset", metavar="NAME", help="Keep the settings as a preset.")
    ] = None,
    quality: Annotated[
        int | None,
        Option(
            "--quality", metavar="1-100", help="For lossy formats; raised if the mark needs it."
        ),
    ] = None,
    format: Annotated[
        str | None,
        Option(
            "--format",
            metavar="EXT",
            help="The copies' format, such as jpg; by default the source's.",
        ),
    ] = None,
    metadata: Annotated[
        str | None,
        Option(
            "--metadata",
            metavar="keep|no-location|none",
            help="What the copies keep; all by default.",
        ),
    ] = None,
    fit: Annotated[
        int | None,
        Option("--fit", metavar="PIXELS", help="Shrink to this long side before marking."),
    ] = None,
    srgb: Annotated[
        bool | None,
        Option(
            "--srgb/--no-srgb",
            help="Convert the colours to sRGB before marking.",
            show_default=False,
        ),
    ] = None,
    keep_white: Annotated[
        bool | None,
        Option(
            "--keep-white/--no-keep-white",
            help="Leave large areas of pure white as they are.",
            show_default=False,
        ),
    ] = None,
    keep_dates: Annotated[
        bool | None,
        Option(
            "--keep-dates/--no-keep-dates",
            help="Give each copy its source's time of change.",
            show_default=False,
        ),
    ] = None,
    sidecars: Annotated[
        bool | None,
        Option(
            "--sidecars/--no-sidecars",
            help="Take descriptions from an XMP file beside each picture.",
            show_default=False,
        ),
    ] = None,
    sign: Annotated[
        Path | None,
        Option(
            "--sign",
            metavar="FILE.pem",
            help="Add Content Credentials, with these certificates and their key.",
        ),
    ] = None,
    authority: Annotated[
        str | None,
        Option(
            "--authority",
            metavar="URL",
            help="A timestamp authority (RFC 3161), so that --sign outlasts the certificate.",
        ),
    ] = None,
    watch: Annotated[
        bool, Option("--watch", help="Go on marking each picture that arrives, until interrupted.")
    ] = False,
    overwrite: Annotated[
        bool, Option("--overwrite", help="Replace existing outputs, but never an input.")
    ] = False,
    resume: Annotated[
        bool, Option("--resume", help="Skip the outputs that are just what would be made.")
    ] = False,
    max_megapixels: options.MaxMegapixels = 250,
    jobs: options.Jobs = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Mark pictures, and read each mark back before its file is saved.

    With --to, --to-file or --record, each copy also gets a fingerprint and a record in the
    library, so that `wmstudio trace` can name it. These need no key option.
    """
    records = bool(to) or to_file is not None or record
    if not records and (note is not None or key_name is not None):
        raise SettingsError(
            "--note and --key-name belong to recorded copies: add --to or --record."
        )
    if encoding is not None and to_file is None:
        raise SettingsError("--encoding belongs to a list of recipients: add --to-file.")
    if key_name is not None and (key is not None or key_file is not None):
        raise SettingsError("Give --key, --key-file or --key-name, but only one.")
    if watch and (report is not None or re.search(r"{n[:}]", template or "")):
        raise SettingsError("A watch has no end and no order, so it takes no --report and no {n}.")
    if watch and not all(Path(each).is_dir() for each in inputs):
        raise SettingsError("Only a folder that exists can be watched.")
    own_key = not records or (key_name is None and options.has_key(key, key_file))
    secret = options.key_from(key, key_file) if own_key else None
    if secret is not None and not records:
        begin_stretching(secret)
    batches.prepare(
        inputs, max_megapixels, as_json=as_json, has_report=report is not None, uses_library=records
    )
    from wmcore.files import Signing
    from wmstudio.batch import plan_marking
    from wmstudio.storage import holds, presets, require_report_path, save_recipe

    settings = options.settings_from(
        recipe,
        parameters,
        positions,
        ring,
        preset,
        scheme=scheme,
        domain=domain,
        mask=mask,
        level=level,
        template=with_template or None,
        strength=strength,
        psnr=psnr,
        dwr=dwr,
        amplitude=amplitude,
        format=format,
        quality=quality,
        metadata=metadata,
        fit=fit,
        srgb=srgb,
        keep_white=keep_white,
        keep_dates=keep_dates,
        sidecars=sidecars,
    )
    if authority is not None and sign is None:
        raise SettingsError("--authority belongs to --sign; `library stamp` dates the records.")
    recipients = [*(to or []), *_listed_in(to_file, encoding)]
    recording = _recording(library, recipients, note or "", key_name) if records else None
    spared = [key_file, to_file, sign, recording.library.path if recording else None]
    batches.require_spare([report, new_recipe], [*spared, output])
    if recording:
        _prepare(recording)
    make_plan = partial(
        plan_marking,
        inputs,
        output,
        secret,
        message=message,
        id=id,
        template=template,
        count_from=count_from,
        settings=settings,
        overwrite=overwrite,
        resume=resume or watch,
        sign=Signing(sign, authority) if sign else None,
        quality=quality,
        max_megapixels=max_megapixels,
        recording=recording,
    )
    plan = make_plan()
    batches.require_spare([report, new_recipe], [*plan.inputs])
    if plan.too_long and len(plan) > 1:
        warn(f"{len(plan.too_long):,} of these will fail, because their messages are too long.")
    if report is not None:
        require_report_path(report, overwrite=overwrite or resume)
    if new_recipe is not None and not holds(new_recipe, settings):
        save_recipe(settings, new_recipe, overwrite=overwrite)
    if new_preset is not None:
        is_same = new_preset in presets.names() and presets.load(new_preset) == settings
        presets.save(new_preset, settings, overwrite=overwrite or is_same)
    afterwards = partial(_back_up, recording) if recording else None
    if watch:
        batches.watch(
            inputs, output, make_plan, _describe, jobs=jobs, as_json=as_json, afterwards=afterwards
        )
    batches.carry_out(
        plan,
        _describe,
        jobs=jobs,
        as_json=as_json,
        report_path=report,
        replace_report=overwrite or resume,
        resumable=True,
        afterwards=afterwards,
    )


def _listed_in(path: str | None, encoding: str | None) -> list[str]:
    if path is None:
        return []
    from wmstudio.storage import read_recipients

    listed = read_recipients(path, encoding)
    for warning in listed.warnings:
        warn(warning)
    if listed.guessed_code_page:
        warn("If that name is wrong, give the list's code page with --encoding.")
    return listed.names


def _recording(
    library: Path | None, recipients: list[str], note: str, key_name: str | None
) -> "Recording":
    from wmcore.library import Library
    from wmstudio.batch import Recording

    return Recording(Library(library), recipients, note, key_name)


def _prepare(recording: "Recording") -> None:
    """Upgrade an older library in sight, and warn of what the user may not mean."""
    from wmcore.library import location
    from wmstudio.cli.library import common
    from wmstudio.presenters import safekeeping

    library = recording.library
    if caution := location.caution(library.path):
        warn(caution)
    if library.path.exists():
        library.prepare(common.upgrade_notes())
        if library.status().not_indexed:
            warn("The library's index is old and slow: `wmstudio library upgrade` renews it.")
    for name, known in recording.lookalikes().items():
        warn(f"{safekeeping.lookalike(name, known)} `wmstudio library rename` can merge them.")


def _back_up(recording: "Recording") -> None:
    from wmstudio.cli.library import common

    common.back_up(recording.library)


def _describe(outcome: "Outcome") -> str:
    from wmstudio.presenters import decibels

    saved, route = outcome.saved, f"{outcome.input} -> {outcome.output}"
    if saved is None:
        return f"{route}: already marked"
    parts = f" ({len(saved.parts):,} pictures)" if len(saved.parts) > 1 else ""
    return (
        f"{route}: marked and read back{parts}, PSNR {decibels(saved.psnr)}, SSIM {saved.ssim:.4f}"
    )
