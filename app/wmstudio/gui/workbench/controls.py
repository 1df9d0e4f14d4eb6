"""The forms that edit the Workbench's comparison, and its key."""

import math
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from wmcore.analysis.pipeline import MOST_SCHEMES, Comparison
from wmcore.analysis.plots import Style, styles_for
from wmcore.base import Parameter, TextParameter, WatermarkError
from wmcore.hosts import DEFAULT_POSITIONS, DEFAULT_RING, DOMAINS, MASKS
from wmcore.marks import LEVEL, ROBUST, Settings
from wmcore.schemes import registry
from wmstudio.gui.plotting.pens import swatch_of
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.theme import MEDIUM, SMALL
from wmstudio.gui.widgets.basics import button, label, tooltip
from wmstudio.gui.widgets.chain_editor import ChainEditor
from wmstudio.gui.widgets.inputs import Choice, Fold, LineEdit, Segments, fill_menu, menu_button
from wmstudio.gui.widgets.layouts import column, row, section
from wmstudio.gui.widgets.parameter_form import ParameterForm
from wmstudio.gui.widgets.pickers import CoefficientPicker
from wmstudio.gui.widgets.scheme_form import DOMAIN_HELP, MASK_HELP, TEMPLATE_HELP
from wmstudio.gui.workbench.formulas import Formulas
from wmstudio.presenters import comparing, describe, operating

_DOMAIN = Parameter("domain", DOMAIN_HELP, "dct", choices=tuple(DOMAINS))
_MASK = Parameter("mask", MASK_HELP, None, choices=MASKS)
_MESSAGE = TextParameter("message", "Schemes that can carry it use their data-hiding form", None)
_MEASURES = {"psnr": "PSNR", "watson": "Watson"}


class SchemeRow(QWidget):
    def __init__(self, index: int, controls: "Controls") -> None:
        super().__init__()
        tip = "Show this scheme's stages, formulas and statistic."
        self.swatch = button("", partial(controls.scheme_chosen.emit, index), "swatch", tip)
        self.swatch.setCheckable(True)
        self.choice = Choice(f"Scheme {index + 1}", {})
        self.remove = button("✕", partial(controls.set_scheme, index, None), "quiet", "Remove it.")
        self.choice.currentIndexChanged.connect(
            lambda: controls.set_scheme(index, self.choice.value)
        )
        self.setLayout(row(self.swatch, self.choice, self.remove, spacing=SMALL, grow=self.choice))


class KeyChooser(QWidget):
    """A typed key, or one of the library's. Neither is remembered or saved."""

    changed = Signal()

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._library_state = studio.library_state
        self.text = comparing.FIRST_KEY
        self.edit = LineEdit(text=self.text)
        self.edit.setAccessibleName("Key")
        self.library = menu_button("Library", {})
        self.library.setToolTip(tooltip("Use one of your library's keys."))
        self.setLayout(row(label("Key"), self.edit, self.library, grow=self.edit))
        self.edit.editingFinished.connect(self._read_text)
        studio.library_state.changed.connect(self._list_keys)
        self._list_keys()

    def pick(self, name: str) -> None:
        if text := self._library_state.text_of(name):
            self._library_state.note_key_used()
            self.edit.clear()
            self.edit.setPlaceholderText(name)
            self._take(text)

    def _list_keys(self) -> None:
        keys = self._library_state.keys
        fill_menu(self.library.menu(), {key.name: partial(self.pick, key.name) for key in keys})
        self.library.setEnabled(bool(keys))

    def _read_text(self) -> None:
        if self.edit.text().strip():
            self.edit.setPlaceholderText("")
            self._take(self.edit.text())
        elif not self.edit.placeholderText():
            self.edit.setText(self.text)

    def _take(self, text: str) -> None:
        if text != self.text:
            self.text = text
            self.changed.emit()


