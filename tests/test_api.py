"""A program that was written against a release keeps working."""

import inspect
import json
import runpy
from pathlib import Path

import pytest

import wmcore
import wmcore.analysis

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("release", ["v1.txt", "v2.txt", "v3.txt", "v4.txt"])
def test_every_released_name_and_argument_is_still_there(fixtures, release):
    for line in (fixtures / "api" / release).read_text().splitlines():
        path, *arguments = line.split()
        module, _, name = path.rpartition(".")
        owner = {"wmcore": wmcore, "wmcore.analysis": wmcore.analysis}[module]
        assert name in owner.__all__
        if arguments:
            assert (
                list(inspect.signature(getattr(owner, name)).parameters)[: len(arguments)]
                == arguments
            )


def breaks(released, current):
    """The ways in which a call that suited the released signature could now fail or differ."""
    places = {name: place for place, (name, _, _) in enumerate(current)}
    for place, (name, kind, default) in enumerate(released):
        if name not in places:
            yield f"{name} is gone"
            continue
        _, new_kind, new_default = current[places[name]]
        if kind != "keyword_only" and (places[name], new_kind) != (place, kind):
            yield f"{name} has moved"
        if default not in (None, new_default):
            yield f"{name} has another default"
    known = {name for name, _, _ in released}
    for name, kind, default in current:
        if name not in known and default is None and not kind.startswith("var_"):
            yield f"{name} is newly required"


@pytest.mark.parametrize(
    "release", sorted(ROOT.glob("tests/fixtures/api/*.json")), ids=lambda p: p.stem
)
def test_every_released_member_and_signature_still_holds(release):
    current = runpy.run_path(str(ROOT / "scripts/api.py"))["interface"]()
    released = json.loads(release.read_text())
    assert released.keys() - current.keys() == set()
    found = {name: list(breaks(each, current[name])) for name, each in released.items() if each}
    assert {name: faults for name, faults in found.items() if faults} == {}


PATH, QUICK = ("path", "positional_or_keyword", None), ("quick", "keyword_only", "False")


@pytest.mark.parametrize(
    ("current", "fault"),
    [
        ([PATH], "quick is gone"),
        ([("key", "positional_or_keyword", "None"), PATH, QUICK], "path has moved"),
        ([PATH, ("quick", "keyword_only", "True")], "quick has another default"),
        ([PATH, QUICK, ("key", "keyword_only", None)], "key is newly required"),
    ],
)
def test_the_guard_sees_each_kind_of_break(current, fault):
    assert list(breaks([PATH, QUICK], current)) == [fault]
