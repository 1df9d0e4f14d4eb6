"""The chain of attacks: a card with sliders for each step."""

from collections import deque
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
            "Plot where this attack breaks the mark.",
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
        self.setLayout(column(heading, self.form, spacing=0, margin=MEDIUM))
        self.form.present(step.attack.parameters, step.values)
        self.form.changed.connect(self._edited)

    @property
    def step(self) -> Step:
        return Step(self._name, self.form.values)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._chain.select(self)

    def _edited(self) -> None:
        self._chain.select(self, tuned=True)


class ChainEditor(QWidget):
    changed = Signal()
    open_wanted = Signal()
    save_wanted = Signal()

    def __init__(self, steps: Sequence[Step]) -> None:
        super().__init__()
        self._earlier: deque[tuple[Step, ...]] = deque(maxlen=100)
        self._now = tuple(steps)
        # The card whose value changed last. All of one drag is one change.
        self._tuned: StepCard | None = None
        self.cards: list[StepCard] = []
        self._selected: StepCard | None = None
        self._list = column()
        self._empty = label("No attack: the marked picture is read as it is.", "hint", wrap=True)
        self.adder = menu_button(
            "Add an attack", {a.title: partial(self.add, Step(a.name)) for a in ATTACKS.values()}
        )
        titles = {name: name.replace("-", " ").capitalize() for name in PRESETS}
        self.presets = menu_button(
            "Presets",
            {title: partial(self.show_steps, chain_of([name])) for name, title in titles.items()},
        )
        self.undo_button = button("Undo", self.undo, "quiet", "Take back a change (Ctrl+Z).")
        files = row(
            button("Open a chain…", self.open_wanted.emit, "quiet"),
            button("Save the chain…", self.save_wanted.emit, "quiet"),
            None,
        )
        heading = section(
            "Attacks, in order", row(self.adder, self.presets), beside=self.undo_button
        )
        self.setLayout(column(heading, self._empty, self._list, files))
        self.show_steps(steps)

    @property
    def steps(self) -> tuple[Step, ...]:
        return tuple(card.step for card in self.cards)

    @property
    def selected(self) -> int | None:
        return self.cards.index(self._selected) if self._selected else None

    def show_steps(self, steps: Sequence[Step]) -> None:
        for card in list(self.cards):
            self._discard(card)
        self.cards = [StepCard(step, self) for step in steps]
        self.select(self.cards[-1] if self.cards else None)

    def undo(self) -> None:
        if self._earlier:
            self._now, self._tuned = self._earlier.pop(), None
            self.show_steps(self._now)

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
        if self.steps != self._now:
            if not (tuned and card is self._tuned):
                self._earlier.append(self._now)
            self._now, self._tuned = self.steps, card if tuned else None
        self.undo_button.setEnabled(bool(self._earlier))
        self.adder.setEnabled(len(self.cards) < MOST_STEPS)
        self._selected = card
        for index, each in enumerate(self.cards):
            if self._list.indexOf(each) != index:
                self._list.insertWidget(index, each)
            each.earlier.setVisible(index > 0)
            each.later.setVisible(index < len(self.cards) - 1)
            restyle(each, "selected", each is card)
        self._empty.setVisible(not self.cards)
        self.changed.emit()

    def _discard(self, card: StepCard) -> None:
        self.cards.remove(card)
        self._list.removeWidget(card)
        dispose_of(card)
