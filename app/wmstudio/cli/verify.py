"""`wmstudio verify`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from wmcore.base import WatermarkError
from wmstudio.cli import marking_options as options
from wmstudio.cli import output


def verify(
    case: Annotated[Path, Argument(metavar="FILE.zip", help="A case from `trace --case`.")],
    trust: Annotated[
        Path | None,
        Option(
            metavar="ROOTS.pem",
            help="The roots that may vouch for a timestamp, in place of the usual ones.",
        ),
    ] = None,
    max_megapixels: options.MaxMegapixels = 250,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Check a case, with no library, key or network.

    The exit code is 0 if all that it claims holds, 1 if not, and 2 if it cannot be read.
    """
    from wmcore import library
    from wmstudio.presenters import verdicts

    try:
        result = library.verify(case, trust=trust, max_megapixels=max_megapixels)
    except WatermarkError as error:
        if as_json:
            output.print_json(
                {"verified": False, "problems": [str(error)], "copies": [], "notes": []}
            )
        raise
    if as_json:
        output.print_json(asdict(result))
    else:
        for line in verdicts.of_case(result):
            output.say(line)
    for note in result.notes:
        output.note(f"Note: {note}")
    raise Exit(0 if result.verified else 1)
