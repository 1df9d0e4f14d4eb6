"""`wmstudio attack`."""

import zlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wmcore.base import SettingsError, WatermarkError
from wmstudio.cli import output

if TYPE_CHECKING:
    from wmcore.attacks import Step


def attack(
    source: Annotated[
        Path, typer.Argument(metavar="INPUT", help="The picture to attack, or a folder of them.")
    ],
    steps: Annotated[
        list[str],
        typer.Argument(
            metavar="STEP...",
            help="Such as jpeg:quality=50 or a saved CHAIN.toml; `wmstudio attacks` lists them.",
        ),
    ],
    target: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE|FOLDER",
            help="A file, whose extension picks the format, or a folder for a folder.",
        ),
    ],
    format: Annotated[
        str | None,
        typer.Option(metavar="EXT", help="The format of a folder's results; by default their own."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same noise.")] = 0,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output.")] = False,
) -> None:
    """Edit pictures as others might, to see what their marks survive."""
    from wmcore.attacks import chain_of
    from wmcore.files import inputs
    from wmstudio.storage import load_chain

    chain = [
        step
        for spec in steps
        for step in (load_chain(spec) if spec.lower().endswith(".toml") else chain_of([spec]))
    ]
    if inputs.is_folder(source):
        _attack_folder(source, target, chain, format, seed, overwrite)
    elif format:
        raise SettingsError("--format is for a folder: a file's extension picks its format.")
    else:
        _attack_file(source, target, chain, [seed], overwrite)


def _attack_folder(
    source: Path, target: Path, chain: "list[Step]", format: str | None, seed: int, overwrite: bool
) -> None:
    """A picture that fails costs only itself."""
    from wmcore.base import is_same_file
    from wmcore.files import inputs

    if is_same_file(source, target):
        raise SettingsError(f"{target} holds the originals: choose another folder for the output.")
    if target.is_file():
        raise SettingsError(f"{target} is a file, and a folder's results need a folder.")
    found = inputs.find([source], avoid=target).found
    names = _names_for([each.relative for each in found if not each.failure], format)
    originals, has_failed = {inputs.identity(each.path) for each in found} - {None}, False
    for each in found:
        try:
            if each.failure:
                raise SettingsError(each.failure)
            if inputs.identity(path := target / names[each.relative]) in originals:
                raise SettingsError(f"Cannot write {path}: it is one of the originals.")
            # Each picture has its own noise, whatever else the folder holds.
            own = zlib.crc32(each.relative.as_posix().encode(errors="replace"))
            _attack_file(each.path, path, chain, [seed, own], overwrite)
        except WatermarkError as error:
            output.fail(str(error))
            has_failed = True
    if has_failed:
        raise typer.Exit(2)


def _names_for(sources: Sequence[Path], format: str | None) -> dict[Path, Path]:
    """Name each result. Where two would get one name, the old extension stays before the new."""
    from wmcore import pictures

    chosen = format and pictures.format_named(format).suffixes[0]
    writable = {suffix for each in pictures.WRITTEN if each.can_write for suffix in each.suffixes}
    names = {
        path: path.with_suffix(
            chosen or (path.suffix if path.suffix.lower() in writable else ".png")
        )
        for path in sources
    }
    uses = Counter(str(name).casefold() for name in names.values())
    return {
        path: name
        if name == path or uses[str(name).casefold()] == 1
        else path.with_name(path.name + name.suffix)
        for path, name in names.items()
    }


def _attack_file(
    source: Path, target: Path, chain: "list[Step]", seeds: list[int], overwrite: bool
) -> None:
    import numpy as np

    from wmcore import attacks, pictures
    from wmcore.base import require_writable, write_bytes
    from wmcore.files import require_other_file

    require_other_file(source, target)
    picture, format = pictures.read(source), pictures.format_for(target)
    require_writable(target, overwrite=overwrite)
    rng = np.random.default_rng(seeds)
    if data := attacks.file_of_last_step(picture, chain, rng, format.name):
        write_bytes(target, data, overwrite=overwrite)
        attacked = pictures.read(target)
    else:
        attacked = attacks.apply_chain(picture, chain, rng)
        for warning in pictures.write(attacked, target, overwrite=overwrite):
            output.warn(warning)
        if pictures.qualities(attacked, format)[0] is not None:
            output.warn(
                f"{target}: saving as {format.name} compresses it once more; PNG keeps the steps' "
                "result exactly."
            )
    output.say(f"{target}: {attacked.description}")
