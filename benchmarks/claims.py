"""The dissertation's main claims, checked by measurement.

python benchmarks/claims.py [CLAIM...] [--pictures FOLDER]     (by default, the sample photos)
"""

import argparse
import math
from itertools import product
from pathlib import Path

import numpy as np
from robust_common import print_table
from scipy import optimize, stats

import wmcore
from wmcore.analysis import bit_error_rate, miss_rates, survey
from wmcore.analysis.figures import gallery
from wmcore.hosts import DOMAINS, GGD, Weibull
from wmcore.marks import Key, Settings
from wmcore.pictures import read
from wmstudio.resources import sample_pictures

ATTACKS = {"none": {}, "noise σ 5": {"noise_sigma": 5}, "JPEG 50": {"jpeg": 50}}


def table(header, rows):
    def shown(row):
        return [f"{cell:.3g}" if isinstance(cell, float) else cell for cell in row]

    print()
    print_table(header, [shown(row) for row in rows])


def misses(source, rates, **settings):
    points = miss_rates(rates, show=source, **settings)
    return np.array([getattr(point, f"p_miss_{source}") for point in points])


def peak(function):
    return optimize.minimize_scalar(lambda order: -function(order), bounds=(0.05, 8)).x


def mvr(_):
    """The MVR peaks at ξ = c; with a random watermark there is no best order (§3.2.4, §3.4)."""

    def row(host):
        random = peak(lambda xi: xi * host.moment(xi) / math.sqrt(host.moment(2 * xi)))
        return type(host).__name__, host.shape, peak(host.mvr), host.mvr(host.shape), random

    hosts = [GGD(0.5), GGD(0.69), GGD(1.0), GGD(2.0), Weibull(1.5)]
    table(["Host", "Shape", "Best ξ", "MVR there", "Best ξ, random w"], map(row, hosts))


def crossing(_):
    """ASS and MSS draw level near c = 1.3 (§3.2.5, §3.3.5)."""

    def level(error, source, **settings):
        def lead(shape):
            additive, multiplicative = (
                error(source, scheme=scheme, shape=shape, **settings)
                for scheme in ("ass-opt", "mss")
            )
            return additive - multiplicative

        return optimize.brentq(lead, 0.9, 2.5, xtol=1e-3)

    def bits(source, **settings):
        return getattr(bit_error_rate(show=source, length=100, **settings), f"p_error_{source}")

    def marks(source, **settings):
        return misses(source, [1e-3], length=1000, **settings)[0]

    rows = (
        [
            dwr,
            wnr,
            *(level(e, s, dwr=dwr, wnr=wnr) for e in (bits, marks) for s in ("theory", "exact")),
        ]
        for dwr, wnr in [(20, None), (25, None), (20, 0), (20, -14)]
    )
    table(["DWR", "WNR", "Bits: theory", "exact", "Detection: theory", "exact"], rows)


def emss(pictures):
    """EMSS beats MSS where misses are below about one half (§4.2.5)."""
    rates = np.geomspace(1e-10, 0.3, 200)

    def miss_at_crossing(**settings):
        plain, enhanced = (
            misses("simulated", rates, scheme=scheme, length=2000, dwr=20, **settings).astype(float)
            for scheme in ("mss", "emss")
        )
        return plain[np.flatnonzero(enhanced > plain)[-1]]

    def row(name, **settings):
        return [
            name,
            *(miss_at_crossing(**settings, **attack) for attack in list(ATTACKS.values())[:2]),
        ]

    rows = [row(f"GGD, c = {shape}", shape=shape, trials=40_000) for shape in (0.5, 1, 2)]
    rows.append(row("first picture", on=pictures[0], trials=20_000))
    table(["Host", "Miss rate where the ROCs cross: no attack", "noise σ 5"], rows)


