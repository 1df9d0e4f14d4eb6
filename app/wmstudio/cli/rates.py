"""`wmstudio roc` and `wmstudio ber`."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Annotated, Any

import typer

from wmcore.base import SettingsError, look_up, parse_pairs, parse_spec
from wmstudio.cli import output

_HOSTS = {"ggd": ("shape", "sigma"), "weibull": ("shape", "scale")}
_USUAL_SHAPES = {"ggd": 1.0, "weibull": 1.5}
# Rounding decides an exact rate below this.
_SMALLEST_EXACT = 1e-15

Scheme = Annotated[
    str,
    typer.Option(metavar="NAME", help="One of `wmstudio schemes`, or your own as FILE.py:Name."),
]
Host = Annotated[
    str,
    typer.Option(
        "--host",
        metavar="HOST",
        help="ggd:shape=1,sigma=10, weibull:shape=1.5,scale=0.05 or a picture.",
    ),
]
Length = Annotated[
    int, typer.Option("--length", "-n", metavar="N", help="Coefficients for each mark or bit.")
]
Dwr = Annotated[
    float | None,
    typer.Option(metavar="DB", help="The host's power over the mark's; 20 by default."),
]
Wnr = Annotated[
    float | None,
    typer.Option(metavar="DB", help="Add noise: the mark's power over the noise's."),
]
Trials = Annotated[
    int | None,
    typer.Option(metavar="T", help="How many to simulate; 100,000 by default, or 40 keys."),
]
Seed = Annotated[int, typer.Option(metavar="S", help="The same seed gives the same result.")]
Jpeg = Annotated[int | None, typer.Option(metavar="QUALITY", help="Compress, after any noise.")]
EndToEnd = Annotated[
    bool,
    typer.Option(
        "--end-to-end", help="Go through the picture's pixels, with a key for each trial."
    ),
]
Attacks = Annotated[
    list[str] | None,
    typer.Option("--attack", metavar="STEP", help="Such as rotate:degrees=3; goes end to end."),
]
Others = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="Any setting of an experiment, such as order=0.5, mask=contrast, noise=ggd, psnr=42.",
    ),
]
Threads = Annotated[
    int | None, typer.Option(min=1, max=256, help="By default, one for each processor.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def roc(
    scheme: Scheme,
    host: Host = "ggd:shape=1,sigma=10",
    length: Length = 1000,
    dwr: Dwr = None,
    wnr: Wnr = None,
    trials: Trials = None,
    seed: Seed = 0,
    pfa: Annotated[
        str, typer.Option(metavar="P,P,...", help="False-alarm probabilities, down to 1e-12.")
    ] = "0.1,0.01,0.001,1e-4,1e-6",
    jpeg: Jpeg = None,
    end_to_end: EndToEnd = False,
    attacks: Attacks = None,
    others: Others = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """How often a scheme misses its mark: by theory, by the exact law and by simulation."""
    from wmcore.analysis import miss_rates

    flags = {"dwr": dwr, "wnr": wnr, "trials": trials, "jpeg": jpeg}
    basics = {"scheme": scheme, "length": length, "seed": seed}
    settings = _gathered(basics, flags, host, end_to_end, attacks, others)
    rates: list[Any] = pfa.split(",")
    with _progress() as progress:
        points = miss_rates(rates, threads=threads, progress=progress, **settings)
    done = points[0].trials
    if as_json:
        rows = [{k: v for k, v in asdict(point).items() if k != "trials"} for point in points]
        output.print_json({"scheme": scheme, "trials": done, "points": rows})
        return
    header = ["False alarm", "Miss: theory", "exact", "simulated", "95% interval"]
    table = [
        [
            f"{p.p_false_alarm:g}",
            *_cells(p.p_miss_theory, p.p_miss_exact, p.p_miss_simulated, p.interval),
        ]
        for p in points
    ]
    if points[0].p_miss_all_keys is not None:
        header.append("all keys, predicted")
        for row, point in zip(table, points, strict=True):
            row.append(_predicted(point.p_miss_all_keys))
    _print_table(header, table, done)


def ber(
    scheme: Scheme,
    host: Host = "ggd:shape=1,sigma=10",
    length: Length = 100,
    dwr: Dwr = None,
    wnr: Wnr = None,
    trials: Trials = None,
    seed: Seed = 0,
    jpeg: Jpeg = None,
    end_to_end: EndToEnd = False,
    attacks: Attacks = None,
    others: Others = None,
    threads: Threads = None,
    as_json: Json = False,
) -> None:
    """How often a hidden bit comes back wrong: by theory, by the exact law and by simulation."""
    from wmcore.analysis import bit_error_rate

    flags = {"dwr": dwr, "wnr": wnr, "trials": trials, "jpeg": jpeg}
    basics = {"scheme": scheme, "length": length, "seed": seed}
    settings = _gathered(basics, flags, host, end_to_end, attacks, others)
    with _progress() as progress:
        rate = bit_error_rate(threads=threads, progress=progress, **settings)
    if as_json:
        output.print_json({"scheme": scheme, **asdict(rate)})
        return
    _print_table(
        ("Bit errors: theory", "exact", "simulated", "95% interval"),
        [_cells(rate.p_error_theory, rate.p_error_exact, rate.p_error_simulated, rate.interval)],
        rate.trials,
    )


def _gathered(
    settings: dict[str, Any],
    flags: dict[str, Any],
    host: str,
    end_to_end: bool,
    attacks: Sequence[str] | None,
    others: Sequence[str] | None,
) -> dict[str, Any]:
    from wmcore.analysis.experiments import fields
    from wmcore.analysis.pipeline import WITH_TEMPLATE
    from wmcore.marks import ROBUST
    from wmcore.pictures import read

    settings = settings | {name: value for name, value in flags.items() if value is not None}
    if settings["scheme"].endswith(WITH_TEMPLATE):
        settings |= {"scheme": settings["scheme"].removesuffix(WITH_TEMPLATE), "template": "yes"}
    settings = fields.with_scheme_loaded(settings)
    settings |= fields.checked(fields.with_scheme_loaded(parse_pairs(others or [])))
    is_templated = settings.get("template") == "yes"
    pixels = end_to_end or bool(attacks) or is_templated or settings["scheme"] == ROBUST
    name = host.partition(":")[0].strip()
    if name not in _HOSTS:
        if not os.path.lexists(host) and "=" in host:
            look_up("host", dict.fromkeys([*_HOSTS, "a picture"]), name)
        if attacks:
            settings["chain"] = " ".join("".join(step.split()) for step in attacks)
        return {"host": fields.END_TO_END if pixels else "picture", **settings, "on": read(host)}
    if pixels:
        raise SettingsError("Going end to end needs pixels: give a picture as the host.")
    given = parse_spec(host)[1]
    for key in given:
        look_up(f"{name} parameter", dict.fromkeys(_HOSTS[name]), key)
    return {"host": name, "shape": _USUAL_SHAPES[name], **given, **settings}


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Simulating", total=None)
        yield lambda done, planned: bar.update(task, completed=done, total=planned)


def _shown(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.4g}"


def _predicted(rate: float | None) -> str:
    return f"< {_SMALLEST_EXACT:g}" if rate is not None and rate < _SMALLEST_EXACT else _shown(rate)


def _cells(
    theory: float | None,
    exact: float | None,
    simulated: float | None,
    interval: tuple[float, float] | None,
) -> tuple[str, ...]:
    predicted = (_shown(theory), _predicted(exact))
    if interval is None:
        return (*predicted, "-", "-")
    low, high = interval
    if not simulated:
        return (*predicted, f"< {high:.2g}", "none seen")
    return (*predicted, _shown(simulated), f"{low:.4g} to {high:.4g}")


def _print_table(header: Sequence[str], rows: Sequence[Sequence[str]], trials: int) -> None:
    output.print_table(header, rows)
    has_dashes = any("-" in row for row in rows)
    legend = " A dash: no formula, or too few trials." if has_dashes else ""
    output.say(f"{trials:,} trials.{legend}")
