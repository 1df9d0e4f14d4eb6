import importlib.util
import os
import platform
import shutil
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import PyInstaller.__main__

from bundling import contents, trial

MOST_MEGABYTES = 550
SYSTEMS = {"win32": "windows", "darwin": "macos"}


def main(output: Path) -> None:
    folder = output / "wmstudio"
    if importlib.util.find_spec("pillow_heif"):
        sys.exit("This environment has pillow-heif, whose GPL encoder must not be bundled.")
    if folder.exists() and any(folder.iterdir()) and not (folder / "_internal").is_dir():
        sys.exit(f"{folder} exists and is no earlier bundle: choose another folder.")
    with tempfile.TemporaryDirectory() as work:
        os.environ["WMSTUDIO_BUNDLE_WORK"] = work
        contents.draw_icons(Path(work))
        spec = Path(__file__).with_name("wmstudio.spec")
        places = ["--distpath", str(output), "--workpath", work]
        PyInstaller.__main__.run([str(spec), *places, "--noconfirm", "--log-level", "WARN"])
        shutil.copytree(Path(work, "beside"), folder, dirs_exist_ok=True)
    files = [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]
    megabytes = sum(path.stat().st_size for path in files) / 1e6
    if encoders := [path.name for path in files if contents.GPL.search(path.name)]:
        sys.exit(f"The bundle holds libraries under the GPL: {', '.join(encoders)}.")
    if megabytes > MOST_MEGABYTES:
        sys.exit(f"The bundle takes {megabytes:.0f} MB, and the limit is {MOST_MEGABYTES}.")
    trial.run(folder / ("wmstudio.exe" if os.name == "nt" else "wmstudio"))
    system = f"{SYSTEMS.get(sys.platform, sys.platform)}-{platform.machine().lower()}"
    held = "Watermark Studio.app" if sys.platform == "darwin" else folder.name
    name = str(output / f"wmstudio-{version('wmstudio')}-{system}")
    archive = shutil.make_archive(name, "zip" if os.name == "nt" else "gztar", output, held)
    print(f"Built {folder} ({megabytes:.0f} MB) and {archive}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
