"""A user's scheme gets the same curves as ours, and no file runs code unasked."""

import ast
import json
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import wmcore
from wmcore import SettingsError, analysis
from wmcore.analysis import Curve, Experiment, OwnScheme, Panel, Parameter, figure, miss_rates


class Plain(OwnScheme):
    elementwise = True

    def embed(self, host, w):
        return host + self.amplitude * w

    def terms(self, received, w):
        return received * w


class Sided(Plain):
    decision, elementwise = "double-sided", False

    def embed(self, host, w):
        return host + np.sign((host * w).sum(axis=-1, keepdims=True)) * self.amplitude * w


class Rejecting(Plain):
    """Its distortion does not start from zero."""

    elementwise = False

    def embed(self, host, w):
        return host + (self.amplitude - (host * w).mean(axis=-1, keepdims=True)) * w


@pytest.mark.parametrize(("own", "ours"), [(Plain, "ass-cor"), (Sided, "ds-ass")])
def test_our_scheme_written_anew_has_our_rates(own, ours):
    mine, theirs = (
        miss_rates([0.01], scheme=each, dwr=23, wnr=-5, trials=20_000)[0] for each in (own, ours)
    )
    assert mine.p_miss_theory is None
    assert mine.p_miss_simulated == pytest.approx(theirs.p_miss_exact, abs=0.03)
    assert mine.p_miss_exact == (
        pytest.approx(theirs.p_miss_exact, rel=1e-3) if own is Plain else None
    )


@pytest.mark.parametrize(("own", "sigmas"), [(Plain, 1.0), (Rejecting, None)])
def test_bits_come_for_free_at_the_distortion_that_is_asked_for(own, sigmas):
    settings = (
        {"length": 100, "dwr": 20, "shape": 2} if sigmas else {"length": 100, "dwr": 17, "wnr": -17}
    )
    rate = analysis.bit_error_rate(scheme=own, trials=40_000, **settings).p_error_simulated
    # Rejection costs σ²/N = 1 of D = 2, which leaves a = 1 against noise of σ 10.
    assert rate == pytest.approx(stats.norm.sf(1), abs=0.008)


def test_the_example_beats_the_correlator_on_a_peaked_host(examples):
    spec = f"{examples / 'own_scheme.py'}:Mine"
    mine, usual = (
        miss_rates([0.01], scheme=each, dwr=24, trials=5000)[0] for each in (spec, "ass-cor")
    )
    assert mine.interval[0] <= mine.p_miss_exact <= mine.interval[1] < usual.p_miss_exact
    other = miss_rates([0.01], scheme=spec, dwr=24, knee=5, show="exact")[0]
    assert other.p_miss_exact == pytest.approx(usual.p_miss_exact, abs=0.03)


def test_it_marks_a_real_picture(examples, samples):
    settings = wmcore.Settings(
        scheme=analysis.load_scheme(f"{examples / 'own_scheme.py'}:Mine"), psnr=42
    )
    marked = wmcore.embed(wmcore.read(samples / "chelsea.png"), "key", settings=settings)
    assert marked.psnr == pytest.approx(42, abs=0.15)
    assert [
        wmcore.detect(marked.picture, k, settings=settings).detected for k in ("key", "other")
    ] == [True, False]


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"terms": lambda self, y, w: (y * w).mean(axis=-1)}, "must return an array of shape"),
        ({"terms": lambda self, y, w: y * np.nan}, "not a finite number"),
        ({"embed": lambda self, x, w: x.__iadd__(w)}, "embed failed with ValueError"),
        ({"embed": lambda self, x, w: x}, "No amplitude gives"),
        ({"embed": OwnScheme.embed}, "lacks the method embed"),
        ({"decision": "maybe"}, "one-sided or double-sided"),
        ({"parameters": (Parameter("sigma", "", 1),)}, "called sigma"),
        ({"parameters": {"a": 1}}, "list of Parameter"),
    ],
)
def test_mistakes_are_named(members, cause):
    with pytest.raises(SettingsError, match=cause):
        miss_rates([0.1], scheme=type("Faulty", (Plain,), members), trials=100)


def test_a_saved_experiment_runs_its_scheme_only_when_allowed(examples, tmp_path):
    (folder := tmp_path / "first").mkdir()
    trace = tmp_path / "ran"
    code = (examples / "own_scheme.py").read_text(
        "utf-8"
    ) + f"\nopen({str(trace)!r}, 'w').close()\n"
    (folder / "mine.py").write_text(code, "utf-8")
    curve = Curve({"scheme": analysis.load_scheme(f"{folder / 'mine.py'}:Mine"), "knee": 0.5})
    Experiment([Panel([curve], {"trials": 200})]).save(folder / "a.toml")
    moved = shutil.move(folder, tmp_path / "second") / "a.toml"
    assert 'scheme = "mine.py:Mine"' in moved.read_text("utf-8")
    trace.unlink()
    for attempt in (
        lambda: figure(moved),
        lambda: Experiment.load(moved, run_code=lambda _: False),
    ):
        with pytest.raises(SettingsError, match="was not run"):
            attempt()
    with pytest.raises(SettingsError, match="no scheme"):
        wmcore.Settings(scheme=f"{moved.with_name('mine.py')}:Mine")
    assert not trace.exists()
    assert figure(moved, run_code=True).snapshots[0].trials == 200
    assert trace.exists()


