"""How quickly the window answers. Needs a display; on a server, run it under `xvfb-run`.

    python benchmarks/window.py PHOTO [--workbench | --lab]

The photo is scaled to 768 × 512 and to 12 megapixels. Times run from the action to the finished
repaint. A drag makes 30 moves a second.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

# As the command does, before NumPy is loaded.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from PIL import Image
from PySide6.QtCore import QEventLoop, QSettings, QTimer
from PySide6.QtWidgets import QApplication

from wmcore.analysis.figures import gallery
from wmstudio.gui import Lane, Preferences, Window, dialogs, start

# Runs the real command, and leaves as soon as the window has been painted.
UNTIL_PAINTED = """
import os
from wmstudio.gui.window import Window
from PySide6.QtCore import QTimer
Window.paintEvent = lambda *_: QTimer.singleShot(0, lambda: os._exit(0))
from wmstudio.cli import main
main([])
"""


class Stalls:
    """The longest gap between the ticks of a 5 ms timer."""

    def __init__(self) -> None:
        self._timer = QTimer(interval=5)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self._last, self._longest = time.perf_counter(), 0.0

    def take(self) -> float:
        longest, self._longest, self._last = self._longest, 0.0, time.perf_counter()
        return longest

    def _tick(self) -> None:
        now = time.perf_counter()
        self._last, self._longest = now, max(self._longest, now - self._last)


def wait(condition: Callable[[], object]) -> float:
    began, loop, poll = time.perf_counter(), QEventLoop(), QTimer(interval=2)
    poll.timeout.connect(lambda: condition() and loop.quit())
    poll.start()
    loop.exec()
    poll.stop()
    return time.perf_counter() - began


def pause(seconds: float) -> None:
    end = time.perf_counter() + seconds
    wait(lambda: time.perf_counter() > end)


def settle(window: Window) -> None:
    pause(0.2)
    wait(lambda: not Lane.any_busy() and not window.studio.is_marking)


def time_of(action: Callable[[], object], result: Callable[[], object], window: Window) -> float:
    began = time.perf_counter()
    action()
    wait(result)
    window.repaint()
    return time.perf_counter() - began


def report(what: str, seconds: list[float]) -> None:
    median, worst = (1000 * each(seconds) for each in (statistics.median, max))
    print(f"| {what} | {median:.0f} ms | {worst:.0f} ms |", flush=True)


def commands() -> None:
    for what, arguments in (
        ("`wmstudio --help`", ["-m", "wmstudio", "--help"]),
        ("Warm start, to the painted window", ["-c", UNTIL_PAINTED]),
    ):
        times = []
        for _ in range(6):
            began = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - began)
        report(what, times[1:])


class Repaints:
    """When the Workbench's picture, statistic and ROC have all been repainted for each change."""

    def __init__(self, window: Window) -> None:
        self.window, self.page = window, window.show_page("Workbench")

    def shows(self, comparison) -> bool:
        """Whether the charts and the picture are those of this comparison."""
        page = self.page
        parts = (page.engine.shown, page.stages.shown and page.stages.shown.situation)
        return all(each and each.comparison == comparison for each in parts)

    def after(self, change: Callable[[], object]) -> float:
        """One change, made while the work that followed the last one is still going on."""
        pause(0.6)
        return time_of(change, lambda: self.shows(self.page.comparison), self.window)

    def while_dragging(self, slider, values) -> list[float]:
        page = self.page

        def shown() -> list:
            return [page.engine.shown.comparison, page.stages.shown.situation.comparison]

        return dragged(slider, values, lambda: page.comparison, shown)


