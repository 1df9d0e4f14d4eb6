import numpy as np
import pytest
from scipy import stats

import wmcore
from wmcore import Picture, Settings
from wmcore.analysis.bench import stress
from wmcore.attacks import Step


@pytest.fixture(scope="module")
def subject(samples):
    picture = Picture(wmcore.read(samples / "camera.png").pixels[100:292, 150:342])
    return stress.Subject.of(picture, "key", Settings(scheme="ds-ass", psnr=44))


def test_growth_brackets_the_very_quality_at_which_the_mark_is_lost(subject):
    *_, growth = stress.grow(subject, [Step("jpeg")], 0)
    broken = growth.values[growth.first_break]

    def found(quality):
        attacked = wmcore.attack(subject.marked.picture, f"jpeg:quality={quality}")
        return wmcore.detect(attacked, "key", settings=Settings(scheme="ds-ass")).detected

    assert growth.done
    assert (found(broken), found(broken + 1)) == (False, True)
    assert list(growth.values) == sorted(growth.values, reverse=True)


def test_the_roc_counts_keys_with_clopper_and_pearson_intervals():
    accepted, share, low, high = stress.KeyTrials((1e-20, 1e-9, 1e-3, 1.0), 4).roc()
    for level, count in ((1e-22, 0), (1e-15, 1), (1e-6, 2), (0.1, 3)):
        index = np.searchsorted(accepted, level)
        interval = stats.binomtest(count, 4).proportion_ci()
        assert (share[index], low[index], high[index]) == pytest.approx((count / 4, *interval))


def test_a_harsher_attack_weakens_the_evidence_for_every_key(subject):
    *_, mild = stress.try_keys(subject, [Step("noise", {"sigma": 2})])
    *_, harsh = stress.try_keys(subject, [Step("noise", {"sigma": 60})])
    assert len(set(mild.found_with)) == mild.planned
    assert max(mild.found_with) < min(harsh.found_with)


def test_a_rival_gets_the_same_psnr(subject):
    assert subject.rival("ds-mss").marked.psnr == pytest.approx(subject.marked.psnr, abs=0.15)
