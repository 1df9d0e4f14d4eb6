import sys

import pytest

from wmstudio.gui import system

pytestmark = pytest.mark.skipif(not sys.platform.startswith("linux"), reason="only Linux checks")


def test_a_missing_library_gets_the_line_that_installs_it(monkeypatch):
    monkeypatch.setattr(system, "_loads", lambda name: "cursor" not in name and "EGL" not in name)
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert system.window_obstacle().endswith("apt-get install -y libegl1 libxcb-cursor0")
    assert system.missing_packages(x11=False) == ["libegl1"]


def test_the_offscreen_platform_needs_no_display(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.delenv("DISPLAY", raising=False)
    assert system.window_obstacle() is None