def sides(_):
    """Double-sided beats single-sided, and misses nothing above 2Q(ρ) (§6.3.3, §6.6.5)."""
    rates = np.geomspace(1e-12, 0.9, 100)

    def row(wnr):
        single, double = (
            misses("exact", rates, scheme=scheme, length=1000, dwr=20, wnr=wnr)
            for scheme in ("ass-cor", "ds-ass")
        )
        worse = rates[double > single * (1 + 1e-6)]
        return wnr, f"{worse.min():.1g} to {worse.max():.1g}" if worse.size else "none"

    table(
        ["WNR", "False-alarm rates at which ds-ass is worse"],
        map(row, [None, -5, -10, -15, -20, -25]),
    )

    host, root = GGD(1.0), math.sqrt(1000) / 10 ** (25 / 20)
    barni = host.moment(0.7) / math.sqrt(host.moment(1.4))
    rows = []
    for single, double, rho in [
        ("ass-cor", "ds-ass", root),
        ("bmss", "ds-bmss", root * barni),
        ("mss", "ds-mss", root * host.mvr(1)),
    ]:
        turn = 2 * stats.norm.sf(rho)
        at = [turn / 10, turn * 1.05, turn * 2]
        both = [misses("simulated", at, scheme=s, length=1000, dwr=25) for s in (single, double)]
        rows.append([double, turn, *(f"{d:.2g} ({s:.2g})" for s, d in zip(*both, strict=True))])
    table(["Scheme", "2Q(ρ)", "Misses at a tenth of it", "at 1.05 times", "at twice"], rows)


def hir(_):
    """DS-ASS-HIR nearly equals STDM (§6.6.2)."""

    def row(length, wnr, rate):
        settings = {"length": length, "dwr": 20, "wnr": wnr}
        schemes = ("ds-ass-hir", "stdm", "ds-ass")
        return (
            length,
            wnr,
            rate,
            *(misses("exact", [rate], scheme=s, **settings)[0] for s in schemes),
        )

    cases = [
        (1000, -10, 1e-2),
        (1000, -10, 1e-3),
        (1000, -10, 1e-4),
        (2000, -10, 1e-4),
        (2000, -10, 1e-6),
        (2000, -15, 1e-3),
    ]
    table(["N", "WNR", "False alarm", "ds-ass-hir", "stdm", "ds-ass"], (row(*c) for c in cases))


def masking(pictures):
    """Under contrast masking DS-ASS is best, and Hernandez trails the correlator (§8.6)."""
    schemes = ("ds-ass", "ass-cor", "ass-opt", "cauchy", "ds-cauchy")
    shared = {"mask": "contrast", "amplitude": 0.3, "length": 2000, "trials": 2000}
    rows = []
    for name, attack in ATTACKS.items():
        found = np.array(
            [
                [
                    misses("simulated", [0.02], on=p, scheme=s, **shared, **attack)[0]
                    for s in schemes
                ]
                for p in pictures
            ]
        )
        best = np.sum(found[:, 0] <= found.min(axis=1))
        rows.append([name, *np.median(found, axis=0), f"{best} of {len(found)}"])
    table(["Attack", *schemes, "ds-ass is best"], rows)


def shares(pictures):
    """On how many pictures do the orderings of §6.7, §8.5 and §8.6 hold?"""
    noise, jpeg = ATTACKS["noise σ 5"], ATTACKS["JPEG 50"]
    light = {"mask": "luminance", "amplitude": 1}
    whole = {"mask": "contrast", "amplitude": 0.3}
    plain = [{"dwr": 25}, {"dwr": 25, "wnr": -5}, {"dwr": 25} | jpeg]
    orderings = [
        ("6.8, 6.11", "ds-ass", "ass-opt", plain),
        *(
            (figures, *pair, [masked, masked | noise, masked | jpeg])
            for figures, masked, pairs in (
                ("8.1 to 8.3", light, [("ass-opt", "ass-cor"), ("cauchy", "ass-cor")]),
                ("8.10 to 8.12", whole, [("ass-cor", "ass-opt"), ("ass-cor", "cauchy")]),
            )
            for pair in [*pairs, ("ds-ass", "ass-cor"), ("ds-cauchy", "cauchy")]
        ),
    ]

    def share(better, worse, settings):
        found = np.array(
            [
                [
                    misses(
                        "simulated", [0.02], on=p, scheme=s, length=2000, trials=4000, **settings
                    )[0]
                    for s in (better, worse)
                ]
                for p in pictures
            ]
        )
        ties = np.sum(found[:, 0] == found[:, 1])
        return f"{np.sum(found[:, 0] < found[:, 1])}" + f" ({ties} tied)" * bool(ties)

    rows = (
        [figures, f"{better} beats {worse}", *(share(better, worse, each) for each in attacks)]
        for figures, better, worse, attacks in orderings
    )
    table(["Figures", f"Of {len(pictures)} photos", "no attack", "noise", "JPEG 50"], rows)

    def errors(picture, **settings):
        return bit_error_rate(on=picture, length=100, trials=30_000, **settings).p_error_simulated

    def fitted_is_best(picture):
        others = [{"order": each, "embedding_order": each} for each in (1, 1.5)]
        found = [errors(picture, scheme="emss", rejection=0.2, **each) for each in [{}, *others]]
        return found[0] == min(found)

    def coarse_jpeg_helps(picture):
        found = [errors(picture, scheme="mss", positions="15", jpeg=q) for q in (20, 35, 50, 65)]
        return min(found[:-1]) < found[-1]

    table(
        ["Figure", "Claim", f"Of {len(pictures)} photos"],
        [
            ["5.4", "EMSS is best at the fitted order", sum(map(fitted_is_best, pictures))],
            ["5.7", "Coarser JPEG can help", sum(map(coarse_jpeg_helps, pictures))],
        ],
    )