def test_a_stored_experiment_of_version_3_opens(fixtures):
    panel = Experiment.load(fixtures / "experiment/v3/saved.toml", run_code=True).panels[0]
    own, keyed = map(panel.values, panel.curves)
    assert (own["scheme"], own["knee"], keyed["dither"]) == ("Mine", 0.5, "keyed")


def test_a_figure_on_pictures_shows_itself_and_owns_up_to_the_scaling():
    scaled, own = (figure("8.10a", trials=300, own_contrast=each) for each in (False, True))
    texts = [
        " ".join(ElementTree.fromstring(each._repr_svg_()).itertext()) for each in (scaled, own)
    ]
    assert ["contrast cut to" in " ".join(text.split()) for text in texts] == [True, False]
    assert "ds-cauchy" in texts[0]
    assert ["contrast cut to" in each.to_csv() for each in (scaled, own)] == [True, False]
    (x, first), (_, second) = (each.arrays()["ass-cor", "simulated"] for each in (scaled, own))
    assert x.shape == first.shape
    assert not np.allclose(first, second)


def test_the_example_notebook_runs(examples, monkeypatch):
    monkeypatch.chdir(examples)
    names, plots = {}, []
    for cell in json.loads((examples / "tour.ipynb").read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(compile(ast.Module(statements, []), "cell", "exec"), names)
            shown = eval(compile(ast.Expression(last.value), "cell", "eval"), names)
            plots += (
                [ElementTree.fromstring(shown._repr_svg_())] if hasattr(shown, "_repr_svg_") else []
            )
    assert [any("Signs" in text for text in plot.itertext()) for plot in plots] == [
        False,
        True,
        True,
    ]


def test_the_public_transform_and_mask_give_the_reference_values(corpus):
    carrier = analysis.coefficients(
        wmcore.read(corpus / "photos/kodim01.png"), positions=[5], mask="contrast"
    )
    fit = analysis.GGD.fit(carrier.host[0])
    assert (fit.shape, carrier.mask.mean()) == pytest.approx((0.517, 10.1029), rel=0.01)


def test_a_gaussian_watermark_does_as_the_correlators_theory_says():
    settings = {"scheme": "ass-cor", "shape": 2, "length": 500, "dwr": 20, "trials": 20_000}
    (point,) = miss_rates([0.05], watermark="gaussian", **settings)
    assert point.p_miss_simulated == pytest.approx(
        stats.norm.cdf(stats.norm.isf(0.05) - 500**0.5 / 10), abs=0.02
    )
    with pytest.raises(SettingsError, match="cannot be Gaussian"):
        analysis.bit_error_rate(scheme="qim", watermark="gaussian")


@pytest.mark.parametrize("scheme", ["stdm", "qim"])
def test_a_keyed_dither_costs_a_twelfth_of_the_step_squared_whatever_the_host(scheme):
    panel = Panel(
        [Curve({"scheme": scheme, "dither": "keyed"})],
        {"length": 100, "sigma": 0.1, "trials": 20_000},
        "distortion",
        analysis.Sweep("amplitude", [6]),
    )
    [line] = [each for each in analysis.finish(panel).series if each.source == "simulated"]
    assert line.y == pytest.approx([3], rel=0.03)
    rate = analysis.bit_error_rate(scheme=scheme, dither="keyed", length=100, trials=2000)
    assert (rate.p_error_simulated, rate.p_error_theory) == (0, None)


@pytest.mark.parametrize(
    "members",
    [
        {"terms": lambda self, y, w: np.where(abs(y) < 2 * y.std(-1, keepdims=True), y, 0) * w},
        {"terms": lambda self, y, w: y * w / y.std(-1, keepdims=True)},
        {"terms": lambda self, y, w: (y * w).mean(-1, keepdims=True) + 0 * w},
        {"embed": Sided.embed},
    ],
    ids=["limited", "normalised", "one term", "not elementwise"],
)
def test_what_looks_at_the_whole_vector_gets_no_exact_law(members):
    (point,) = miss_rates([0.1], scheme=type("Whole", (Plain,), members), dwr=28, trials=2000)
    assert point.p_miss_exact is None
    assert point.p_miss_simulated == pytest.approx(0.51, abs=0.1)


def test_a_scheme_with_other_parameters_leaves_the_old_one_usable():
    def loaded(parameter):
        return analysis.load_scheme(type("Again", (Plain,), {"parameters": [parameter]}))

    whole, part, renamed = map(
        loaded,
        [
            Parameter("k", "", 2, 1, 50, whole=True),
            Parameter("k", "", 0.5, 0, 1),
            Parameter("j", "", 1, whole=True),
        ],
    )
    assert (whole, part, renamed) == ("Again", "Again", "Again (2)")
    with pytest.raises(SettingsError, match="called shape"):
        loaded(Parameter("shape", "", 1))
    analysis.load_scheme(type("Other", (Plain,), {"parameters": [Parameter("j", "", 0.5)]}))
    assert miss_rates([0.1], scheme="Other", j=0.3, show="exact")[0].p_miss_exact < 0.1
    assert miss_rates([0.1], scheme=part, k=0.3, show="exact")[0].p_miss_exact < 0.1
