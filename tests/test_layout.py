"""The code keeps its layout and style, and the lock file suits any machine."""

import ast
import re
import subprocess
import sys
import tomllib
from collections import Counter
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


def test_no_folder_outgrows_a_glance():
    modules = Counter(path.parent for path in SOURCES.values() if path.stem != "__init__")
    assert [each for each, count in modules.items() if count > 16 and each.name != "formats"] == []


def test_each_tuned_constant_of_the_reader_and_the_library_has_its_own_line_and_a_comment():
    tuned = ("wmcore.marks.robust.", "wmcore.marks.fingerprint.", "wmcore.library.")
    bare = []
    for name, path in SOURCES.items():
        lines = (text := path.read_text("utf-8")).splitlines()
        for node in ast.parse(text).body if name.startswith(tuned) else ():
            if not isinstance(node, ast.Assign) or isinstance(node.value, ast.Call | ast.Compare):
                continue
            values = [each.value for each in ast.walk(node) if isinstance(each, ast.Constant)]
            is_explained = (
                isinstance(node.targets[0], ast.Name) and lines[node.lineno - 2][:1] == "#"
            )
            if any(type(value) in (int, float) for value in values) and not is_explained:
                bare.append(f"{name}: {lines[node.lineno - 1]}")
    assert bare == []