def tails(_):
    """The statistic is Gaussian (§3.3.3)."""

    def row(shape, length):
        points = miss_rates(
            [1e-3, 1e-6, 1e-9, 1e-12],
            scheme="ass-cor",
            shape=shape,
            length=length,
            show="theory and exact",
        )
        return shape, length, *(point.p_false_alarm_of_theory for point in points)

    rows = (row(shape, length) for shape in (0.5, 1.0) for length in (100, 2000))
    table(["Shape", "N", "Meant for 1e-3", "1e-6", "1e-9", "1e-12"], rows)


def domains(pictures):
    """A multiplicative mark should do better in the DFT than in the DCT (§9.2)."""
    shared = {"host": "end-to-end", "scheme": "mss", "length": 200, "psnr": 42, "trials": 1}
    rows = []
    for name, attack in ATTACKS.items():
        found = np.array(
            [
                [
                    bit_error_rate(on=p, domain=d, **shared, **attack).p_error_simulated
                    for d in DOMAINS
                ]
                for p in pictures
            ]
        )
        wins = np.sum(found[:, 1:] < found[:, :1], axis=0)
        rows.append([name, *found.mean(axis=0), ", ".join(map(str, wins))])
    table(["Attack", *DOMAINS, f"Of {len(pictures)} photos, better than dct"], rows)


def watson(pictures):
    """Quantisation may lose its lead at equal Watson distance (§9.2)."""
    shared = {"mask": "contrast", "watson": 2, "length": 2000, "trials": 2000}
    rows = []
    for name, attack in (ATTACKS | {"noise σ 20": {"noise_sigma": 20}}).items():
        found = np.array(
            [
                [
                    misses("simulated", [0.01], on=p, scheme=s, **shared, **attack)[0]
                    for s in ("stdm", "ds-ass")
                ]
                for p in pictures
            ]
        )
        wins = np.sum(found[:, 0] < found[:, 1]), np.sum(found[:, 1] < found[:, 0])
        rows.append([name, *found.mean(axis=0), *wins])
    table(["Attack", "Misses: stdm", "ds-ass", "Pictures won: stdm", "ds-ass"], rows)


def cauchy(pictures):
    """Without contrast masking, DS-ASS is not inferior to DS-Cauchy (§8.7)."""
    shared = {"mask": "luminance", "amplitude": 1, "length": 2000, "trials": 10_000}
    stand_ins = gallery.Pictures(gallery.load("8.1").pictures)
    rows = []
    for kind, group in (("stand-ins", stand_ins), ("photos", pictures)):
        for name, attack in ATTACKS.items():
            found = np.array(
                [
                    [
                        misses("simulated", [0.01], on=p, scheme=s, **shared, **attack)[0]
                        for s in ("ds-ass", "ds-cauchy")
                    ]
                    for p in group
                ]
            )
            wins = np.sum(found[:, 0] < found[:, 1]), np.sum(found[:, 1] < found[:, 0])
            rows.append([f"{len(group)} {kind}", name, *found.mean(axis=0), *wins])
    table(
        ["On", "Attack", "Misses: ds-ass", "ds-cauchy", "Pictures won: ds-ass", "ds-cauchy"], rows
    )


