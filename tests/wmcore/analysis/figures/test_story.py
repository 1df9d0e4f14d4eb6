import re

import numpy as np
import pytest

from wmcore.analysis.experiments import watch
from wmcore.analysis.figures import gallery, overruling, story, thumbnails


def readout(step, **changes):
    experiment = story.steps()[step - 1].experiment
    panel = overruling.with_overruling(experiment.panels[0], changes)
    *_, last = watch(panel, gallery.Pictures(gallery.hosts_of(experiment)), lambda: False)
    return last


def misses(step, rate, **changes):
    readings = readout(step, show="theory", **changes).readings
    return [each.at(rate).predicted["theory"] for each in readings]


def test_each_step_has_two_sentences():
    assert {len(re.findall(r"\.(?: |$)", each.description)) for each in story.steps()} == {2}


def test_the_original_is_worth_much_until_the_noise_is_strong():
    *blind, private = misses(1, 0.001)
    assert private < 0.4 * min(blind)
    blind, _, private = misses(1, 0.1, noise_sigma=30)
    assert private == pytest.approx(blind, rel=0.05)


@pytest.mark.parametrize(("shape", "winner"), [(0.7, "ass-opt"), (2, "mss")])
def test_the_shape_decides_between_the_rules(shape, winner):
    errors = {each.scheme: each.y for each in readout(2, shape=shape).snapshot.series}
    assert (errors.pop(winner) < errors.popitem()[1]).all()


def test_the_misses_of_emss_jump():
    assert misses(3, 1e-4)[1] < 1e-6
    assert misses(3, 1e-6)[1] > 0.999


def test_noise_fills_the_gap_and_takes_most_of_the_gain():
    assert misses(4, 0.01) == [0]
    assert misses(4, 0.01, wnr=-10)[0] > 0.001
    single, double, *_ = misses(5, 0.01)
    assert single > 2000 * double
    single, double, *_ = misses(5, 0.01, wnr=-20)
    assert single < 2 * double


@pytest.mark.parametrize("jpeg", [None, 50])
def test_under_the_mask_the_models_trail_and_double_sided_leads(jpeg):
    readings = readout(6, trials=1000, jpeg=jpeg).readings
    correlator, *modelling, double, _ = (each.at(0.01).simulated.value[0] for each in readings)
    assert double < correlator < min(modelling)


def test_every_preset_and_step_has_a_thumbnail_that_shows_something():
    stored = thumbnails.stored()
    assert stored.keys() == {each.number for each in (*gallery.presets(), *story.steps())}
    assert all(max(np.ptp(each.x) for each in traces) > 40 for traces in stored.values())


@pytest.mark.parametrize("name", ["3.2", "6.1", "7.1"])
def test_a_stored_thumbnail_is_that_of_its_figure(name):
    fresh = thumbnails.computed(gallery.load(name))
    for old, new in zip(thumbnails.stored()[name], fresh, strict=True):
        assert (old.ink, old.shade) == (new.ink, new.shade)
        assert [min(old.x), max(old.x), max(old.y)] == pytest.approx(
            [min(new.x), max(new.x), max(new.y)], abs=2
        )
