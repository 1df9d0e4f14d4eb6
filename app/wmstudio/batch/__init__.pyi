from .journal import Journal
from .plan import Plan, plan_checking, plan_marking, run
from .processes import warm_up
from .tasks import Outcome

__all__ = ["Journal", "Outcome", "Plan", "plan_checking", "plan_marking", "run", "warm_up"]
