"""The licences of everything that a bundle holds."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import distributions
from pathlib import Path

from bundling.contents import ROOT, Entries

NAMES = re.compile(r"licen[sc]e|copying|notice|copyright", re.IGNORECASE)
# Qt's wheels state their terms, but do not hold the text.
QT_PACKAGES = ("pyside6_essentials", "shiboken6")
ABOUT = """Watermark Studio is under the MIT licence. Here are the licences of all that it holds.

Qt and PySide6 are used under the LGPL 3, and FFmpeg, libheif, libde265 and python-bidi under the
LGPL. They are unchanged, and are separate files in _internal that you may replace with builds of
your own. Their source is published by their projects.

"""


def gather(entries: Entries, folder: Path) -> None:
    """Copy into `folder` the licence of each package and library that has a file in `entries`."""
    sources = {
        os.path.normcase(source) for _, source, kind in entries if kind != "SYMLINK" and source
    }
    listed = []
    for package in distributions():
        files = {os.path.normcase(package.locate_file(each)): each for each in package.files or ()}
        name = package.name.lower().replace("-", "_")
        # PyInstaller's loader is in the program itself.
        if files.keys() & sources or name == "pyinstaller":
            sources -= files.keys()
            texts = [Path(each.locate()) for each in files.values() if _is_licence(each)]
            if name in QT_PACKAGES:
                texts += Path(__file__).with_name("licences").iterdir()
            if not texts and not (terms := package.metadata["License"]):
                sys.exit(f"{package.name} states no licence, so it cannot be bundled.")
            listed.append(f"{package.name} {package.version}")
            _copy(texts, folder / name)
            if not texts:
                (folder / name / "LICENSE.txt").write_text(terms, encoding="utf-8")
    own = [
        ROOT / "LICENSE",
        ROOT / "resources/samples/CREDITS.md",
        *ROOT.glob("wmcore/**/LICENSE*"),
    ]
    _copy(own, folder / "wmstudio")
    homes = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    _copy([path for home in homes for path in home.glob("LICENSE*")], folder / "python")
    libraries = [source for source in sorted(sources) if ".so" in Path(source).name]
    for name, texts in {**_of_debian(libraries), **_of_conda()}.items():
        listed.append(name)
        _copy(texts, folder / "system" / name)
    listed.append(f"Python {sys.version.split()[0]}")
    (folder / "README.txt").write_text(ABOUT + "\n".join(sorted(listed)) + "\n", encoding="utf-8")


def _is_licence(file: Path) -> bool:
    is_code = file.suffix in (".py", ".pyc", ".pyi")
    return not is_code and bool(NAMES.search(file.name) or "licenses" in file.parts)


def _copy(texts: list[Path], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(filter(Path.is_file, texts)):
        taken = (folder / text.name).exists()
        shutil.copyfile(text, folder / (f"{number}-{text.name}" if taken else text.name))


def _of_debian(libraries: list[str]) -> dict[str, list[Path]]:
    """The system's own libraries, where dpkg knows whose they are."""
    if not libraries or not shutil.which("dpkg"):
        return {}
    patterns = [f"*/{Path(each).resolve().name}" for each in libraries if "python" not in each]
    found = subprocess.run(["dpkg", "-S", *patterns], capture_output=True, text=True).stdout
    names = {line.split(":")[0] for line in found.splitlines()}
    texts = {name: [Path("/usr/share/doc", name, "copyright")] for name in names}
    # Those files only point to the texts of the common licences.
    return texts | {"common-licenses": list(Path("/usr/share/common-licenses").iterdir())}


def _of_conda() -> dict[str, list[Path]]:
    """The libraries that came with a Python from conda."""
    records = [
        json.loads(each.read_bytes()) for each in Path(sys.base_prefix).glob("conda-meta/*.json")
    ]
    return {
        record["name"]: list(
            Path(record.get("extracted_package_dir", ""), "info/licenses").rglob("*")
        )
        for record in records
    }
