"""The stages behind the Attack page. Each is a generator, so that it can be dropped midway."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from wmcore import stress
from wmcore.attacks import ATTACKS, PRESETS, Step, chain_of
from wmcore.detection import Detection
from wmcore.errors import WatermarkError
from wmcore.stress import Subject
from wmstudio.model import scenes, stress_plots
from wmstudio.model.drawing import Drawing
from wmstudio.model.scenes import Scene


@dataclass(eq=False)
class Contenders:
    """The user's mark, and the marks of rival schemes, each made once."""

    own: Subject
    _rivals: dict[str, Subject] = field(default_factory=dict)

    def under(self, rival: str) -> list[Subject]:
        """The user's mark, and then the rival's if one is named."""
        if not rival or rival == self.own.scheme:
            return [self.own]
        if rival not in self._rivals:
            self._rivals = {rival: self.own.rival(rival)}
        return [self.own, self._rivals[rival]]


def verdicts(
    contenders: Contenders, rival: str, steps: Sequence[Step]
) -> Iterator[Scene | list[Detection] | Drawing]:
    """The attacked picture, what each scheme finds, and the response among wrong keys."""
    attacked = contenders.own.attacked(steps)
    yield scenes.plain(attacked)
    found = contenders.own.read(attacked)
    yield [found]
    yield stress_plots.response_drawing(found, contenders.own.wrong_key_scores(attacked))
    for other in contenders.under(rival)[1:]:
        yield [found, other.read(other.attacked(steps))]


def growth(
    contenders: Contenders, rival: str, steps: Sequence[Step], index: int
) -> Iterator[dict[str, stress.Growth]]:
    curves: dict[str, stress.Growth] = {}
    for subject in contenders.under(rival):
        for curve in stress.grow(subject, steps, index):
            yield (curves := curves | {subject.scheme: curve})


def roc(contenders: Contenders, rival: str, steps: Sequence[Step]) -> Iterator[Drawing]:
    subjects = contenders.under(rival)
    for trials in zip(*(stress.try_keys(subject, steps) for subject in subjects), strict=True):
        yield stress_plots.roc_drawing({s.scheme: t for s, t in zip(subjects, trials, strict=True)})


def survival_rows(chain: Sequence[Step]) -> dict[str, Sequence[Step]]:
    """The user's chain, every attack at its defaults, and every preset, by title."""
    rows: dict[str, Sequence[Step]] = {"No attack": ()}
    if chain:
        rows["Your chain"] = chain
    for attack in ATTACKS.values():
        step = Step(attack.name)
        values = [
            f"{p.name} {step.values[p.name]}".removesuffix(".0") for p in attack.parameters[:1]
        ]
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
