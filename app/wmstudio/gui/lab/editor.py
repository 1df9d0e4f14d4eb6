"""The forms that edit one panel of an experiment."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from wmcore.analysis import Panel, Sweep
from wmcore.analysis.experiments import MOST_CURVES, QUANTITIES, SWEEP_COUNT, fields
from wmcore.analysis.figures import curve_styles
from wmcore.base import Parameter, TextParameter, WatermarkError
from wmstudio.gui.lab.chain_field import ChainField
from wmstudio.gui.plotting.pens import swatch_of
from wmstudio.gui.theme import LARGE, SMALL, Theme
from wmstudio.gui.widgets.basics import button
from wmstudio.gui.widgets.inputs import Choice, Fold, fill_menu, menu_button
from wmstudio.gui.widgets.layouts import column, row, section
from wmstudio.gui.widgets.parameter_form import ParameterForm, title_of
from wmstudio.presenters import lab_edits, lab_sliders

_SPACING = Parameter(
    "spacing", "How the values are spread", "even", choices=("even", "logarithmic")
)
_LABEL = TextParameter("label", "The curve's name in the legend", None)
_LISTED_CURVES = 5


class _CurveList(QListWidget):
    def fit(self) -> None:
        rows = min(self.count(), _LISTED_CURVES)
        self.setFixedHeight(rows * self.sizeHintForRow(0) + 2 * SMALL)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        # The page is filled before it gets its style sheet, which pads the rows.
        if event.type() == QEvent.Type.StyleChange:
            self.fit()


def _is_plain(parameter: Parameter) -> bool:
    """Whether a form can edit it. The chain has an editor of its own."""
    return parameter.name != "chain"


class PanelEditor(QWidget):
    # The panel, and what is being dragged if anything is.
    edited = Signal(object, object)
    refused = Signal(str)
    remarked = Signal(str)
    curve_chosen = Signal(int)

    def __init__(self, theme: Theme, panel: Panel) -> None:
        super().__init__()
        self._theme, self._panel = theme, panel
        self.quantity = Choice("Plot", {name: each.title for name, each in QUANTITIES.items()})
        self.sweep, self.shared = ParameterForm(), ParameterForm()
        self.more, self.curve = ParameterForm(), ParameterForm()
        self.chain, self.own_chain = ChainField("Attacks"), ChainField("Its attacks")
        self.curves = _CurveList()
        self.curves.setAccessibleName("Curves")
        self.curves.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.add = button("Add", self._add_curve, "quiet", "Overlay another scheme.")
        self.remove = button("Remove", self._remove_curve, "quiet", "Remove the selected curve.")
        self.override = menu_button("Set for this curve only", {})
        self.follow = menu_button("Follow the panel in", {})
        self.label = ParameterForm()
        self.setLayout(
            column(
                section("Plot", self.quantity, self.sweep),
                section("All curves", self.shared, self.chain, Fold("More settings", self.more)),
                section(
                    "Curves",
                    self.curves,
                    self.label,
                    self.curve,
                    self.own_chain,
                    row(self.override, None),
                    row(self.follow, None),
                    beside=row(self.add, self.remove, spacing=SMALL),
                ),
                spacing=LARGE,
            )
        )
        self.quantity.currentIndexChanged.connect(self._choose_quantity)
        self.sweep.changed.connect(lambda name: self._edit(self._swept, name))
        for form in (self.shared, self.more):
            form.changed.connect(partial(self._read, form, self._set_shared))
        self.curve.changed.connect(partial(self._read, self.curve, self._set_own))
        self.chain.edited.connect(partial(self._set_shared, "chain"))
        self.own_chain.edited.connect(partial(self._set_own, "chain"))
        self.label.changed.connect(self._set_label)
        self.curves.currentRowChanged.connect(self._choose_curve)
        theme.changed.connect(self._list_curves)

    @property
    def chosen_curve(self) -> int:
        return min(max(self.curves.currentRow(), 0), len(self._panel.curves) - 1)

    def present(self, panel: Panel, *, afresh: bool = False) -> None:
        """`afresh` is for another panel; otherwise no field leaves the place where it is edited."""
        if panel is self._panel and not afresh:
            return
        afresh = afresh or panel.settings.get("host") != self._panel.settings.get("host")
        self._panel = panel
        self.quantity.show_value(panel.quantity)
        self._present_sweep()
        first, rest = lab_edits.shared_fields(panel)
        if not afresh:
            rest += [each for each in first if each.name in self.more.fields]
            first = [each for each in first if each not in rest]
        values = panel.values()
        stops = lab_sliders.stops_for(values)
        self.shared.present(filter(_is_plain, first), values, stops)
        self.more.present(filter(_is_plain, rest), values, stops)
        self.chain.present(values["chain"], applies=not all(map(_is_plain, first + rest)))
        self._list_curves()
        self._present_curve()

    def _edit(
        self, change: Callable[..., Panel], *arguments: object, dragged: object = None
    ) -> None:
        try:
            panel = change(self._panel, *arguments)
        except WatermarkError as error:
            self.refused.emit(str(error))
            return
        self.present(panel)
        self.edited.emit(panel, dragged)

    def _choose_quantity(self) -> None:
        before = lab_edits.schemes_of(self._panel)
        self._edit(lab_edits.with_quantity, self.quantity.value)
        if dropped := ", ".join(sorted(before - lab_edits.schemes_of(self._panel))):
            self.remarked.emit(f"Left out as unsuited to this plot: {dropped}. Undo goes back.")

    def _read(self, form: ParameterForm, setter: Callable[..., None], name: str) -> None:
        field = form.fields[name]
        setter(name, field.value, field if field.was_slid else None)

    def _set_shared(self, name: str, value: object, dragged: object) -> None:
        self._set(name, partial(lab_edits.with_shared, name=name, value=value), dragged)

    def _set_own(self, name: str, value: Any, dragged: object = None) -> None:
        change = partial(lab_edits.with_curve, index=self.chosen_curve, **{name: value})
        self._set(name, change, dragged)

    def _set(self, name: str, change: Callable[[Panel], Panel], dragged: object) -> None:
        before = self._panel
        self._edit(change, dragged=dragged)
        if name in ("host", "domain") and (remark := lab_edits.left_behind(before, self._panel)):
            self.remarked.emit(remark)

    def _set_label(self) -> None:
        self._edit(lab_edits.with_label, self.chosen_curve, self.label.values["label"] or "")

    def _add_curve(self) -> None:
        self._edit(lab_edits.with_added_curve)
        self.curves.setCurrentRow(self.curves.count() - 1)

    def _remove_curve(self) -> None:
        self._edit(lab_edits.without_curve, self.chosen_curve)

    def _choose_curve(self) -> None:
        self._present_curve()
        self.curve_chosen.emit(self.chosen_curve)

    def _swept(self, panel: Panel, edited: str) -> Panel:
        values = self.sweep.values
        if edited == "against":
            return replace(panel, sweep=lab_edits.usual_sweep(panel, values["against"]))
        numbers = (values[name] for name in ("against", "from", "to", "count"))
        return replace(panel, sweep=Sweep.between(*numbers, log=values["spacing"] != "even"))  # type: ignore[misc]

    def _present_sweep(self) -> None:
        sweep = self._panel.sweep
        if sweep is None:
            self.sweep.present([], {})
            return
        options = {each.name: each for each in self._panel.sweepable()}
        swept = options.get(sweep.name, Parameter(sweep.name, "The swept setting", None))
        names = tuple(dict.fromkeys([*options, sweep.name]))
        against = Parameter(
            "against", "The setting along the horizontal axis", names[0], choices=names
        )
        ends = [replace(swept, name=name, default=0) for name in ("from", "to")]
        values = {"against": sweep.name, "from": sweep.values[0], "to": sweep.values[-1]}
        typed = [self.sweep.values.get(name) for name in ("from", "to")]
        if typed == [values["to"], values["from"]]:
            # A half-typed end may lie beyond the other, and must stay in its field.
            values["from"], values["to"] = values["to"], values["from"]
        values |= {"count": len(sweep.values), "spacing": _SPACING.choices[sweep.log]}
        self.sweep.present([against, *ends, SWEEP_COUNT, _SPACING], values)

    def _list_curves(self) -> None:
        panel, chosen = self._panel, self.chosen_curve
        self.curves.blockSignals(True)
        while self.curves.count():
            self.curves.takeItem(0)
        for curve, style in zip(panel.curves, curve_styles(panel), strict=True):
            QListWidgetItem(swatch_of(style, self._theme.colours), panel.label(curve), self.curves)
        self.curves.setCurrentRow(chosen)
        self.curves.blockSignals(False)
        self.curves.fit()
        self.add.setEnabled(len(panel.curves) < MOST_CURVES)
        self.remove.setEnabled(len(panel.curves) > 1)

    def _present_curve(self) -> None:
        curve = self._panel.curves[self.chosen_curve]
        values = self._panel.values(curve)
        own, others = lab_edits.curve_fields(self._panel, curve)
        self.curve.present(filter(_is_plain, own), values, lab_sliders.stops_for(values))
        self.own_chain.present(values["chain"], applies=not all(map(_is_plain, own)))
        actions = {title_of(p): partial(self._set_own, p.name, values[p.name]) for p in others}
        fill_menu(self.override.menu(), actions)
        self.label.present([_LABEL], {"label": curve.label or None})
        undone = {
            title_of(p): partial(self._edit, lab_edits.without_override, self.chosen_curve, p.name)
            for p in map(fields.declarations().__getitem__, curve.settings)
            if p.name != "scheme"
        }
        fill_menu(self.follow.menu(), undone)
        self.follow.setVisible(bool(undone))
