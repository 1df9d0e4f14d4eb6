import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wmcore.analysis import Curve, Experiment, Panel, Sweep, finish, to_csv
from wmcore.analysis.experiments.fields import FIELDS
from wmcore.base.errors import SettingsError, WatermarkError
from wmcore.pictures import read

HEAD = 'format = "wmstudio-experiment"\nversion = 1\n'


@pytest.fixture(scope="module")
def stored(fixtures):
    return fixtures / "experiment" / "v1"


def test_a_written_file_of_version_1_means_what_it_did(stored):
    experiment = Experiment.load(stored / "written.toml")
    assert experiment.title == "Größe ξ"
    roc, bits, mvr = (finish(panel) for panel in experiment.panels)
    assert [series.label for series in roc.series] == ["noisy", "ass-cor, a 2"]
    assert list(bits.series[1].x) == [100, 200, 400]
    assert bits.series[1].y == pytest.approx(stats.norm.sf([2, 8**0.5, 4]))
    assert bits.series[0].y[0] == pytest.approx(stats.norm.sf(10 / (100 + 10**0.5) ** 0.5))
    assert mvr.series[0].y == pytest.approx([0.707, 0.655], abs=1e-3)


def test_a_saved_file_of_version_1_opens_whole_and_runs(stored, samples, tmp_path):
    experiment = Experiment.load(stored / "saved.toml")
    first = experiment.panels[0]
    values = first.values(first.curves[0])
    assert (values["wnr"], values["rejection"], values["seed"]) == (None, 0.5, 7)
    experiment.save(tmp_path / "again.toml")
    assert Experiment.load(tmp_path / "again.toml") == experiment
    for panel in experiment.panels:
        snapshot = finish(panel, [read(samples / "chelsea.png")])
        assert {series.curve for series in snapshot.series} == set(range(len(panel.curves)))


@given(st.text(max_size=30), st.floats(-20, 80))
def test_saving_and_loading_changes_nothing(tmp_path, text, dwr):
    experiment = Experiment([Panel([Curve({"dwr": dwr}, text)], title=text)], text, text)
    experiment.save(tmp_path / "one.toml", overwrite=True)
    assert Experiment.load(tmp_path / "one.toml") == experiment


def test_saving_never_overwrites_unasked(tmp_path):
    (tmp_path / "one.toml").write_text("mine")
    with pytest.raises(WatermarkError, match="exists"):
        Experiment().save(tmp_path / "one.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_notepad_saves_it(stored, tmp_path, encoding):
    text = (stored / "written.toml").read_text("utf-8")
    (tmp_path / "one.toml").write_text(text, encoding, newline="\r\n")
    assert Experiment.load(tmp_path / "one.toml") == Experiment.load(stored / "written.toml")


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "lacks the line"),
        (HEAD + "curves = [", "not valid TOML"),
        (HEAD.replace("1", "5"), "newer"),
        (HEAD + "colour = 1", "no entry 'colour'"),
        (HEAD + "title = 3", "title must be text"),
        (HEAD + "panels = []", "1 to 12"),
        (HEAD + "panels = [1]", "must be a table"),
        (HEAD + "curves = 'mss'", "curves must be a list"),
        (HEAD + "curves = ['mss']", "must be a table"),
        (HEAD + "settings = 1", "must be a table"),
        (HEAD + "settings.dwr = nan", "dwr must be a number"),
        (HEAD + "settings.lenght = 10", "no setting 'lenght'"),
        (HEAD + "settings.length = ''", "length must be"),
        (HEAD + "curves = [{scheme = 'mss', rejection = 1}]", "no parameter rejection"),
        (HEAD + "quantity = 'miss'", "needs a sweep"),
        (HEAD + "sweep = {name = 'dwr', values = [1]}", "takes no sweep"),
        (HEAD + "sweep = {name = 'scheme', values = [1]}", "no setting to sweep"),
        (HEAD + "sweep = {name = 'dwr', start = 1}", "a start and a stop"),
        (HEAD + "sweep = {name = 'dwr', start = 1, stop = 2, count = 1e9}", "1 to 200"),
        (HEAD + "sweep = {name = 'dwr', values = [0, 1], log = true}", "above zero"),
    ],
)
def test_a_damaged_file_names_itself_and_the_cause(tmp_path, text, reason):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(WatermarkError, match=rf"bad\.toml.*{reason}"):
        Experiment.load(tmp_path / "bad.toml")


