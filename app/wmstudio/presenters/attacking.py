"""The stages behind the Attack page. Each is a generator, so that it can be dropped midway."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wmcore.analysis.bench import Subject, stress
from wmcore.analysis.plots import Drawing
from wmcore.attacks import ATTACKS, PRESETS, Step, chain_of
from wmcore.base import WatermarkError
from wmcore.marks import Detection
from wmstudio.presenters import stress_plots, wording


@dataclass(eq=False)
class Contenders:
    """The user's mark, and the latest rival's: its mark, or why it has none."""

    own: Subject
    _rivals: dict[str, Subject | str] = field(default_factory=dict)

    def rival(self, scheme: str) -> Subject | str:
        if (rival := self._rivals.get(scheme)) is None:
            try:
                rival = self.own.rival(scheme)
            except WatermarkError as error:
                rival = str(error)
            self._rivals = {scheme: rival}
        return rival

    def under(self, scheme: str) -> list[Subject]:
        """The user's mark, and then the rival's if there is one."""
        rival = self.rival(scheme) if scheme else ""
        return [self.own] if isinstance(rival, str) else [self.own, rival]


def verdicts(
    contenders: Contenders, rival: str, steps: Sequence[Step]
) -> Iterator[Detection | Drawing | str]:
    """What the user's scheme finds, its response among wrong keys, and what the rival finds."""
    attacked = contenders.own.attacked(steps)
    yield (found := contenders.own.read(attacked))
    yield stress_plots.response_drawing(found, contenders.own.wrong_key_scores(attacked))
    if rival:
        other = contenders.rival(rival)
        yield other if isinstance(other, str) else other.read(other.attacked(steps))


def growth(
    contenders: Contenders, rival: str, steps: Sequence[Step], index: int
) -> Iterator[dict[str, stress.Growth]]:
    curves: dict[str, stress.Growth] = {}
    for subject in contenders.under(rival):
        for curve in stress.grow(subject, steps, index):
            yield (curves := curves | {subject.scheme: curve})


def roc(
    contenders: Contenders, rival: str, steps: Sequence[Step]
) -> Iterator[tuple[Drawing, float]]:
    """Each drawing with the share of the keys that it has."""
    subjects = contenders.under(rival)
    for trials in zip(*(stress.try_keys(subject, steps) for subject in subjects), strict=True):
        by_scheme = {s.scheme: t for s, t in zip(subjects, trials, strict=True)}
        yield stress_plots.roc_drawing(by_scheme), len(trials[0].found_with) / trials[0].planned


def survival_rows(chain: Sequence[Step]) -> dict[str, Sequence[Step]]:
    """The user's chain, every attack at its defaults, and every preset, by title."""
    rows: dict[str, Sequence[Step]] = {"No attack": ()}
    if chain:
        rows["Your chain"] = chain
    for attack in ATTACKS.values():
        step = Step(attack.name)
        values = [wording.valued(p, step.values[p.name]) for p in attack.parameters[:1]]
        rows[", ".join([attack.title, *values])] = (step,)
    return rows | {name.replace("-", " ").capitalize(): chain_of([name]) for name in PRESETS}


def survival(
    own: Subject, schemes: Sequence[str], rows: Sequence[Sequence[Step]]
) -> Iterator[tuple[int, int, Detection | str]]:
    """Row, column and what was found, or why nothing could be tried."""
    for column, scheme in enumerate(schemes):
        try:
            subject = own.rival(scheme)
        except WatermarkError as error:
            yield from ((row, column, str(error)) for row in range(len(rows)))
            continue
        for row, steps in enumerate(rows):
            try:
                yield row, column, subject.read(subject.attacked(steps))
            except WatermarkError as error:
                yield row, column, str(error)
