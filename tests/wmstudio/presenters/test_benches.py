from wmcore.analysis.bench import Measured, plan_bench
from wmstudio.presenters import benches


def test_the_time_left_follows_each_markers_own_pace():
    plan = plan_bench([f"{n}.png" for n in range(11)], schemes=["robust", "ds-ass"], attacks=[])
    done = [Measured(elapsed=29), Measured(elapsed=1), Measured(elapsed=29)]
    # Two cores did those 59 seconds in half the time.
    share, sentence = benches.progress(plan, done, 29.5)
    assert share == 59 / 330
    assert sentence == "Picture 2 of 11, about 2 minutes left."


def test_a_slow_scheme_does_not_keep_the_others_waiting():
    plan = plan_bench(["a.png"], schemes=["robust", "ds-ass"], suite="waves", keys=1)
    assert [heat.entrant.name for heat in plan[:3]] == ["robust", "ds-ass", "robust"]
    assert sum(len(heat.attacks) for heat in plan) == 2 * 41
