from .benching import measure
from .folders import folders_for
from .journal import Journal
from .kept import plan_find, with_keeping
from .marking_plan import Recording, plan_marking
from .plan import Plan, plan_checking, plan_tracing, run
from .processes import adopt_environment, warm_up
from .surveying import survey
from .tasks import Outcome
from .watching import Notice, watch

__all__ = [
    "Journal",
    "Notice",
    "Outcome",
    "Plan",
    "Recording",
    "adopt_environment",
    "folders_for",
    "measure",
    "plan_checking",
    "plan_find",
    "plan_marking",
    "plan_tracing",
    "run",
    "survey",
    "warm_up",
    "watch",
    "with_keeping",
]
