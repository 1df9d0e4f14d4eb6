"""The chain of attacks: a card with sliders for each step."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QWidget

from wmcore.attacks import ATTACKS, PRESETS, Step, chain_of
from wmstudio.gui.disposal import dispose_of
from wmstudio.gui.theme import MEDIUM, SMALL
from wmstudio.gui.widgets.basics import button, label, restyle
from wmstudio.gui.widgets.inputs import menu_button
from wmstudio.gui.widgets.layouts import column, row, section
from wmstudio.gui.widgets.parameter_form import ParameterForm
from wmstudio.storage import MOST_STEPS

# A side may be typed far larger, but a slip of the slider must not ask for gigabytes.
_STOPS = dict.fromkeys(("width", "height"), (None, *range(32, 2049, 32)))


class StepCard(QFrame):
    def __init__(self, step: Step, chain: "ChainEditor") -> None:
        super().__init__()
        self.setObjectName("card")
        self._name, self._chain = step.name, chain
        self.form = ParameterForm(sliders=True)
        self.title = button(
            step.attack.title,
            partial(chain.select, self),
            "fold",
            "Plot where this attack breaks the mark." if chain.tries else "",
        )
        self.earlier = button("↑", partial(chain.shift, self, -1), "quiet", "Apply earlier.")
        self.later = button("↓", partial(chain.shift, self, 1), "quiet", "Apply later.")
        self.later.setAccessibleName(f"Apply {step.attack.title} later")
        self.remove = button("✕", partial(chain.remove, self), "quiet", "Remove this attack.")
        self.earlier.setAccessibleName(f"Apply {step.attack.title} earlier")
        self.remove.setAccessibleName(f"Remove {step.attack.title}")
        heading = row(
            self.title, self.earlier, self.later, self.remove, spacing=SMALL, grow=self.title
        )
        self.setLayout(column(heading, self.form, spacing=0))
        self.setContentsMargins(MEDIUM, 0, MEDIUM, SMALL)
        self.form.present(step.attack.parameters, step.values, _STOPS)
        self.form.changed.connect(self._edited)

    @property
    def step(self) -> Step:
        return Step(self._name, self.form.values)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._chain.select(self)

    def _edited(self) -> None:
        self._chain.select(self, tuned=True)


class ChainEditor(QWidget):
    """`changed` carries the card whose slider moved, if that was the change."""

    changed = Signal(object)
    table_wanted = Signal()

    def __init__(
        self, steps: Sequence[Step], title: str = "Attacks", *, tries: bool = True
    ) -> None:
        """With `tries`, a step can be selected for a plot of its own, and all can be tried."""
        super().__init__()
        self.tries = tries
        self.cards: list[StepCard] = []
        self._selected: StepCard | None = None
        self._list = column(spacing=SMALL)
        self._empty = label("No attack: the marked picture is read as it is.", "hint", wrap=True)
        self.adder = menu_button(
            "Add",
            {a.title: partial(self.add, Step(a.name)) for a in ATTACKS.values()},
            "quiet-menu",
        )
        self.adder.setAccessibleName("Add an attack")
        titles = {name: name.replace("-", " ").capitalize() for name in PRESETS}
        presets = {title: partial(self._take_preset, name) for name, title in titles.items()}
        self.presets = menu_button("Presets", presets, "quiet-menu")
        tip = "The survival table: every attack against every scheme."
        self.table = button("Try all", self.table_wanted.emit, "quiet", tip)
        tools = row(self.table, self.presets, self.adder, spacing=SMALL)
        self.setLayout(section(title, self._empty, self._list, beside=tools))
        self.table.setVisible(tries)
        self.show_steps(steps)

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(card.step for card in self.cards)

    @property
    def selected(self) -> int | None:
        return self.cards.index(self._selected) if self._selected else None

    def show_steps(self, steps: Sequence[Step]) -> None:
        """Set without announcing a change."""
        if tuple(steps) != self.steps:
            for card in list(self.cards):
                self._discard(card)
            self.cards = [StepCard(step, self) for step in steps]
            self._selected = self.cards[-1] if self.cards else None
        self._arrange()

    def add(self, step: Step) -> None:
        self.cards.append(card := StepCard(step, self))
        self.select(card)

    def remove(self, card: StepCard) -> None:
        self._discard(card)
        self.select(
            self._selected if self._selected in self.cards else next(reversed(self.cards), None)
        )

    def shift(self, card: StepCard, places: int) -> None:
        index = self.cards.index(card)
        self.cards.insert(max(index + places, 0), self.cards.pop(index))
        self.select(card)

    def select(self, card: StepCard | None, *, tuned: bool = False) -> None:
        """Every change ends here."""
        self._selected = card
        self._arrange()
        self.changed.emit(card if tuned else None)

    def _take_preset(self, name: str) -> None:
        self.show_steps(chain_of([name]))
        self.changed.emit(None)

    def _arrange(self) -> None:
        self.adder.setEnabled(len(self.cards) < MOST_STEPS)
        for index, each in enumerate(self.cards):
            if self._list.indexOf(each) != index:
                self._list.insertWidget(index, each)
            each.earlier.setVisible(index > 0)
            each.later.setVisible(index < len(self.cards) - 1)
            restyle(each, "selected", self.tries and each is self._selected)
        self._empty.setVisible(self.tries and not self.cards)

    def _discard(self, card: StepCard) -> None:
        self.cards.remove(card)
        self._list.removeWidget(card)
        dispose_of(card)
