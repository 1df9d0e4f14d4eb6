"""Plans that keep what they trace, or trace what was kept."""

from dataclasses import replace
from pathlib import Path

from wmcore import marks
from wmcore.library import Library, keeping
from wmcore.marks import Settings
from wmcore.pictures import require_limit
from wmstudio.batch.library_tasks import Tracing
from wmstudio.batch.plan import Plan


def with_keeping(plan: Plan, found_at: str) -> Plan:
    steps = (replace(e, kept_at=found_at) if isinstance(e, Tracing) else e for e in plan.steps)
    return replace(plan, steps=tuple(steps))


def plan_find(
    id: str,
    library: Library,
    *,
    settings: Settings,
    p_false_alarm: float = 1e-6,
    quick: bool,
    max_megapixels: float,
) -> Plan:
    require_limit(max_megapixels)
    task = Tracing(
        input=Path(keeping.require_kept(library.path, id).name),
        find=id,
        library=library.path,
        settings=settings,
        max_megapixels=max_megapixels,
        p_false_alarm=marks.P_FALSE_ALARM.check(p_false_alarm),
        quick=quick,
    )
    return Plan((task,))
