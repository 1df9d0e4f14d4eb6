"""Every attack against several schemes, with the user's key."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from wmcore.analysis.pipeline import name_of, settings_named
from wmcore.attacks import ATTACKS, PRESETS, Step, chain_of
from wmcore.base import WatermarkError
from wmcore.marks import Detection
from wmstudio.presenters import wording
from wmstudio.presenters.workbench.live import Situation


def rows_for(chain: Sequence[Step]) -> dict[str, Sequence[Step]]:
    """The user's chain, every attack at its defaults, and every preset, by title."""
    rows: dict[str, Sequence[Step]] = {"No attack": ()}
    if chain:
        rows["Your chain"] = chain
    for attack in ATTACKS.values():
        step = Step(attack.name)
        values = [wording.valued(p, step.values[p.name]) for p in attack.parameters[:1]]
        rows[", ".join([attack.title, *values])] = (step,)
    return rows | {name.replace("-", " ").capitalize(): chain_of([name]) for name in PRESETS}


def with_further(situation: Situation, names: Sequence[str]) -> Situation:
    """With these schemes too, under the same conditions as the others."""
    schemes = situation.comparison.schemes
    further = [settings_named(name) for name in names if name not in map(name_of, schemes)]
    return replace(
        situation, comparison=replace(situation.comparison, schemes=(*schemes, *further))
    )


def cells(
    situation: Situation, rows: Sequence[Sequence[Step]], p_false_alarm: float
) -> Iterator[tuple[int, int, Detection | str]]:
    """Row, column and what was found at this bound, or why nothing could be tried."""
    pipeline = situation.pipeline.aside()
    for column in range(len(situation.comparison.schemes)):
        for row, steps in enumerate(rows):
            try:
                contender = situation.comparison.contender(column, pipeline, situation.key)
                found = pipeline.response(contender, situation.key, steps).detection
            except WatermarkError as error:
                yield row, column, str(error)
                continue
            if found.p_false_alarm > p_false_alarm:
                found = replace(found, verdict="nothing")
            elif not found.detected:
                found = replace(found, verdict="damaged" if contender.message else "present")
            yield row, column, found
