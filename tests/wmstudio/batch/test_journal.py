import os

from wmstudio.batch import plan_checking, run
from wmstudio.batch.journal import Journal
from wmstudio.batch.tasks import Outcome

KEY = "batch"


def test_a_check_resumes_only_with_the_same_file_key_and_settings(source, tmp_path):
    def journal(key=KEY, **options):
        return Journal(tmp_path / "r.csv", plan_checking([source], key, quick=True, **options))

    def known(plan):
        return [step for step in plan.steps if isinstance(step, Outcome)]

    first, second, _ = run(journal().remaining(), here=True)
    journal().note(first)
    (notes,) = tmp_path.glob(".*journal")
    notes.write_bytes(notes.read_bytes() + b'\n["cut sho\xff')
    journal().note(second)
    assert known(journal().remaining()) == [first, second]
    assert (
        known(journal("other").remaining()) == known(journal(p_false_alarm=0.1).remaining()) == []
    )
    os.utime(first.input, (1, 1))
    assert known(journal().remaining()) == [second]