def shapes(pictures):
    """Mean shapes are 1.0, 1.6 and 1.7, so MSS does best in the DFT (§9.2)."""
    surveyed = [survey.Shapes.of(each) for each in pictures]
    mean, rows = survey.means(surveyed), []

    def scores(picture, attack):
        """At 45 dB, as the mean over four keys."""
        found = dict.fromkeys(survey.DOMAINS, 0)
        for domain, seed in product(found, range(4)):
            key, settings = Key(bytes([seed]) * 32), Settings(scheme="mss", domain=domain, psnr=45)
            copy = wmcore.attack(wmcore.embed(picture, key, settings=settings).picture, *attack)
            found[domain] += wmcore.detect(copy, key, settings=settings).score / 4
        return found

    results = [[scores(each, attack) for each in pictures] for attack in ([], ["jpeg:quality=50"])]
    for domain in survey.DOMAINS:
        row = [domain, mean.by_domain[domain], sum(each.best == domain for each in surveyed)]
        for found in results:
            row += [
                np.mean([e[domain] for e in found]),
                sum(max(e, key=e.get) == domain for e in found),
            ]
        rows.append(row)
    table(
        [
            "Domain",
            "Mean shape",
            "Highest MVR on",
            "Response",
            "Best on",
            "After JPEG 50",
            "Best on",
        ],
        rows,
    )


GEOMETRY = {
    "turned by 5°": ["rotate:degrees=5"],
    "turned by 30°": ["rotate:degrees=30"],
    "cropped to 60%": ["crop:area=0.6"],
    "cropped to 36%": ["crop:area=0.36"],
    "scaled to 50%": ["resize:scale=0.5"],
    "scaled to 150%": ["resize:scale=1.5"],
}


def geometry(pictures):
    """With a template, double-sided detection may keep its lead under geometry (§9.2)."""
    keys = [Key(bytes([seed]) * 32) for seed in range(len(pictures) + 1)]
    settings, rows = Settings(scheme="ds-ass", template=True, psnr=38), []
    marked = [
        wmcore.embed(p, key, settings=settings).picture
        for p, key in zip(pictures, keys, strict=False)
    ]
    for name, steps in GEOMETRY.items():
        copies = [wmcore.attack(each, *steps, "jpeg:quality=70") for each in marked]
        right, wrong = (
            [wmcore.detect(c, key, settings=settings) for c, key in zip(copies, own, strict=False)]
            for own in (keys, keys[1:])
        )
        counts = (sum(each.detected for each in found) for found in (right, wrong))
        rows.append([name, *counts, min(each.score for each in right)])
    table(
        ["Then JPEG 70", f"Found, of {len(pictures)}", "With a wrong key", "Least response"], rows
    )

    def found(picture, scheme, steps):
        """With a mark so faint that the host matters. The share of four keys that reach 1e-3."""
        faint, count = Settings(scheme=scheme, template=True, mask="none", dwr=40), 0
        for key in keys[:4]:
            copy = wmcore.attack(wmcore.embed(picture, key, settings=faint).picture, *steps)
            count += wmcore.detect(copy, key, settings=faint, p_false_alarm=1e-3).detected
        return count / 4

    chains = {"unmoved": []} | {
        name: GEOMETRY[name] for name in (*list(GEOMETRY)[::2], "cropped to 36%")
    }
    table(
        ["A faint mark", "Found: ds-ass", "ass-cor"],
        (
            [
                name,
                *(np.mean([found(p, s, steps) for p in pictures]) for s in ("ds-ass", "ass-cor")),
            ]
            for name, steps in chains.items()
        ),
    )


def main():
    claims = {
        c.__name__: c
        for c in (
            mvr,
            crossing,
            emss,
            sides,
            hir,
            masking,
            shares,
            cauchy,
            tails,
            shapes,
            domains,
            geometry,
            watson,
        )
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("claims", nargs="*", help=", ".join(claims))
    parser.add_argument("--pictures", type=Path)
    arguments = parser.parse_args()
    paths = sorted(arguments.pictures.glob("*.png")) if arguments.pictures else sample_pictures()
    pictures = [read(path) for path in paths]
    for name in arguments.claims or claims:
        print(f"\n{name}: {claims[name].__doc__}")
        claims[name](pictures)


if __name__ == "__main__":
    main()
