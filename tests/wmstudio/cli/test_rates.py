import json

import pytest

from wmstudio.cli.app import main


@pytest.fixture
def command(capsys):
    def run(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *map(str, more)])
        return stop.value.code, *capsys.readouterr()

    return run


def test_roc_prints_one_object(command):
    code, out, err = command(
        "roc --scheme ass-cor --host ggd:shape=1,sigma=10 -n 1000 --dwr 20 "
        "--trials 20000 --seed 3 --pfa 0.1,0.01 --json"
    )
    result = json.loads(out)
    assert (code, err, result["trials"]) == (0, "", 20_000)
    point = result["points"][1]
    assert point["p_false_alarm"] == 0.01
    assert (point["p_miss_theory"], point["p_miss_exact"]) == pytest.approx(
        (0.202, 0.202), abs=1e-3
    )
    assert 0.17 < point["interval"][0] < point["p_miss_simulated"] < point["interval"][1] < 0.24


def test_curves_that_do_not_exist_are_null(command):
    _, out, _ = command(
        "roc --scheme ds-mss --host weibull:shape=1.5,scale=0.05 -n 100 "
        "--wnr -10 --trials 500 --pfa 0.1 --json"
    )
    (point,) = json.loads(out)["points"]
    assert point["p_miss_theory"] is point["p_miss_exact"] is None
    assert 0 < point["p_miss_simulated"] < 1


def test_no_miss_is_printed_as_a_bound(command):
    _, out, _ = command("roc --scheme ds-ass --trials 1000 --pfa 0.1")
    assert "< 0.0037" in out


def test_ber_takes_a_schemes_parameter(command):
    _, out, _ = command("ber --scheme ass-opt -n 100 --dwr 20 --trials 20000 --set order=2 --json")
    result = json.loads(out)
    assert result["p_error_theory"] == pytest.approx(0.15866, abs=1e-4)
    assert result["p_error_simulated"] == pytest.approx(0.158, abs=0.01)


@pytest.mark.parametrize("mode", ["--trials 300 --jpeg 50", "--trials 1 --attack jpeg:quality=70"])
def test_a_picture_as_the_host(command, samples, mode):
    code, out, _ = command(
        f"ber --scheme stdm --dwr 10 {mode} --json --host", samples / "chelsea.png"
    )
    assert code == 0
    assert json.loads(out)["p_error_simulated"] < 0.2


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("roc --scheme ds-ass --host weibull", "additive"),
        ("roc --scheme mss --host ggd:c=1", "shape, sigma"),
        ("roc --scheme mss --host laplace:sigma=1", "no host"),
        ("roc --scheme mss --host missing.png", "no such file"),
        ("roc --scheme mss --pfa 0.1,x", "must be a number"),
        ("roc --scheme mss --trials 0", "trials must be"),
        ("roc --scheme robust", "needs pixels"),
        ("ber --scheme ds-ass", "carries no bits"),
    ],
)
def test_impossible_requests_get_one_sentence(command, line, reason):
    code, out, err = command(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert reason in err