def dragged(slider, values, wanted: Callable[[], object], shown: Callable[[], list]) -> list[float]:
    """For each move, the time until every part of a page shows that setting or a later one."""
    starts, settings, times, latest, values = [], [], [], {}, iter(values)

    def move() -> None:
        if (value := next(values, None)) is None:
            hand.stop()
            return
        starts.append(time.perf_counter())
        slider.setValue(value)
        settings.append(wanted())

    def is_done() -> bool:
        for part, setting in enumerate(shown()):
            matches = (count for count, each in enumerate(settings, 1) if each is setting)
            latest[part] = max(matches, default=latest.get(part, 0))
        if (count := min(latest.values())) > len(times):
            QApplication.sendPostedEvents()
            now = time.perf_counter()
            times.extend(now - began for began in starts[len(times) : count])
        return not hand.isActive() and len(times) == len(starts)

    hand = QTimer(interval=33)
    hand.timeout.connect(move)
    hand.start()
    wait(is_done)
    return times


def workbench(window: Window, stalls: Stalls, photo: Path, name: str, moves: int) -> None:
    repaints = Repaints(window)
    repaints.page.is_strength_chosen = False
    page, controls = repaints.page, repaints.page.controls
    began = time.perf_counter()
    window.receive([photo])
    wait(lambda: page.situation.subject.path == photo and not page.engine.is_seeking)
    wait(lambda: repaints.shows(page.comparison))
    report(f"{name}: from a drop to a ROC at the edge", [time.perf_counter() - began])
    wait(lambda: not window.studio.is_marking)
    noise, jpeg = (card.form.fields for card in controls.chain.cards)
    strength = controls.strength.fields["psnr"].slider
    sliders = {
        "JPEG's slider": (jpeg["quality"].slider, range(51, 51 + moves)),
        "the noise's slider": (noise["sigma"].slider, range(6, 6 + moves)),
        "the strength's slider": (strength, range(strength.value() - 1, 0, -1)[:moves]),
    }
    for what, (slider, values) in sliders.items():
        start = slider.value()
        if moves > 10:
            report(f"{name}: {what}, dragged", repaints.while_dragging(slider, values))
        else:
            report(f"{name}: {what}", [repaints.after(partial(slider.setValue, v)) for v in values])
        repaints.after(partial(slider.setValue, start))
    masks = controls.place.fields["mask"].choice
    changes = [partial(masks.setCurrentIndex, index) for index in (1, 2, 3, 0)]
    report(f"{name}: a change of mask", list(map(repaints.after, changes)))
    schemes = ("bmss", "mss", "cauchy", "ds-ass-hir", "ass-cor")
    changes = [partial(controls.set_scheme, 1, scheme) for scheme in schemes]
    report(f"{name}: a change of scheme", list(map(repaints.after, changes)))
    report(f"{name}, Workbench: longest stall", [stalls.take()])


def marking(window: Window, stalls: Stalls) -> None:
    studio, view = window.studio, window.show_page("Mark").preview.view
    for scheme in ("ds-ass", "robust"):
        studio.change_settings(scheme=scheme)
        previews, wholes = [], []
        for strength in ("subtle", "strong", "balanced") * 2:
            settle(window)
            change, old = partial(studio.change_settings, strength=strength), view.scene
            previews.append(time_of(change, lambda old=old: view.scene is not old, window))
            wholes.append(previews[-1] + wait(lambda: studio.marked))
        report(f"12 MP, `{scheme}`: the preview follows a change", previews)
        report(f"12 MP, `{scheme}`: the full-size mark follows", wholes)
    views = window.page("Mark").preview.views
    for index in reversed(range(views.count())):
        views.setCurrentIndex(index)
        settle(window)
    report("12 MP, Mark page: longest stall", [stalls.take()])


