"""`wmstudio survey`."""

from typing import Annotated

import typer

from wmstudio.cli import marking_options as options
from wmstudio.cli import output


def survey(
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="The pictures to fit.")],
    max_megapixels: options.MaxMegapixels = 250,
    as_json: options.Json = False,
) -> None:
    """Fit each picture's coefficients, and tell which domain suits a multiplicative mark."""
    from wmcore.analysis.survey import Shapes, means
    from wmstudio import batch
    from wmstudio.presenters import surveys

    fitted, failures = {}, 0
    for path, found in batch.survey(folder, max_megapixels):
        if isinstance(found, Shapes):
            fitted[str(path)] = found
        else:
            failures += 1
            output.fail(str(found))
        if as_json:
            facts = found.to_dict() if isinstance(found, Shapes) else {"error": str(found)}
            output.print_json({"input": str(path), **facts})
    if fitted and not as_json:
        rows = [*fitted.items(), ("Mean", means(list(fitted.values())))]
        output.print_table(surveys.HEADINGS, [surveys.cells(*row) for row in rows])
        output.say(surveys.CAUTION)
    raise typer.Exit(2 if failures else 0)
