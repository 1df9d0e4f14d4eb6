"""What goes into the bundle, and what stays out because it is never loaded."""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = {"wmcore": ROOT / "wmcore", "wmstudio": ROOT / "app" / "wmstudio"}
GPL = re.compile(r"x26[45]|xvid|readline|gdbm|jbig|pillow_heif", re.IGNORECASE)
# Ours, and those that tifffile asks for.
CODECS = (
    "shared shared_cython imcd avif brotli ccitt deflate jpeg2k jpeg8 jpegsof3 jpegxl jpegxr lerc "
    "ljpeg lzma png qoi webp zlib zstd"
)
QT_MODULES = "Core Gui Widgets Svg OpenGL OpenGLWidgets Test"
QT_PLUGINS = re.compile(
    r"/plugins/(platforms/(lib)?q(xcb|wayland|offscreen|windows|cocoa)|imageformats/(lib)?q(svg|jpeg|gif|ico)"
    r"|iconengines/|styles/|platforminputcontexts/(lib)?(compose|ibus)|platformthemes/libqxdg"
    r"|wayland-(shell|decoration))"
)
UNUSED_DATA = re.compile(
    r"PySide6/(Qt/)?translations/|^cv2/data/.*xml$|^pywt/data/|^pyqtgraph/examples/"
)
UNUSED_BINARIES = re.compile(r"opengl32sw")
# PyInstaller's lists have a place in the bundle, a source, and a kind.
Entries = list[tuple[str, str, str]]


def modules() -> list[str]:
    """Those that are imported by name, which PyInstaller cannot see."""
    own = [
        ".".join([name, *path.relative_to(folder).with_suffix("").parts]).removesuffix(".__init__")
        for name, folder in PACKAGES.items()
        for path in folder.rglob("*.py")
    ]
    codecs = [f"imagecodecs._{name}" for name in CODECS.split()]
    return [*own, *codecs, "pi_heif", "scipy.fft", "scipy.optimize", "scipy.special"]


def excluded_modules() -> list[str]:
    import imagecodecs
    import PySide6

    def others(package: object, prefix: str, wanted: str) -> list[str]:
        names = {path.name.split(".")[0] for path in Path(package.__path__[0]).glob(f"{prefix}*.*")}  # type: ignore[attr-defined]
        unwanted = names - {prefix + name for name in wanted.split()} - {"__init__", "__main__"}
        return [f"{package.__name__}.{name}" for name in unwanted]  # type: ignore[attr-defined]

    return [
        *others(imagecodecs, "_", CODECS),
        *others(PySide6, "Qt", QT_MODULES),
        *(
            f"scipy.{name}"
            for name in ("stats", "signal", "interpolate", "integrate", "ndimage", "io")
        ),
        *("lxml.html", "lxml.objectify", "lxml.isoschematron"),
        *("tkinter", "readline", "curses", "dbm", "setuptools", "pkg_resources", "pip", "pytest"),
        *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter", "hatchling", "hypothesis"),
    ]


def data() -> list[tuple[str, str]]:
    from PyInstaller.utils.hooks import copy_metadata

    # The stubs are read at run time, to import lazily.
    beside_code = [
        (str(path), str(name / path.parent.relative_to(folder)))
        for name, folder in PACKAGES.items()
        for path in folder.rglob("*")
        if path.suffix in (".pyi", ".ttf", ".txt", ".npy", ".pem")
    ]
    folders = [(str(ROOT / "resources"), "wmcore/data"), (str(ROOT / "docs"), "wmstudio/manual")]
    return [*beside_code, *folders, *copy_metadata("wmstudio")]


def needed(binaries: Entries) -> Entries:
    """Modules, the plug-ins that we use, and only the libraries that one of these links to."""
    from PyInstaller.depend.bindepend import get_imports

    def is_loaded_by_name(place: str, kind: str) -> bool:
        if "/plugins/" in place:
            return bool(QT_PLUGINS.search(place))
        # Windows's wheels load their libraries in ways that the files do not show.
        return kind == "EXTENSION" or "python" in place.lower() or place.lower().endswith(".dll")

    entries = [each for each in binaries if not UNUSED_BINARIES.search(each[0])]
    kept = [each for each in entries if is_loaded_by_name(Path(each[0]).as_posix(), each[2])]
    for _, source, kind in kept:
        names = set() if kind == "SYMLINK" else {Path(name).name for name, _ in get_imports(source)}
        kept += [each for each in entries if Path(each[0]).name in names and each not in kept]
    return kept


def stripped(binaries: Entries, work: Path) -> Entries:
    """Without their symbols. Stripping would break a library that a wheel's maker has patched."""
    if sys.platform != "linux" or not shutil.which("strip"):
        return binaries

    def is_unpatched(source: str, kind: str) -> bool:
        if "site-packages" not in source:
            return "python" in source
        dynamic_section = ["readelf", "-d", source]
        return kind == "EXTENSION" and b"PATH)" not in subprocess.check_output(dynamic_section)

    def smaller(place: str, source: str, kind: str) -> str:
        if kind == "SYMLINK" or not is_unpatched(source, kind):
            return source
        (copy := work / "stripped" / place).parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["strip", "--strip-unneeded", "-o", copy, source], check=True)
        return str(copy)

    return [(place, smaller(place, source, kind), kind) for place, source, kind in binaries]


def needed_data(datas: Entries, binaries: Entries) -> Entries:
    """Without the links to libraries that were left out, and the record of where we were built."""
    places = {Path(each[0]).as_posix() for each in binaries}
    return [
        (place, source, kind)
        for place, source, kind in datas
        if not UNUSED_DATA.search(Path(place).as_posix())
        and Path(place).name != "direct_url.json"
        and (kind != "SYMLINK" or ".framework" in place or source in places)
    ]


def draw_icons(work: Path) -> None:
    """For the programs, and with Linux's menu entry beside them."""
    from PIL import Image
    from PySide6.QtCore import QBuffer
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    source = ROOT / "resources" / "icons" / "wmstudio.svg"
    drawn = QImage(1024, 1024, QImage.Format.Format_ARGB32)
    drawn.fill(0)
    with QPainter(drawn) as painter:
        QSvgRenderer(str(source)).render(painter)
    drawn.save(buffer := QBuffer(), "PNG")
    icon = Image.open(io.BytesIO(buffer.data().data()))
    for name in ("icon.ico", "icon.icns"):
        icon.save(work / name)
    (beside := work / "beside").mkdir()
    for path in (source, ROOT / "resources" / "wmstudio.desktop", ROOT / "LICENSE"):
        shutil.copy(path, beside)
