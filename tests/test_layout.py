"""The code keeps its layout, and the lock file suits any machine."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
SOURCES = {
    ".".join(path.relative_to(top).with_suffix("").parts): path
    for top, package in ((ROOT, "wmcore"), (ROOT / "app", "wmstudio"))
    for path in (top / package).rglob("*.py")
}
# The parts of the window and of `pictures` are folders of one package, and import each other.
PACKAGES = [
    name.removesuffix(".__init__")
    for name in SOURCES
    if re.fullmatch(r"(wmcore\.(analysis|marks)|wmcore|wmstudio)\.\w+\.__init__", name)
]


def test_no_module_reaches_into_another_package():
    intrusions = [
        f"{name} imports {node.module}"
        for name, path in SOURCES.items()
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module not in PACKAGES
        for package in PACKAGES
        if node.module.startswith(f"{package}.") and not name.startswith(f"{package}.")
    ]
    assert len(PACKAGES) > 10
    assert intrusions == []


@pytest.mark.parametrize(
    ("module", "spared"),
    [
        ("wmstudio.cli", ["numpy", "PySide6"]),
        ("wmstudio.batch.processes", ["numpy"]),
        ("wmstudio.gui.mark.page", ["scipy.special", "pyqtgraph", "wmcore.analysis.theory"]),
    ],
)
def test_starting_loads_only_what_it_needs(module, spared):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert module in loaded
    assert set(spared).isdisjoint(loaded)


def test_the_lock_file_pins_every_dependency_and_names_no_host():
    text = (ROOT / "requirements.lock").read_text()
    assert "://" not in text
    pins = re.findall(r"^([\w.-]+)==(\S+)", text, re.MULTILINE)
    document = tomllib.loads((ROOT / "pyproject.toml").read_text())
    project = document["project"]
    lists = [project["dependencies"], *project["optional-dependencies"].values()]
    for line in (
        line for each in (*lists, document["dependency-groups"]["build"]) for line in each
    ):
        wanted = Requirement(line)
        versions = [version for name, version in pins if name == canonicalize_name(wanted.name)]
        assert versions, line
        assert all(version in wanted.specifier for version in versions), line


def test_the_product_uses_no_part_of_scipy_that_the_bundle_leaves_out():
    used = {
        part
        for path in SOURCES.values()
        for each in re.findall(r"scipy\.(\w+)|from scipy import ([\w, ]+)", path.read_text("utf-8"))
        for part in re.findall(r"\w+", "".join(each))
    }
    assert used == {"fft", "optimize", "special"}
