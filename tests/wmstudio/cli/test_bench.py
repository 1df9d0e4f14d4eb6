import csv
import io
from pathlib import Path

import numpy as np
import pikepdf
import pytest
from PIL import Image
from scipy import stats

from wmcore import Picture
from wmcore.analysis import run_bench
from wmcore.analysis.bench.edits import attacked, named_chain

MARKERS = """
import os
import numpy as np

def pattern(pixels, seed):
    return np.random.default_rng(seed).choice([-3, 3], pixels.shape[:2])[..., None]

class Noise:
    def embed(self, pixels, seed):
        print("chatter")
        return (pixels + pattern(pixels, seed)).clip(0, 255).astype(np.uint8)

    def score(self, pixels, seed):
        return float(np.mean(np.diff(pixels.astype(float), axis=0) * pattern(pixels, seed)[1:]))

class Blind(Noise):
    def score(self, pixels, seed):
        return 1.0

class Guessing(Noise):
    def score(self, pixels, seed):
        return np.random.random()

class Fussy(Noise):
    def embed(self, pixels, seed):
        if len(pixels) == 97:
            raise ValueError("<b>odd</b>")
        return super().embed(pixels, seed)

class Dying(Noise):
    def embed(self, pixels, seed):
        if len(pixels) == 97:
            os._exit(3)
        return super().embed(pixels, seed)

class Unkeyed(Noise):
    def embed(self, pixels, seed):
        return super().embed(pixels, 0)

    def score(self, pixels, seed):
        return super().score(pixels, 0)

class Bits(Noise):
    def bits(self, seed):
        return [0, 1, 1, 0]

    def read(self, pixels, seed):
        return [-1, 1, 1, 1]

class GivingUp(Bits):
    def read(self, pixels, seed):
        raise ValueError("no sync")

class Backwards(Noise):
    def score(self, pixels, seed):
        return -super().score(pixels, seed)

class Lowest:
    # Sixteen bits, in the lowest bits of the first pixels.

    def bits(self, seed):
        return np.random.default_rng(seed).integers(2, size=16, dtype=np.uint8)

    def embed(self, pixels, seed):
        pixels[0, :16, 0] = pixels[0, :16, 0] & 254 | self.bits(seed)
        return pixels

    def read(self, pixels, seed):
        return pixels[0, :16, 0] & 1

    def score(self, pixels, seed):
        return np.mean(self.read(pixels, seed) == self.bits(seed))

class Cheating(Lowest):
    def read(self, pixels, seed):
        return self.bits(seed)

def wipe(pixels, seed):
    return np.zeros_like(pixels[:50])

class Floats(Noise):
    def embed(self, pixels, seed):
        return pixels / 255
"""


@pytest.fixture
def bench(wmstudio):
    Path("set").mkdir()
    for number, mode in enumerate(("RGB", "L", "RGBA")):
        Image.open("a.png").crop((0, 0, 128, 96 + number)).convert(mode).save(f"set/{number}.png")
    Path("mine.py").write_text(MARKERS)
    return lambda options: wmstudio(f"bench set --json {options}")


def test_only_what_is_named_runs_and_none_is_always_an_attack(bench):
    result = bench("--marker mine.py:Noise --marker mine.py:Blind --attack flip")
    found = {(row["marker"], row["attack"]): row for row in result.rows}
    assert list(found) == [(m, a) for m in ("Noise", "Blind") for a in ("none", "flip")]
    assert [found[name, "none"]["auc"] for name in ("Noise", "Blind")] == [1, 0.5]
    assert found["Noise", "flip"]["auc"] == pytest.approx(0.5, abs=0.25)
    assert found["Noise", "none"]["psnr"] == pytest.approx(20 * np.log10(255 / 3), abs=0.3)
    loose, strict, unknown = found["Noise", "none"]["detection"]
    assert (loose["rate"], strict["rate"], unknown["rate"]) == (1, 1, None)
    assert loose["interval"][0] == pytest.approx(stats.binomtest(12, 12).proportion_ci().low)
    assert [found[name, "none"]["independent"] for name in ("Noise", "Blind")] == [108, 3]
    assert [found[name, "none"]["auc_wrong_key"] for name in ("Noise", "Blind")] == [1, 0.5]
    assert found["Blind", "none"]["detection"][0]["rate"] is None


def test_one_seed_gives_one_result_on_any_number_of_cores(bench):
    def areas(options):
        return [row["auc"] for row in bench(f"--marker mine.py:Guessing {options}").rows]

    assert areas("--jobs 1") == areas("--jobs 2") != areas("--seed 1")