def lab(window: Window, stalls: Stalls) -> None:
    page = window.show_page("Lab")
    pause(1)
    report("Lab, first visit: longest stall", [stalls.take()])
    theory, simulated, stopped = [], [], []
    fields, chart = page.editor.shared.fields, page.plots.main
    fields["trials"].edit.setText("1000000")
    fields["trials"].commit()
    for length in range(1990, 2010, 2):
        fields["length"].edit.setText(str(length))
        theory.append(time_of(fields["length"].commit, lambda: chart.drawing, window))
        first = time_of(int, partial(_has_band, chart), window)
        simulated.append(theory[-1] + first)
        pause(0.5)
        stopped.append(_time_to_idle(page.runner.stop))
    report("Lab, N = 2000: theory is redrawn", theory)
    report("Lab: the first simulated curve", simulated)
    report("Lab: a simulation stops using the processor", stopped)
    report("Lab, simulating: longest stall", [stalls.take()])
    for name in ("6.2b", "8.10a"):
        for setting in ("dwr", "length", "jpeg"):
            page.show_experiment(gallery.load(name))
            wait(lambda: chart.drawing)
            times = _lab_drag(page, page.editor.shared.fields[setting].slider)
            report(f"Lab, figure {name}: the slider of `{setting}`, dragged", times)
    page.stop()
    report("Lab, dragging: longest stall", [stalls.take()])


def _lab_drag(page, slider) -> list[float]:
    drawings = [page.plots.drawing]

    def newly_drawn() -> list:
        if page.plots.drawing is drawings[-1] or not page.runner.shown:
            return [None]
        drawings.append(page.plots.drawing)
        return [page.runner.shown.panel]

    return dragged(slider, range(slider.value() - 1, 0, -1)[:30], lambda: page.panel, newly_drawn)


def _has_band(chart) -> bool:
    return any(hasattr(mark, "high") for mark in chart.drawing.marks)


def _time_to_idle(stop: Callable[[], object]) -> float:
    began = time.perf_counter()
    stop()
    while True:
        slice_began, used = time.perf_counter(), time.process_time() - time.thread_time()
        pause(0.01)
        if time.process_time() - time.thread_time() - used < 0.001:
            return slice_began - began


def themes_and_exports(window: Window, stalls: Stalls, folder: Path) -> None:
    page, themes, exports = window.show_page("Lab"), [], []
    page.start_afresh()
    for suffix in ("pdf", "png", "svg"):
        settle(window)
        stalls.take()
        dialogs.choose_target = lambda *_, suffix=suffix: folder / f"plot.{suffix}"
        page.export()
        settle(window)
        exports.append(stalls.take())
    for title in ("Lab", "Mark", "Workbench", "Check"):
        window.show_page(title).stop()
        for name in ("dark", "light"):
            settle(window)
            stalls.take()
            window.studio.theme.choose(name)
            pause(1.2)
            themes.append(stalls.take())
    report("Exporting a plot: longest stall", exports)
    report("Changing the theme: longest stall", themes)


def main() -> None:
    print("| What | Median | Worst |\n|---|---|---|")
    only_workbench, only_lab = "--workbench" in sys.argv, "--lab" in sys.argv
    if not (only_workbench or only_lab):
        commands()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WMSTUDIO_LIBRARY"] = f"{folder}/library.wmlib"
        photo = Path(folder, "photo.jpg")
        Image.open(sys.argv[1]).convert("RGB").resize((4000, 3000)).save(photo, quality=92)
        small = Path(folder, "small.png")
        Image.open(sys.argv[1]).convert("RGB").resize((768, 512)).save(small)
        _, window = start(
            Preferences(QSettings(f"{folder}/window.ini", QSettings.Format.IniFormat))
        )
        pause(0.1)
        stalls = Stalls()
        pause(4)
        report("Preparing the other pages, after the start: longest stall", [stalls.take()])
        if only_lab:
            lab(window, stalls)
        else:
            workbench(window, stalls, small, "768 × 512", 45)
            workbench(window, stalls, photo, "12 MP", 3)
        if not (only_workbench or only_lab):
            window.studio.change(text="hello")
            marking(window, stalls)
            lab(window, stalls)
            themes_and_exports(window, stalls, Path(folder))
        dialogs.confirm = lambda *_: True
        window.close()


if __name__ == "__main__":
    main()
