"""A studio that has handed out three photos, and things that happen to them."""

import shutil
import subprocess
import zipfile

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import wmcore

PHOTOS = ("coffee", "chelsea", "astronaut")
CLIENTS = ("Ann", "Bo", "Cy")


class Studio:
    def __init__(self, folder, samples):
        self.folder, self.samples = folder, samples
        self.library = wmcore.Library(folder / "library.wmlib")

    def hand_out(self, source, client, **options):
        source = self.samples / f"{source}.png" if isinstance(source, str) else source
        output = self.folder / client / source.name
        return self.library.hand_out(source, output, to=client, **options)

    def photo(self, name, client=None):
        folder = self.folder / client if client else self.samples
        return Image.open(folder / f"{name}.png").convert("RGB")

    def saved(self, name, image, **options):
        image.save(path := self.folder / name, **options)
        return path

    def said(self, found, **options):
        """Each finding as its verdict, its original and its recipients."""
        trace = self.library.trace(found, **options)
        return sorted(
            (each.verdict, each.original, *sorted(n.copy.recipient for n in each.copies))
            for each in trace.findings
        )

    @staticmethod
    def page(images, gap=20, columns=3):
        """A screenshot, and the middle of each picture on it."""
        step = max(max(each.size) for each in images) + gap
        sheet = Image.new("RGB", (columns * step, -(-len(images) // columns) * step), "#f4f4f4")
        middles = []
        for number, image in enumerate(images):
            corner = np.array([number % columns, number // columns]) * step + gap // 2
            sheet.paste(image, tuple(corner.tolist()))
            middles.append(tuple((corner + np.divide(image.size, 2)).tolist()))
        return wmcore.attack(sheet, "jpeg:quality=85"), middles

    @staticmethod
    def captioned(image, text, at, size):
        image = image.copy()
        font = ImageFont.load_default(size)
        ImageDraw.Draw(image).text(at, text, "white", font, stroke_width=2, stroke_fill="black")
        return image


@pytest.fixture
def empty_studio(tmp_path, samples):
    return Studio(tmp_path, samples)


@pytest.fixture(scope="module")
def studio(tmp_path_factory, samples):
    studio = Studio(tmp_path_factory.mktemp("studio"), samples)
    for photo in PHOTOS:
        for client in CLIENTS:
            studio.hand_out(photo, client, note=f"For {client}; Bo and Cy have it too")
    return studio


@pytest.fixture
def files_of():
    def files_of(case):
        with zipfile.ZipFile(case) as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    return files_of


@pytest.fixture
def text_of():
    """The text of each page of a PDF, on one line."""

    def text_of(pdf):
        if not shutil.which("pdftotext"):
            pytest.skip("needs pdftotext")
        command = ["pdftotext", "-enc", "UTF-8", "-", "-"]
        text = subprocess.run(command, input=pdf, capture_output=True).stdout.decode()
        return [" ".join(page.split()) for page in text.split("\f")]

    return text_of
