"""Run the Windows build under Wine, on Linux. Wine is not Windows.

    python scripts/wine.py test [PYTEST OPTIONS]
    python scripts/wine.py run [WMSTUDIO ARGUMENTS]
    python scripts/wine.py bundle DIST

It needs Debian's wine, wine64 and gcc-mingw-w64-x86-64, and micromamba, and sets itself up in
.venv-wine.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import environment

ROOT = environment.ROOT
HOME = ROOT / ".venv-wine"
PYTHON = HOME / "python"
PACKAGES = PYTHON / "Lib" / "site-packages"
# Wine 8 lacks the ICU of later Qt releases, and cannot load the parser of later Typer releases.
OLDER = {"pyside6-essentials": "6.8.*", "shiboken6": "6.8.*", "typer": "0.19.*", "click": "8.2.*"}
# pip judges a package's conditions for Linux, so what only Windows needs is named here.
TOOLS = ["colorama", "pefile", "pywin32-ctypes", "pyinstaller"]
TOOLS += ["pytest", "pytest-qt", "pytest-xdist", "hypothesis", "threadpoolctl"]
# Wine 8 lacks the library from which programs in Rust, such as cryptography, take random bytes.
COMPILER = "x86_64-w64-mingw32-gcc"
RANDOM_BYTES = b"""
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *to, __SIZE_TYPE__ n) {
    return SystemFunction036(to, n);
}
"""
# Asking Wine for the machine's details aborts.
START_UP = "import sys; sys.modules['_wmi'] = None\n"
# So does asking it for the desktop's colours.
RUN = """
from PySide6.QtGui import QGuiApplication
QGuiApplication.setDesktopSettingsAware(False)
import runpy
runpy.run_module("wmstudio", run_name="__main__", alter_sys=True)
"""


def on_windows(path: Path) -> str:
    return "Z:" + str(path.absolute()).replace("/", "\\")


def wine(*command: str | Path, folder: Path | None = None) -> int:
    variables = os.environ | {
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEDEBUG": "-all",
        # NumPy needs Microsoft's own C library. The other two would ask to be installed.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",
        "WINEPATH": on_windows(PYTHON / "Library" / "bin"),
    }
    variables.pop("PYTHONPATH", None)
    if pictures := variables.get("WMSTUDIO_TEST_PICTURES"):
        variables["WMSTUDIO_TEST_PICTURES"] = on_windows(Path(pictures))
    # Under Wine, Python can write to a pipe but not to a file.
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(["wine", *command], env=variables, cwd=folder, **pipes) as process:
        while part := process.stdout.read1():
            sys.stdout.buffer.write(part)
            sys.stdout.flush()
    return process.returncode


def prepare() -> None:
    for program in ("wine", "micromamba", COMPILER):
        if not shutil.which(program):
            sys.exit(f"This needs {program} on the PATH.")
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    lock = environment.LOCK.read_text(encoding="utf-8")
    state, stamp = hashlib.sha256(f"{project}{lock}{ROOT}".encode()).hexdigest(), HOME / "stamp"
    if stamp.exists() and stamp.read_text() == state:
        return
    shutil.rmtree(PYTHON, ignore_errors=True)
    environment.prepare(development=True)
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    create = ["micromamba", "create", "-qy", "--platform", "win-64", "-c", "conda-forge"]
    subprocess.run([*create, "-p", PYTHON, f"python={python}"], check=True)
    pins = [line for line in lock.splitlines() if line.partition("==")[0] not in OLDER]
    pins += [f"{name}=={version}" for name, version in OLDER.items()]
    (constraints := HOME / "constraints.txt").write_text("\n".join(pins), encoding="utf-8")
    pip = [environment.python_of(environment.VENV), "-m", "pip", "install", "-q", "--upgrade"]
    pip += ["--disable-pip-version-check", "--target", PACKAGES]
    wanted = [*tomllib.loads(project)["project"]["dependencies"], *TOOLS]
    platform = ["--platform", "win_amd64", "--only-binary=:all:", "-c", constraints]
    subprocess.run([*pip, *platform, *wanted], check=True)
    # Only the project's description is installed; its code is read from the checkout.
    subprocess.run([*pip, "--no-deps", "--no-build-isolation", ROOT], check=True)
    for name in ("wmcore", "wmstudio"):
        shutil.rmtree(PACKAGES / name)
    (PACKAGES / "project.pth").write_text(f"{on_windows(ROOT)}\n{on_windows(ROOT / 'app')}\n")
    (PACKAGES / "sitecustomize.py").write_text(START_UP)
    wine("winecfg", "-v", "win10")
    # A bundle looks for the C library where Windows keeps it.
    system = HOME / "prefix" / "drive_c" / "windows" / "system32"
    shutil.copy(PYTHON / "ucrtbase.dll", system)
    build = [COMPILER, "-shared", "-xc", "-", "-o", system / "bcryptprimitives.dll", "-ladvapi32"]
    subprocess.run(build, input=RANDOM_BYTES, check=True)
    stamp.write_text(state)


def main() -> int:
    job, *arguments = sys.argv[1:] or [""]
    if job not in ("test", "run", "bundle") or (job == "bundle" and len(arguments) != 1):
        sys.exit(__doc__)
    prepare()
    python = PYTHON / "python.exe"
    if job == "test":
        return wine(
            python, "-m", "pytest", "-n2", "-p", "no:cacheprovider", *arguments, folder=ROOT
        )
    if job == "bundle":
        return wine(
            python, "-m", "bundling", on_windows(Path(arguments[0])), folder=ROOT / "scripts"
        )
    return wine(python, "-c", RUN, *arguments)


if __name__ == "__main__":
    sys.exit(main())
