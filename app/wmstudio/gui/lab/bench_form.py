"""What the bench is to do: its pictures, markers, attacks and counts."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from wmcore.analysis import OwnScheme
from wmcore.analysis.bench import (
    EVERYDAY,
    FALSE_ALARMS,
    KEYS,
    SEED,
    STEPS,
    SUITES,
    TRIES,
    Heat,
    has_range,
    plan_bench,
)
from wmcore.base import SettingsError, WatermarkError, user_code
from wmcore.marks import ROBUST
from wmstudio.gui import dialogs, own_schemes
from wmstudio.gui.widgets.basics import button, fit_to_font, label
from wmstudio.gui.widgets.inputs import Choice, LineEdit, PathEdit
from wmstudio.gui.widgets.layouts import column, row, section
from wmstudio.gui.widgets.numbers import plain_numbers
from wmstudio.gui.widgets.parameter_form import ParameterForm
from wmstudio.gui.widgets.scheme_form import SchemeList

_TRUST = "Your file is run as a program, so name only one that you trust."
_SWEEPS = "A chain a line. A range, as in jpeg:quality=90..10, is swept."
_SUITES = {"": "No suite", **{name: f"The {name.upper()} suite" for name in SUITES}}
_USUAL_ATTACKS = "\n".join(EVERYDAY)


class BenchForm(QWidget):
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.folder = PathEdit("Pictures", "A folder of pictures")
        self.schemes = SchemeList((ROBUST,))
        self.marker = LineEdit(placeholderText="FILE.py:Class; …")
        self.marker.setAccessibleName("Your markers and schemes")
        self.suite = Choice("Suite of attacks", _SUITES)
        self.attacks = QPlainTextEdit(_USUAL_ATTACKS, tabChangesFocus=True)
        self.attacks.setAccessibleName("Attacks, a chain a line")
        self.attacks.setPlaceholderText("Further attacks, if any")
        self.attacks.setAcceptDrops(False)
        self.psnr = LineEdit(placeholderText="Each mark's own")
        self.psnr.setAccessibleName("PSNRs to scale the marks to")
        self.rates = LineEdit(placeholderText=" ".join(map(str, FALSE_ALARMS)))
        self.rates.setAccessibleName("False-alarm rates")
        self.counts = ParameterForm()
        self.counts.present((KEYS, TRIES, SEED, STEPS), {})
        for box, lines in ((self.schemes, 9), (self.attacks, 5)):
            fit_to_font(box, partial(_show_lines, box, lines))
        own = row(self.marker, button("Choose…", self._choose_marker))
        self.setLayout(
            column(
                section("Pictures", row(self.folder, button("Choose…", self._choose_folder))),
                section("Schemes", self.schemes),
                section("Your markers and schemes", own, label(_TRUST, "hint", wrap=True)),
                section("Attacks", self.suite, self.attacks, label(_SWEEPS, "hint", wrap=True)),
                row(section("PSNR, dB", self.psnr), section("False-alarm rates", self.rates)),
                self.counts,
            )
        )
        self.suite.currentIndexChanged.connect(self._follow_suite)

    def planner(self) -> Callable[[], list[Heat]]:
        """Planning reads the folder and runs the user's files, so it is left to another thread."""
        if (folder := self.folder.path) is None:
            raise SettingsError("Choose a folder of pictures first.")
        if not self.counts.commit():
            raise SettingsError("Correct the keys, tries, seed or steps first.")
        lines = [each for each in self.attacks.toPlainText().split("\n") if each.strip()]
        sweeps, counts = [each for each in lines if has_range(each)], self.counts.values
        plan = partial(
            plan_bench,
            folder,
            attacks=[each for each in lines if each not in sweeps],
            sweeps=sweeps,
            suite=self.suite.value or None,
            psnr=plain_numbers(self.psnr.text()),
            p_false_alarm=plain_numbers(self.rates.text()),
            keys=counts["keys"],
            tries=counts["tries"],
            seed=counts["seed"],
            steps=counts["steps"] if sweeps else None,
        )
        schemes = self.schemes.ticked
        own = [each.strip().replace('"', "") for each in self.marker.text().split(";")]

        def planned() -> list[Heat]:
            yours = [each for each in own if _is_scheme(each)]
            markers = [each for each in own if each and each not in yours]
            return plan(schemes=[*schemes, *yours], markers=markers)

        return planned

    def _follow_suite(self) -> None:
        """A suite replaces the usual attacks, but none that the user has written."""
        if self.attacks.toPlainText().strip() in ("", _USUAL_ATTACKS):
            self.attacks.setPlainText("" if self.suite.value else _USUAL_ATTACKS)

    def _choose_folder(self) -> None:
        if folder := dialogs.choose_folder(self, "Choose the pictures for the bench"):
            self.folder.setText(str(folder))

    def _choose_marker(self) -> None:
        path = dialogs.choose_file(self, "Choose a marker or a scheme", "Python files (*.py)")
        try:
            if path and (spec := own_schemes.chosen_class(self, path)):
                self.marker.setText("; ".join(filter(None, (self.marker.text(), spec))))
        except WatermarkError as error:
            self.failed.emit(str(error))


def _show_lines(box: QWidget, count: int) -> None:
    box.setFixedHeight(count * box.fontMetrics().height())


def _is_scheme(spec: str) -> bool:
    kind = user_code.names_code(spec) and user_code.loaded(user_code.anchored(spec), "class")
    return isinstance(kind, type) and issubclass(kind, OwnScheme)
