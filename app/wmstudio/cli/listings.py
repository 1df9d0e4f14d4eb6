"""Commands that list what there is, and the one that makes a key."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wmstudio.cli import output

if TYPE_CHECKING:
    from collections.abc import Iterable

    from wmcore.base import Parameter

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")]


def schemes(as_json: AsJson = False) -> None:
    """List the schemes and their parameters."""
    from wmcore.marks import SCHEME_NAMES
    from wmstudio.presenters import describe

    for scheme in map(describe, SCHEME_NAMES):
        if as_json:
            names = ("name", "title", "summary", "equations", "detects", "hides_data", "domains")
            record = {name: getattr(scheme, name) for name in (*names, "masks")}
            output.print_json(record | {"parameters": _records(scheme.parameters)})
            continue
        uses = {"detection": scheme.detects, "data hiding": scheme.hides_data}
        facts = [" and ".join(filter(uses.get, uses)), "/".join(scheme.domains), scheme.equations]
        output.say(f"{scheme.name:<13} {scheme.title}: {'; '.join(filter(None, facts))}")
        output.say(f"{'':<14}{scheme.summary}")
        _say_parameters(scheme.parameters)


def attacks(as_json: AsJson = False) -> None:
    """List the attacks and their parameters."""
    from wmcore.attacks import ATTACKS, PRESETS, UNLIKE_PILLOW

    for attack in ATTACKS.values():
        note = UNLIKE_PILLOW.get(attack.name)
        if as_json:
            record = {"name": attack.name, "title": attack.title, "note": note}
            output.print_json(record | {"parameters": _records(attack.parameters)})
        else:
            output.say(f"{attack.name:<13} {attack.title}")
            if note:
                output.say(f"{'':<14}{note}")
            _say_parameters(attack.parameters)
    if not as_json:
        for name, steps in PRESETS.items():
            output.say(f"{name:<13} Short for {' '.join(steps)}")


def figures() -> None:
    """List the presets that `figure` can draw."""
    from wmcore.analysis.figures import gallery

    for preset in gallery.presets():
        output.say(f"{preset.number:<12} {preset.title}")


def keygen(
    target: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a key file instead."),
    ] = None,
) -> None:
    """Make a strong random key. Keep it: a lost key cannot be recovered."""
    from wmcore.marks import generate_key
    from wmstudio.storage import write_key_file

    if target is None:
        output.say(generate_key())
    elif target.exists():
        from wmcore.base import SettingsError

        raise SettingsError(f"{target} exists, and a key is never replaced: choose another name.")
    else:
        write_key_file(target, generate_key())


def _say_parameters(parameters: "Iterable[Parameter]") -> None:
    for p in parameters:
        default = "automatic" if p.default is None else p.default
        output.say(f"{'':<16}{p.name}={default}  {p.help.rstrip('.')} ({p.allowed})")


def _records(parameters: "Iterable[Parameter]") -> list[dict[str, Any]]:
    return [
        {"name": p.name, "help": p.help, "default": p.default, "unit": p.unit}
        | ({"choices": p.choices} if p.choices else {"low": p.low, "high": p.high})
        for p in parameters
    ]


def presets(
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
) -> None:
    """List the presets of `embed --preset`."""
    from wmstudio import storage
    from wmstudio.presenters import wording

    for name in storage.presets.names():
        settings = storage.presets.load(name)
        if as_json:
            output.print_json({"name": name, "settings": settings.to_dict()})
        else:
            output.say(f"{name}: {wording.delivery(settings)}")
