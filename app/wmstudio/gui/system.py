"""What the window needs from the operating system.

Only the standard library is used, so that the set-up script can run this before anything
is installed.
"""

import ctypes
import os
import sys

# Shared libraries that Qt loads, and the Debian packages that hold them.
_QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_X11_LIBRARIES = {
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def missing_packages(*, x11: bool) -> list[str]:
    """The Debian packages that Qt needs and cannot find. Other systems need none."""
    if not sys.platform.startswith("linux"):
        return []
    libraries = _QT_LIBRARIES | (_X11_LIBRARIES if x11 else {})
    return [package for library, package in libraries.items() if not _loads(library)]


def install_advice(packages: list[str]) -> str:
    return (
        "Qt needs system libraries that are missing; on Debian or Ubuntu, run: "
        f"sudo apt-get update && sudo apt-get install -y {' '.join(packages)}"
    )


def window_obstacle() -> str | None:
    """Why no window can open here, in a sentence, or None if one can."""
    if not sys.platform.startswith("linux"):
        return None
    platform = os.environ.get("QT_QPA_PLATFORM", "xcb")
    x11 = platform == "xcb" and not os.environ.get("WAYLAND_DISPLAY")
    if x11 and not os.environ.get("DISPLAY"):
        return "There is no display to open the window on; the commands (see --help) need none."
    if packages := missing_packages(x11=x11):
        return install_advice(packages)
    if x11 and not _display_answers():
        return f"The display {os.environ['DISPLAY']} does not answer, so the window cannot open."
    return None


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _display_answers() -> bool:
    """Qt aborts the process on a dead display, so ask first."""
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    answers = xcb.xcb_connection_has_error(connection) == 0
    xcb.xcb_disconnect(connection)
    return answers