@pytest.mark.parametrize("name", ["Fussy", "Dying"])
def test_a_failure_costs_only_its_picture(bench, name):
    result = bench(f"--marker mine.py:{name} --scheme ds-ass --attack none -o report.html")
    assert result.code == 0
    assert [(row["pictures"], row["failures"]) for row in result.rows] == [(3, 0), (2, 1)]
    assert "1.png" in result.err
    page = Path("report.html").read_text(encoding="utf-8")
    assert all(part in page for part in ("<table", "<svg", "data:image/png", "1.png"))
    assert not any(part in page for part in ("<b>", "http:", "https:", "<script"))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--marker mine.py", "FILE.py:Class"),
        ("--marker none.py:A", "Cannot read"),
        ("--marker mine.py:Other", "no class Other"),
        ("--marker mine.py:pattern", "must be a class"),
        ("--marker mine.py:Floats", "must return uint8"),
        ("--attack mine.py:erase", "no function erase"),
        ("--attack mine.py:np", "must be a function"),
        ("--template", "other than robust"),
        ("--psnr 5", "from 20 to 70"),
        ("--attack jpg", "no attack"),
        ("-o report.doc", ".html"),
        ("--sweep jpeg:quality=50", "needs a range"),
        ("--sweep jpeg:quality=90..", "two ends"),
        ("--sweep jpeg:quality=90..0", "from 1 to 100"),
        ("--sweep jpeg:quality=90..10 --steps 1", "from 2 to 100"),
        ("--attack jpeg:quality=90..10", "as a sweep"),
        ("--steps 3", "for a sweep"),
        ("--suite wave", "waves"),
        ("--pfa 2", "to 0.5"),
    ],
)
def test_mistakes_are_named(bench, options, cause):
    result = bench(options)
    assert result.code == 2
    assert cause in result.err


def test_python_takes_a_class_and_the_auc_is_mann_and_whitneys(bench):
    class Coarse:
        def embed(self, pixels, seed):
            return pixels | 1

        def score(self, pixels, seed):
            return seed % 4 + int(pixels.min() % 2 and (pixels & 1).all())

    (row,) = run_bench("set", markers=[Coarse], attacks=[]).rows
    pairs = row.marked_scores.size * row.unmarked_scores.size
    assert row.auc == stats.mannwhitneyu(row.marked_scores, row.unmarked_scores).statistic / pairs
    assert row.auc == pytest.approx(np.trapezoid(*row.roc()[::-1]))


def test_python_and_the_command_list_and_seed_alike(bench):
    Path("set/@eaDir").mkdir()
    for name in ("10.png", "9.png", "no extension", "@eaDir/thumbnail.png"):
        Image.new("RGB", (64, 64), (len(name) * 9, 90, 200)).save(f"set/{name}", "PNG")
    (printed,) = bench("--marker mine.py:Guessing --attack none --seed 5").rows
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    (row,) = run_bench("set", markers=["mine.py:Guessing"], attacks=[], seed=5, threads=1).rows
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002
    assert (printed["auc"], printed["psnr"]) == (row.auc, row.to_dict()["psnr"])
    assert row.marked_scores.size == 6 * 2


def test_a_marker_that_ignores_its_seed_supports_no_rate_and_fails_against_wrong_keys(bench):
    (row,) = bench("--marker mine.py:Unkeyed --attack none").rows
    assert (row["auc"], row["auc_wrong_key"], row["independent"]) == (1, 0.5, 3)
    assert [each["rate"] for each in row["detection"]] == [None] * 3


def test_bit_accuracy_of_theirs_and_ours(bench, wmstudio):
    theirs = bench(
        "--marker mine.py:Bits --marker mine.py:Noise --marker mine.py:GivingUp --attack none"
    ).rows
    assert [(row["bit_accuracy"], row["auc"]) for row in theirs] == [(0.75, 1), (None, 1), (0.5, 1)]
    schemes = "--scheme robust --scheme stdm --scheme ds-ass"
    rows = wmstudio(f"bench a.png {schemes} --attack mine.py:wipe --keys 2 --tries 1 --json").rows
    guessed = pytest.approx(0.5, abs=0.12)
    assert [row["bit_accuracy"] for row in rows] == [1, guessed, 1, guessed, None, None]


def test_marks_are_scaled_to_each_psnr_and_reported_as_curves(bench):
    options = "--marker mine.py:Noise --scheme ass-cor --attack noise:sigma=30 --psnr 35 --psnr 58"
    rows = bench(f"{options} -o a.html -o a.csv").rows
    assert [row["psnr"] for row in rows] == pytest.approx(
        [row["target_psnr"] for row in rows], abs=0.15
    )
    areas = {
        (row["marker"], row["target_psnr"]): row["auc"] for row in rows if row["attack"] != "none"
    }
    assert areas["Noise", 35] == 1 > areas["Noise", 58]
    assert "Survival against distortion" in Path("a.html").read_text(encoding="utf-8")
    with Path("a.csv").open(encoding="utf-8") as file:
        table = list(csv.DictReader(file))
    assert [float(line["auc"]) for line in table] == [row["auc"] for row in rows]
    ends = [(line["rate_at_0.1"], line["rate_at_0.001"]) for line in (table[0], table[4])]
    assert ends == [("1.0", "1.0"), ("1.0", "")]


def test_an_own_attack_may_lie_in_a_folder_with_spaces_and_be_one_step_of_a_chain(bench):
    Path("my + work").mkdir()
    Path("my + work/a.py").write_text(MARKERS)
    _, chain = named_chain("flip my + work/a.py:wipe + negative")
    assert np.all(
        attacked(Picture(np.full((80, 60, 3), 9, np.uint8)), chain, 0) == np.full((50, 60, 3), 255)
    )


