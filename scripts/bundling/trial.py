"""Use the built program as a user would, with nothing else on the PATH."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2

import wmcore
from bundling.contents import ROOT

FORMATS = ("jpg", "png", "tif", "webp", "avif", "jxl", "gif", "bmp")
WINDOW_SECONDS = 8


def run(program: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        kept = ("SYSTEMROOT", "TEMP", "TMP", "TMPDIR", "USERPROFILE", "LOCALAPPDATA", "APPDATA")
        environment = {key: os.environ[key] for key in kept if key in os.environ}
        environment |= {"PATH": "", "HOME": name, "WMSTUDIO_LIBRARY": str(folder / "trial.wmlib")}
        options = {"cwd": folder, "env": environment, "stdin": subprocess.DEVNULL}

        def command(line: str) -> list[dict]:
            done = subprocess.run([program, *line.split()], capture_output=True, **options)
            expect(done.returncode == 0, f"`{line}` failed: {done.stderr.decode(errors='replace')}")
            return [json.loads(row) for row in done.stdout.splitlines() if "--json" in line]

        photo = wmcore.read(ROOT / "resources" / "samples" / "coffee.png")
        for suffix in FORMATS:
            wmcore.write(photo, folder / "photos" / f"photo.{suffix}")
        marked = command("embed photos -o marked --key trial --message hello --jobs 2 --json")
        expect([row.get("verified") for row in marked] == [True] * len(FORMATS), "marking failed")
        command("embed photos/photo.jpg -o copies --to Ann --to Bo")
        command("attack copies/Bo/photo.jpg -o leak.jpg crop:area=0.6 jpeg:quality=70")
        (trace,) = command("trace leak.jpg --evidence evidence.pdf --json")
        expect([copy["recipient"] for copy in trace["copies"]] == ["Bo"], "tracing failed")
        command("trace leak.jpg --case case.zip")
        command("verify case.zip")
        (folder / "names.vcf").write_text("BEGIN:VCARD\nVERSION:3.0\nFN:Cy\nEND:VCARD\n")
        command("embed photos/photo.jpg -o copies --to-file names.vcf")
        (folder / "names.txt").write_text("Иван Петров\nМария Сидорова\n", "cp1251")
        rows = command("embed photos/photo.jpg -o copies --to-file names.txt --json")
        expect(rows[0]["recipient"] == "Иван Петров", "a code page was not told")
        (folder / "page.html").write_text("<style>p { background: url('leak.jpg') }</style>")
        command("trace page.html")
        film(folder / "leak.jpg", folder / "film.mp4")
        (trace,) = command("trace film.mp4 --keep --json")
        expect([copy["recipient"] for copy in trace["copies"]] == ["Bo"], "a video was not traced")
        (folder / "phrase.txt").write_text("four green apples")
        command("library backup --folder sealed --passphrase-file phrase.txt")
        command("library restore sealed --passphrase-file phrase.txt --library second.wmlib")
        command("survey photos/photo.png")
        shutil.copy(ROOT / "docs" / "examples" / "own_scheme.py", folder)
        (row,) = command(
            "bench copies --scheme own_scheme.py:Mine --attack none --keys 1 --tries 3 --json"
        )
        expect(row["auc"] == 1, "the bench failed")
        command("bench leak.jpg --scheme ds-ass --sweep jpeg:quality=90..10 -o a.pdf -o a.tex")
        command("figure 9.2-domainsb -o figure.pdf --trials 500")
        command("figure 6.2a -o figure.png --trials 500")
        expect(wmcore.read(folder / "figure.png").pixels.std() > 10, "the figure is blank")

        environment["QT_QPA_PLATFORM"] = "offscreen"
        with subprocess.Popen([program, "leak.jpg"], stderr=subprocess.PIPE, **options) as window:
            try:
                window.wait(WINDOW_SECONDS)
            except subprocess.TimeoutExpired:
                window.kill()
            else:
                expect(False, f"the window closed: {window.stderr.read()!r}")
            expect(b"Traceback" not in (said := window.stderr.read()), f"the window said {said!r}")
    print("The bundle marked, traced, drew a figure and opened its window.")


def film(picture: Path, video: Path) -> None:
    frame = cv2.imread(str(picture))
    writer = cv2.VideoWriter(str(video), cv2.VideoWriter.fourcc(*"mp4v"), 10, frame.shape[1::-1])
    for _ in range(20):
        writer.write(frame)
    writer.release()


def expect(holds: bool, failure: str) -> None:
    if not holds:
        sys.exit(f"The bundle does not work: {failure}")
