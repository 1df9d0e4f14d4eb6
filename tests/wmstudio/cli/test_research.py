"""`survey`, a template and a scheme of one's own, from the command line."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image


def test_noise_has_the_shapes_of_theory(wmstudio):
    Path("set").mkdir()
    noise = np.random.default_rng(0).normal(128, 20, (1024, 1024)).round().astype(np.uint8)
    Image.fromarray(noise).save("set/noise.png")
    Image.new("L", (200, 200), 90).save("set/plain.png")
    result = wmstudio("survey set --json")
    fitted, flat = result.rows
    # Gaussian coefficients have c = 2, and their magnitudes follow Rayleigh's law.
    assert [fitted[f"shape_{n}"] for n in ("dct", "full_dct", "dft")] == pytest.approx(
        [2] * 3, abs=0.08
    )
    assert (fitted["mvr_dct"], fitted["best_domain"]) == (fitted["shape_dct"] ** 0.5, "dft")
    assert (result.code, "too flat" in flat["error"]) == (2, True)
    assert "Mean" in wmstudio("survey set").out


def test_a_template_from_embed_to_detect(wmstudio):
    options = "--key k --scheme ds-ass --template"
    assert wmstudio(f"embed a.png -o b.png {options}").code == 0
    Image.open("b.png").rotate(8, Image.Resampling.BICUBIC).save("c.jpg", quality=80)
    (found,) = wmstudio(f"detect c.jpg --json {options}").rows
    assert (found["detected"], found["undone"]) == (True, "rotated 8°")
    assert wmstudio("detect c.jpg --key k --scheme ds-ass").code == 1


def test_an_own_scheme_wherever_one_is_named(wmstudio, examples):
    shutil.copy(examples / "own_scheme.py", "own.py")
    mine = "--scheme own.py:Mine"
    assert wmstudio(f"roc {mine} --trials 500 --set knee=1 --json").rows[0]["trials"] == 500
    assert 0 < wmstudio(f"ber {mine} --trials 500 --json").rows[0]["p_error_simulated"] < 0.3
    assert wmstudio(f"figure 6.2a {mine} --trials 300 -o f.csv").code == 0
    with Path("f.csv").open(encoding="utf-8") as file:
        assert {"Mine", "ds-ass"} <= {row["scheme"] for row in csv.DictReader(file)}
    (row,) = wmstudio(f"bench a.png {mine} --attack none --keys 2 --tries 3 --json").rows
    assert (row["marker"], row["auc"], row["bit_accuracy"]) == ("Mine", 1, 1)


def test_figure_runs_no_file_that_only_an_experiment_names(wmstudio, examples):
    code = (examples / "own_scheme.py").read_text("utf-8") + "\nopen('ran', 'w').close()\n"
    Path("own.py").write_text(code, "utf-8")
    text = 'format = "wmstudio-experiment"\nversion = 3\ncurves = [{ scheme = "own.py:Mine" }]'
    Path("e.toml").write_text(text)
    refused = wmstudio("figure e.toml --trials 100 -o f.csv")
    assert (refused.code, "--run-code" in refused.err, Path("ran").exists()) == (2, True, False)
    assert wmstudio("figure e.toml --trials 100 -o f.csv --run-code").code == 0


def test_an_export_records_the_contrast_of_a_stand_in(wmstudio):
    def contrast(options):
        result = wmstudio(f"figure 6.11a --trials 100 -o f.csv --overwrite {options}")
        record = json.loads(Path("f.csv.json").read_text())
        return record["panels"][0]["pictures"][0]["contrast"], "contrast cut" in result.err

    (factor, is_said), own = contrast(""), contrast("--own-contrast")
    assert (0.24 < factor < 0.58, is_said, own) == (True, True, (1, False))