class Controls(QWidget):
    """`edited` carries the new comparison, and what is being dragged if anything is."""

    edited = Signal(object, object)
    scheme_chosen = Signal(int)
    measure_wanted = Signal(str)
    own_scheme_wanted = Signal()
    remarked = Signal(str)

    def __init__(self, studio: Studio, comparison: Comparison) -> None:
        super().__init__()
        self._theme, self._comparison, self._chosen = studio.theme, comparison, 0
        self._known: object = None
        self.rows = [SchemeRow(index, self) for index in range(MOST_SCHEMES)]
        self.adder = menu_button("Add", {}, "quiet-menu")
        self.adder.setAccessibleName("Add a scheme")
        self.formulas, self.remarks = Formulas(), label(role="hint", wrap=True)
        self.measure, self.strength = Segments("Equal in", _MEASURES), ParameterForm(sliders=True)
        self.measure.setToolTip(tooltip("Which measure of distortion is equal for all schemes."))
        self.own_strength = label(role="hint", wrap=True)
        self.chain = ChainEditor(comparison.steps)
        self.place, self.picker = ParameterForm(), CoefficientPicker()
        self.summary, self.parameters = label(role="hint", wrap=True), ParameterForm()
        self.template = QCheckBox("With a template")
        self.template.setAccessibleName(self.template.text())
        self.template.setToolTip(tooltip(TEMPLATE_HELP))
        self.key, self.message = KeyChooser(studio), ParameterForm()
        self.scheme_fold = Fold("", self.summary, self.template, self.parameters)
        self.place_fold = Fold("Coefficients and mask", self.place, self.picker)
        self.key_fold = Fold("Key and message", self.key, self.message)
        equal = row(label("equal in", "hint"), self.measure)
        self.setLayout(
            column(
                section("Schemes", *self.rows, self.formulas, self.remarks, beside=self.adder),
                section("Strength", self.strength, self.own_strength, beside=equal),
                self.chain,
                column(self.place_fold, self.scheme_fold, self.key_fold, spacing=0),
                spacing=MEDIUM,
            )
        )
        self._connect()
        self.present(comparison, 0)

    @property
    def strength_parameter(self) -> Parameter:
        return next(iter(self.strength.fields.values())).parameter

    def present(self, comparison: Comparison, chosen: int) -> None:
        before = self._comparison, self._chosen
        self._comparison, self._chosen = comparison, chosen
        if not _has_only_slid(before, (comparison, chosen)):
            self._present_schemes()
        shown = self.strength_parameter if self.strength.fields else None
        strength = comparing.strength_parameter(comparison, shown)
        if comparison.own_strength is None or strength != shown:
            self.strength.present([strength], {strength.name: comparison.strength})
        self.measure.show_value(comparison.measure)
        self.own_strength.setText(
            f"{comparison.names[0]} keeps the strength that it came with, and any others get its "
            "PSNR, until you move the slider."
        )
        self.own_strength.setVisible(comparison.own_strength is not None)
        self.chain.show_steps(comparison.steps)
        chooser = DOMAINS[comparison.domain]
        further = {"positions": [_MASK], "level": [LEVEL]}.get(chooser, [])
        self.place.present([_DOMAIN, *further], vars(comparison))
        positions, ring = comparison.positions or DEFAULT_POSITIONS, comparison.ring or DEFAULT_RING
        self.picker.present(chooser, positions, ring)
        self.message.present([_MESSAGE], {"message": comparison.message})

    def show_psnr(self, psnr: float | None) -> None:
        """Put the slider at a PSNR that was measured, without changing the comparison."""
        if psnr is not None and math.isfinite(psnr):
            self.strength.fields["psnr"].show_value(round(psnr, 1))

    def set_scheme(self, index: int, name: str | None) -> None:
        scheme = Settings(scheme=name) if name else None
        self.edited.emit(comparing.with_scheme(self._comparison, index, scheme), None)
        if scheme:
            self.scheme_chosen.emit(index)

    def _connect(self) -> None:
        self.measure.chosen.connect(self.measure_wanted)
        self.strength.changed.connect(
            lambda name: self.edited.emit(self._comparison.at(self.strength.values[name]), name)
        )
        self.chain.changed.connect(
            lambda dragged: self.edited.emit(
                replace(self._comparison, steps=self.chain.steps), dragged
            )
        )
        self.place.changed.connect(self._read_place)
        self.picker.changed.connect(lambda name, value: self._change(name, **{name: value}))
        self.message.changed.connect(lambda name: self._change(name, **self.message.values))
        self.template.clicked.connect(lambda ticked: self._change_scheme(template=ticked))
        self.parameters.changed.connect(
            lambda: self._change_scheme(parameters=self.parameters.values)
        )
        self._theme.changed.connect(self._present_schemes)

    def _change(self, dragged: str | None, **changes: object) -> None:
        self.edited.emit(replace(self._comparison, **changes), dragged)  # type: ignore[arg-type]

    def _change_scheme(self, **changes: object) -> None:
        try:
            scheme = replace(self._comparison.schemes[self._chosen], **changes)  # type: ignore[arg-type]
        except WatermarkError as error:
            self.remarked.emit(str(error))
            return
        self.edited.emit(comparing.with_scheme(self._comparison, self._chosen, scheme), None)

    def _read_place(self, name: str) -> None:
        if name != "domain":
            self._change(None, **{name: self.place.values[name]})
            return
        comparison, remark = comparing.with_domain(self._comparison, self.place.values[name])
        self.edited.emit(comparison, None)
        self.remarked.emit(remark)

    def _present_schemes(self) -> None:
        comparison = self._comparison
        self._offer_schemes()
        styles = styles_for([each.scheme for each in comparison.schemes])
        for index, each in enumerate(self.rows):
            each.setVisible(index < len(styles))
            if index < len(styles):
                self._present_row(each, index, styles[index])
        self.adder.setEnabled(len(styles) < MOST_SCHEMES)
        settings = comparison.schemes[self._chosen]
        facts = describe(settings.scheme)
        self.formulas.present(equations := operating.equations(comparison, self._chosen))
        remarks = [operating.remark_on(comparison, self._chosen), operating.differences(comparison)]
        about = facts.summary if len(equations) < 2 else ""
        self.remarks.setText(" ".join(filter(None, [about, *remarks])))
        self.remarks.setVisible(bool(self.remarks.text()))
        self.scheme_fold.set_title(f"More on {comparison.names[self._chosen]}")
        self.summary.setText(f"{facts.summary} {facts.survives}")
        self.template.setChecked(settings.template)
        self.template.setVisible(settings.scheme != ROBUST)
        self.parameters.present(facts.parameters, settings.parameters)

    def _present_row(self, line: SchemeRow, index: int, style: Style) -> None:
        name = self._comparison.names[index]
        line.swatch.setIcon(swatch_of(style, self._theme.colours))
        line.swatch.setChecked(index == self._chosen)
        line.swatch.setAccessibleName(f"Show {name}")
        line.choice.show_value(self._comparison.schemes[index].scheme)
        line.remove.setAccessibleName(f"Remove {name}")
        line.remove.setEnabled(len(self._comparison.schemes) > 1)

    def _offer_schemes(self) -> None:
        """The user's own schemes join the lists once they are loaded."""
        if self._known == registry.changes():
            return
        self._known = registry.changes()
        titles = {name: f"{name} · {describe(name).title}" for name in (*registry.names(), ROBUST)}
        for each in self.rows:
            each.choice.offer(titles)
        actions = {title: partial(self._add, name) for name, title in titles.items()}
        fill_menu(self.adder.menu(), actions | {"Your own scheme…": self.own_scheme_wanted.emit})

    def _add(self, name: str) -> None:
        self.set_scheme(len(self._comparison.schemes), name)


def _has_only_slid(before: tuple[Comparison, int], now: tuple[Comparison, int]) -> bool:
    """Whether the attacks or the strength changed and nothing else, as they do in a drag."""
    (old, old_chosen), (new, chosen) = before, now
    unslid = replace(new, steps=old.steps, strength=old.strength)
    return new != old and (unslid, chosen) == (old, old_chosen)
