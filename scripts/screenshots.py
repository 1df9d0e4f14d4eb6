"""Remake the pictures in docs/images from the real window. Run it with the project's Python."""

import contextlib
import os
import tempfile
from pathlib import Path

from PIL import Image, ImageFilter, ImageOps
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer

import wmcore
from wmcore.analysis.figures import gallery
from wmstudio import resources
from wmstudio.gui import Lane, Preferences, Window, dialogs, start

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
SAMPLES = resources.RESOURCES / "samples"
EDITS = {
    "cropped.jpg": ("crop:area=0.5", "jpeg:quality=80"),
    "from a chat.jpg": ("chat-app",),
    "photographed.jpg": ("screen-photo:tilt=30,fill=0.7",),
    "reposted.jpg": ("repost",),
    "screenshot.png": ("screen-grab",),
}


def settle() -> None:
    """Wait for two quiet looks in a row, since slower work starts only after a pause."""
    loop, quiet = QEventLoop(), 0
    while quiet < 2:
        QTimer.singleShot(600, loop.quit)
        loop.exec()
        quiet = 0 if Lane.any_busy() else quiet + 1


def mark(window: Window, folder: Path) -> None:
    window.studio.change(text="© Studio 2026")
    window.studio.open(SAMPLES / "coffee.png")
    window.show_page("Mark").recipients.names.setPlainText("Client A\nClient B")


def workbench(window: Window, folder: Path) -> None:
    window.show_page("Workbench")


def evidence(window: Window, folder: Path) -> None:
    page = window.show_page("Workbench")
    page.stages.show_stage("Evidence")
    page.block.choice.setCurrentIndex(page.block.choice.findData("mark"))
    page.instrument.axes.setCurrentIndex(page.instrument.axes.findData("probit"))
    page.controls.chain.cards[1].form.fields["quality"].slider.setValue(25)


def check(window: Window, folder: Path) -> None:
    records, copies = window.studio.library_state.library, folder / "copies"
    for name in ("camera", "astronaut"):
        records.hand_out(SAMPLES / f"{name}.png", folder / f"{name}.png", note="Portfolio")
    for letter, (name, steps) in zip("ABCDE", EDITS.items(), strict=True):
        copy = folder / f"{letter}.png"
        records.hand_out(SAMPLES / "coffee.png", copy, to=f"Client {letter}", note="Spring menu")
        wmcore.write(wmcore.attack(wmcore.read(copy), *steps), copies / name)
    wmcore.write(wmcore.read(SAMPLES / "chelsea.png"), copies / "unmarked.jpg")
    gallery_of(records, folder).save(copies / "gallery.png")
    page = window.show_page("Check")
    page.receive([copies])
    settle()
    page.results.rows.choose(
        [each.input.name for each in page.results.outcomes].index("gallery.png")
    )
    entries = page.findings.list
    entries.setCurrentRow(
        next(n for n in range(entries.count()) if "Client C" in entries.item(n).text())
    )
    # The name of a temporary folder would only distract.
    page.results.rows.place.clear()


def gallery_of(records: wmcore.Library, folder: Path) -> Image.Image:
    """Three clients' photos on one page, with something blurred in the last."""
    page, left = Image.new("RGB", (1330, 380), "#f4f4f4"), 20
    for letter, name in zip("ABC", ("coffee", "astronaut", "chelsea"), strict=True):
        copy = folder / f"{name}-{letter}.png"
        records.hand_out(
            SAMPLES / f"{name}.png", copy, to=f"Client {letter}", note="Autumn catalogue"
        )
        photo = ImageOps.contain(Image.open(copy), (470, 310))
        page.paste(photo, (left, 35))
        left += photo.width + 20
    box = (1140, 135, 1220, 215)
    page.paste(page.crop(box).filter(ImageFilter.GaussianBlur(9)), box)
    return page


def library(window: Window, folder: Path) -> None:
    window.show_page("Library").place.hide()


def lab(window: Window, folder: Path) -> None:
    window.studio.theme.choose("dark")
    page = window.show_page("Lab")
    page.show_experiment(gallery.load("6.2"))
    page.panels.setCurrentIndex(1)
    page.editor.curves.setCurrentRow(1)


def bench(window: Window, folder: Path) -> None:
    window.studio.theme.choose("light")
    page = window.show_page("Lab")
    page.show_bench()
    form, root = page.bench.form, IMAGES.parent.parent
    for item in map(form.schemes.item, range(form.schemes.count())):
        is_ticked = item.text() in ("ass-cor", "ds-ass")
        item.setCheckState(Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked)
    form.attacks.setPlainText("jpeg:quality=90..10")
    form.psnr.setText("54")
    # Relative paths keep this machine's folders out of the picture.
    form.folder.setText(str(SAMPLES.relative_to(root)))
    form.marker.setText("docs/examples/own_scheme.py:Mine")
    with contextlib.chdir(root):
        page.bench.run_button.click()
        settle()
    page.bench.table.choose(4)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WMSTUDIO_LIBRARY"] = f"{folder}/library.wmlib"
        _, window = start(
            Preferences(QSettings(f"{folder}/window.ini", QSettings.Format.IniFormat))
        )
        window.studio.theme.choose("light")
        window.resize(1280, 720)
        for scene in (workbench, evidence, mark, check, library, lab, bench):
            scene(window, Path(folder))
            settle()
            window.setFocus()
            window.grab().save(raw := f"{folder}/raw.png")
            Image.open(raw).convert("RGB").save(IMAGES / f"{scene.__name__}.png", optimize=True)
        dialogs.confirm = lambda *_: True
        window.close()


if __name__ == "__main__":
    main()
