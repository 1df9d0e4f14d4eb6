"""`wmstudio attack`."""

from pathlib import Path
from typing import Annotated

import typer

from wmstudio.cli import output


def attack(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="The picture to attack.")],
    steps: Annotated[
        list[str],
        typer.Argument(
            metavar="STEP...",
            help="Such as jpeg:quality=50 or a saved CHAIN.toml; `wmstudio attacks` lists them.",
        ),
    ],
    target: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="Its extension picks the format."),
    ],
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same noise.")] = 0,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output.")] = False,
) -> None:
    """Edit a picture as others might, to see what its mark survives."""
    import wmcore
    from wmcore.attacks import chain_of
    from wmcore.files import require_other_file
    from wmstudio.storage import load_chain

    steps = [
        str(step)
        for spec in steps
        for step in (load_chain(spec) if spec.lower().endswith(".toml") else chain_of([spec]))
    ]
    require_other_file(source, target)
    attacked = wmcore.attack(wmcore.read(source), *steps, seed=seed)
    for warning in wmcore.write(attacked, target, overwrite=overwrite):
        output.warn(warning)
    output.say(f"{target}: {attacked.description}")
