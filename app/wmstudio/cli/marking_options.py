"""The options that `embed` and `detect` share, and their way into a key and settings."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from wmcore.base import SettingsError
from wmstudio.cli import output

if TYPE_CHECKING:
    from wmcore.marks import Settings

KEY_VARIABLE = "WMSTUDIO_KEY"

Inputs = Annotated[
    list[str],
    typer.Argument(metavar="INPUT...", help="Pictures, or folders to search recursively."),
]
FINDS_HELP = "Pictures, documents, http or https addresses, or folders to search recursively."
Finds = Annotated[list[str], typer.Argument(metavar="INPUT...", help=FINDS_HELP)]
Documents = Annotated[
    bool, Option("--documents", help="In folders, also open documents, mail, zips and saved pages.")
]
KeyText = Annotated[
    str | None,
    Option("--key", metavar="TEXT", help=f"The secret key; or use --key-file or {KEY_VARIABLE}."),
]
KeyFile = Annotated[
    str | None,
    Option(
        "--key-file", metavar="FILE", help="A key file, or a text file that holds only the key."
    ),
]
Scheme = Annotated[
    str | None,
    Option("--scheme", metavar="NAME", help="robust (the default), or one of `wmstudio schemes`."),
]
Domain = Annotated[
    str | None,
    Option(
        "--domain", metavar="NAME", help="dct, dft, full-dct or dwt, for schemes other than robust."
    ),
]
Mask = Annotated[
    str | None,
    Option("--mask", metavar="NAME", help="Watson's mask: none, frequency, luminance or contrast."),
]
Positions = Annotated[
    str | None,
    Option("--positions", metavar="LIST", help="Zigzag positions in the DCT, such as 5,9-14."),
]
Ring = Annotated[
    str | None,
    Option("--ring", metavar="LOW,HIGH", help="Radii in dft or full-dct, in cycles a pixel."),
]
Level = Annotated[
    int | None, Option("--level", metavar="N", help="The level in dwt; 2 by default.")
]
Template = Annotated[
    bool,
    Option(
        "--template", help="With a layer that undoes crops, scaling and rotation for the scheme."
    ),
]
Strength = Annotated[
    str | None,
    Option("--strength", metavar="NAME", help="subtle, balanced (the default) or strong."),
]
Psnr = Annotated[float | None, Option("--psnr", metavar="DB", help="The strength as a PSNR.")]
Dwr = Annotated[
    float | None,
    Option("--dwr", metavar="DB", help="The strength as a document-to-watermark ratio."),
]
Amplitude = Annotated[
    float | None,
    Option("--amplitude", metavar="A", help="The strength as the scheme's own amplitude or step."),
]
Parameters = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="A parameter of the scheme; may be repeated."),
]
Recipe = Annotated[
    str | None,
    Option("--recipe", metavar="FILE", help="Saved settings; other options overrule them."),
]
MaxMegapixels = Annotated[
    float,
    Option(
        "--max-megapixels",
        metavar="N",
        envvar="WMSTUDIO_MAX_MEGAPIXELS",
        help="Refuse larger pictures.",
    ),
]
Jobs = Annotated[
    int | None,
    Option("--jobs", "-j", metavar="N", min=1, help="Pictures at a time; by default one a core."),
]
Report = Annotated[
    Path | None,
    Option("--report", metavar="FILE", help="Write a row for each input, as .csv or .json."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object a line, one for each input.")]
LibraryFile = Annotated[
    Path | None,
    Option(
        "--library",
        metavar="FILE",
        help="By default WMSTUDIO_LIBRARY, or the one in your data folder.",
    ),
]
Pfa = Annotated[float, Option("--pfa", metavar="P", help="The chance of a false alarm to accept.")]
Quick = Annotated[
    bool, Option("--quick", help="Skip the search for crops and rotation, which takes longest.")
]

_MEASURES = ("psnr", "dwr", "amplitude")


def has_key(text: str | None, file: str | None) -> bool:
    return text is not None or file is not None or bool(os.environ.get(KEY_VARIABLE))


def key_from(text: str | None, file: str | None) -> str:
    if text is not None and file is not None:
        raise SettingsError("Give --key or --key-file, not both.")
    if file is not None:
        from wmstudio.storage import read_key_file

        return read_key_file(file)
    if text is None and not (text := os.environ.get(KEY_VARIABLE)):
        raise SettingsError(
            f"A key is needed: give --key or --key-file, or set {KEY_VARIABLE} "
            "(`wmstudio keygen` makes one)."
        )
    if os.path.isfile(text):  # noqa: PTH113
        output.warn(
            "The key is also a file's name, and is used as typed: for that file's key, use "
            "--key-file."
        )
    return text


def settings_from(
    recipe: str | None,
    parameters: list[str] | None,
    positions: str | None,
    ring: str | None,
    preset: str | None = None,
    **given: Any,
) -> "Settings":
    """Return the recipe or the preset, overruled by the options that were given."""
    from wmcore.base import parse_pairs
    from wmcore.marks import Settings
    from wmstudio.storage import load_recipe, presets

    if recipe is not None and preset is not None:
        raise SettingsError("Give --recipe or --preset, not both.")
    values = {} if recipe is None else load_recipe(recipe).to_dict()
    values = values if preset is None else presets.load(preset).to_dict()
    given["positions"] = None if positions is None else _positions(positions)
    given["ring"] = None if ring is None else ring.split(",")
    given = {name: value for name, value in given.items() if value is not None}
    if "strength" in given and given.keys() & _MEASURES:
        raise SettingsError("Give the strength in one way only: strength, psnr, dwr or amplitude.")
    if given.keys() & {"strength", *_MEASURES}:
        values = {name: value for name, value in values.items() if name not in _MEASURES}
    given["parameters"] = values.get("parameters", {}) | parse_pairs(parameters or [])
    return Settings.from_dict(values | given)


def _positions(text: str) -> list[int]:
    positions: list[int] = []
    for part in text.split(","):
        ends = [end.strip() for end in part.split("-")]
        valid = len(ends) <= 2 and all(end.isdecimal() and len(end) <= 2 for end in ends)
        if not valid or int(ends[0]) > int(ends[-1]):
            raise SettingsError("--positions takes numbers from 0 to 63, such as 5,9-14.")
        positions += range(int(ends[0]), int(ends[-1]) + 1)
    return positions