@pytest.mark.parametrize(
    ("options", "attacks"),
    [
        ("--sweep jpeg:quality=90..10", [f"jpeg:quality={q}" for q in (90, 70, 50, 30, 10)]),
        (
            "--sweep blur:sigma=0.5..1.5 --steps 3 --attack flip",
            ["flip", "blur:sigma=0.5", "blur:sigma=1", "blur:sigma=1.5"],
        ),
    ],
)
def test_a_sweep_gives_the_rows_of_plain_attacks_in_place_of_the_usual_ones(
    bench, options, attacks
):
    rows = bench(f"--marker mine.py:Noise {options}").rows
    assert [row["attack"] for row in rows] == ["none", *attacks]
    _, plain = bench(f"--marker mine.py:Noise --attack {attacks[-1]}").rows
    assert (rows[-1]["auc"], rows[-1]["detection"]) == (plain["auc"], plain["detection"])


def test_the_suite_runs_from_a_fifth_of_each_range_to_all_of_it(bench):
    rows = bench("--marker mine.py:Blind --suite waves --keys 1 --tries 1").rows[1:]
    values = np.reshape([float(row["attack"].partition("=")[2]) for row in rows], (8, 5))
    ranges = [(0, 45), (1, 0.5), (0, 0.25), (1, 2), (1, 2), (0, 20), (0, 25.5), (90, 10)]
    assert values == pytest.approx(np.array([np.linspace(*each, 6)[1:] for each in ranges]))
    assert all(row["pictures"] == 3 and row["attacked_psnr"] < 40 for row in rows)


def test_the_attacked_psnr_is_against_the_marked_picture_and_needs_the_same_size(bench):
    class Darker:
        def embed(self, pixels, seed):
            return pixels // 2

        def score(self, pixels, seed):
            return 0

    attacks = ["jpeg:quality=30", "resize:scale=0.5"]
    _, coded, resized = run_bench(["a.png"], markers=[Darker], attacks=attacks).rows
    marked = np.asarray(Image.open("a.png")) // 2
    Image.fromarray(marked).save(file := io.BytesIO(), "JPEG", quality=30)
    error = np.mean(np.square(np.asarray(Image.open(file), float) - marked))
    assert coded.attacked_psnr == pytest.approx(10 * np.log10(255**2 / error))
    assert resized.attacked_psnr is None


def test_each_rate_says_how_its_threshold_was_set(bench):
    field = "--scheme ds-ass --marker mine.py:Lowest --marker mine.py:Noise"
    result = bench(f"{field} --attack none --pfa 0.05 --pfa 1e-4 --pfa 1e-6")
    assert [each["p_false_alarm"] for each in result.rows[0]["detection"]] == [0.05, 1e-4, 1e-6]
    assert [
        [(each["basis"], each["rate"]) for each in row["detection"]] for row in result.rows
    ] == [
        [("measured", 1), ("bound", 1), ("bound", 1)],
        # Sixteen bits are all right by chance once in 65,536 times.
        [("measured", 1), ("bits", 1), ("bits", None)],
        [("measured", 1), ("measured", None), ("measured", None)],
    ]
    assert "independent, fair bits" in result.err
    assert "not fair" not in result.err
    assert "not fair" in bench("--marker mine.py:Cheating --attack none").err


def test_each_marker_is_tested_against_the_earlier_ones_and_a_backward_score_is_named(bench):
    markers = " ".join(f"--marker mine.py:{name}" for name in ("Noise", "Blind", "Backwards"))
    result = bench(f"{markers} --attack none")
    assert [[(e["marker"], e["difference"]) for e in row["versus"]] for row in result.rows] == [
        [],
        [("Noise", -0.5)],
        [("Noise", -1), ("Blind", -0.5)],
    ]
    assert [bool(row["warnings"]) for row in result.rows] == [False, False, True]
    assert "runs backwards" in result.err
    inverted = bench("--marker mine.py:Noise --attack negative")
    assert (inverted.rows[1]["auc"], "backwards" in inverted.err) == (0, False)


def test_a_paper_gets_tables_and_figures_at_a_journals_width(bench, qapp):
    options = "--marker mine.py:Noise --scheme ds-ass --sweep jpeg:quality=90..10 --pfa 0.1"
    rows = bench(f"{options} -o a.tex -o a.pdf --size one-column").rows
    lines = Path("a.tex").read_text(encoding="ascii").splitlines()
    found, areas, _ = (line for line in lines if "JPEG, quality 10" in line)
    harshest = [row for row in rows if row["attack"] == "jpeg:quality=10"]
    for row, *cells in zip(harshest, found.split("&")[1:], areas.split("&")[1:], strict=True):
        assert float(cells[0].split()[0]) == round(100 * row["detection"][0]["rate"])
        assert float(cells[1].split()[0]) == pytest.approx(row["auc"], abs=5e-4)
    with pikepdf.open("a.pdf") as document:
        widths = [float(page.mediabox[2]) / 72 * 25.4 for page in document.pages]
    assert len(widths) >= 3
    assert widths == pytest.approx([88.9] * len(widths), abs=0.3)
