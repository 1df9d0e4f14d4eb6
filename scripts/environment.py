"""Prepare the project's own virtual environment, with nothing but the standard library."""

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LOCK = ROOT / "requirements.lock"
VENV = ROOT / ".venv"
LOWEST_VENV = ROOT / ".venv-lowest"
BUNDLE_VENV = ROOT / ".venv-bundle"


def python_of(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(*, development: bool) -> None:
    """Install the locked versions of what is missing; return at once if nothing is."""
    _install_system_libraries(required=development)
    if development:
        _install(VENV, "development", "--editable", ".[dev,heic,c2pa]")
    else:
        _install(VENV, "product", "--editable", ".")


def prepare_bundling() -> None:
    """An environment of its own, so that no extra and no tool can get into a bundle."""
    _install_system_libraries(required=True)
    _install(BUNDLE_VENV, "bundle", "pyinstaller", "--editable", ".")


def _install(venv: Path, purpose: str, *wanted: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what finds out
        sys.exit("Watermark Studio needs Python 3.11 or later.")
    # A moved checkout or a changed dependency list needs a new install.
    lists = (ROOT / "pyproject.toml").read_bytes() + LOCK.read_bytes()
    state, stamp = hashlib.sha256(lists + os.fsencode(ROOT)).hexdigest(), venv / f"{purpose}.stamp"
    if python_of(venv).exists() and stamp.exists() and stamp.read_text() == state:
        return
    print(f"Setting up {venv.name}; this takes a minute or two, once.", file=sys.stderr, flush=True)
    _run(
        f"create {venv.name} (on Debian, install python3-venv)", sys.executable, "-m", "venv", venv
    )
    pip = (python_of(venv), "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    pip += ("--constraint", LOCK.name)
    # An isolated build would fetch the newest build tools instead of the locked ones.
    _run("install the build tools", *pip, "hatchling", "editables")
    _run("install the dependencies", *pip, "--no-build-isolation", *wanted)
    stamp.write_text(state)


def prepare_lowest() -> None:
    """A second environment, with the oldest version of each dependency that we claim to support."""
    uv = (python_of(VENV), "-m", "uv", "--quiet")
    _run("create .venv-lowest", *uv, "venv", "--clear", "--python", sys.executable, LOWEST_VENV)
    lowest = ("--python", python_of(LOWEST_VENV), "--resolution", "lowest-direct")
    _run(
        "install the oldest versions",
        *uv,
        "pip",
        "install",
        *lowest,
        "--editable",
        ".[dev,heic,c2pa]",
    )


def run_module(*arguments: str, venv: Path = VENV, folder: Path | None = None) -> int:
    """Run a module of the environment and return its exit code."""
    try:
        return subprocess.call([python_of(venv), "-m", *arguments], cwd=folder)
    except KeyboardInterrupt:
        return 130


def _install_system_libraries(*, required: bool) -> None:
    system = runpy.run_path(str(ROOT / "app" / "wmstudio" / "gui" / "system.py"))
    packages = system["missing_packages"](x11=True)
    if not packages:
        return
    if os.geteuid() == 0 and shutil.which("apt-get"):
        os.environ["DEBIAN_FRONTEND"] = "noninteractive"
        _run("update the package lists", "apt-get", "update", "-qq")
        _run("install Qt's libraries", "apt-get", "install", "-y", "-qq", *packages)
        return
    print(system["install_advice"](packages), file=sys.stderr)
    if required and system["missing_packages"](x11=False):
        sys.exit(2)


def _run(purpose: str, *command: str | Path) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"Could not {purpose}; the lines above say why.")


if __name__ == "__main__":
    # For `sudo`, which should install the system's libraries and nothing else.
    _install_system_libraries(required=True)
