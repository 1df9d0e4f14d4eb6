"""How a false-alarm probability is shared among tries: keys, spellings, parts, schemes, copies.

If each of n tries is wrong with probability at most p / n, the chance that any of them is wrong is
at most p, however they depend on one another. That is the union bound. Every try that could be made
must be counted, even if an earlier one succeeds. Budgets nest: a share may be shared again.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from wmcore.marks.detection import Detection


@dataclass(frozen=True)
class Budget:
    """`p_false_alarm` is what all the `tries` may cost together."""

    p_false_alarm: float
    tries: int

    @classmethod
    def of_one_more(cls, p_false_alarm: float, number: int) -> "Budget":
        """Return the budget for the nth of any number of tries.

        The shares 1 / n(n + 1) add up to 1.
        """
        return cls(p_false_alarm, tries=number * (number + 1))

    @property
    def share(self) -> float:
        """What one try must reach by itself."""
        return self.p_false_alarm / self.tries

    def cost_of(self, p_one_try: float) -> float:
        """The chance that any of the tries gives evidence as strong as this one did."""
        return min(p_one_try * self.tries, 1.0)

    def charged(self, found: Detection) -> Detection:
        return replace(found, p_false_alarm=self.cost_of(found.p_false_alarm))

    def first_found(self, tries: Iterable[Detection]) -> Detection:
        """The first try that finds a mark, or else the nearest, charged for them all."""
        made = []
        for found in tries:
            made.append(found)
            if found.detected:
                break
        return self.charged(min(made, key=lambda each: (not each.detected, each.p_false_alarm)))