VALUES = [
    "1",
    "-1",
    "0.5",
    "1e400",
    "true",
    "''",
    "'mss'",
    "[]",
    "[1]",
    "[[1]]",
    "{}",
    "[{}]",
    "1979-05-27",
    "9" * 400,
]


@pytest.mark.parametrize("value", VALUES)
def test_no_value_anywhere_gets_past_as_another_error(tmp_path, value):
    places = [f"{key} = {value}" for key in ("title", "quantity", "sweep", "curves", "panels")]
    places += [f"curves = [{{{name} = {value}}}]" for name in (*FIELDS, "label", "order")]
    sweep = {"name": "'dwr'", "start": "1", "stop": "2", "count": "2", "log": "false"}
    for key in (*sweep, "values"):
        entries = ({"name": "'dwr'"} if key == "values" else sweep) | {key: value}
        places.append(
            "quantity = 'miss'\n" + "".join(f"sweep.{k} = {v}\n" for k, v in entries.items())
        )
    refused = 0
    for place in places:
        (tmp_path / "odd.toml").write_text(HEAD + place)
        try:
            Experiment.load(tmp_path / "odd.toml")
        except WatermarkError:
            refused += 1
    assert refused > 10


def test_a_new_strength_replaces_the_old_one():
    panel = Panel(settings={"dwr": 25, "wnr": 0}).with_settings(amplitude=1, noise_sigma=2)
    assert panel.settings == {"amplitude": 1, "noise_sigma": 2}


def test_a_new_scheme_drops_parameters_that_it_lacks():
    curve = Curve({"scheme": "emss", "order": 1, "rejection": 1}).with_settings(scheme="mss")
    assert curve.settings == {"scheme": "mss", "order": 1}


def test_forms_get_only_the_settings_that_matter():
    panel = Panel([Curve({"scheme": "emss"})], {"host": "weibull"})
    names = {parameter.name for parameter in panel.parameters(panel.curves[0])}
    assert {"scale", "rejection", "wnr"} <= names
    assert not names & {"sigma", "mask", "chain", "exponent"}
    assert {"rejection", "dwr"} <= {parameter.name for parameter in panel.sweepable()}


def test_sweeps_of_the_length_stay_even():
    assert Sweep.between("length", 10, 25, 4).values == (10, 16, 20, 24)
    with pytest.raises(SettingsError, match="length must be"):
        Sweep.between("length", 0, 10)


def test_csv_holds_every_point_and_no_formula():
    panel = Panel([Curve({"scheme": "ds-ass"}, '=1+1,"x"')], {"trials": 500}, title="@a")
    snapshot = finish(panel)
    rows = list(csv.DictReader(io.StringIO(to_csv([snapshot]))))
    assert [float(row["y"]) for row in rows] == pytest.approx(
        [y for s in snapshot.series for y in s.y]
    )
    assert {(row["panel"], row["curve"]) for row in rows} == {("'@a", '\'=1+1,"x"')}
    assert (rows[0]["bound"], rows[-1]["bound"], rows[-1]["low"]) == ("", "1", "0")


def test_a_label_leaves_out_settings_without_effect():
    curve = Curve({"scheme": "mss", "shape": 0.7, "order": 1})
    assert Panel([curve]).label(curve) == "mss, shape 0.7, ξ 1"
    assert Panel([curve], {"host": "picture"}).label(curve) == "mss, ξ 1"
