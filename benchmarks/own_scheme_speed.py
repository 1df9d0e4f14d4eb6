"""CPU milliseconds in which a user's scheme embeds and detects, beside those of ours.

python benchmarks/own_scheme_speed.py FOLDER
"""

import argparse
import time
from pathlib import Path

import numpy as np
from robust_common import paths_in, print_table, use_one_thread

import wmcore
from wmcore.analysis import OwnScheme, load_scheme
from wmcore.marks import Key

EXAMPLE = f"{Path(__file__).parent.parent}/docs/examples/own_scheme.py:Mine"
STRENGTHS = {"preset": {}, "PSNR 45": {"psnr": 45}, "DWR 20": {"dwr": 20}}


class Signs(OwnScheme):
    """The manual's scheme, which does not say that it is elementwise."""

    def embed(self, host, w):
        return host + self.amplitude * w

    def terms(self, received, w):
        return np.sign(received) * w


class Likelihood(Signs):
    """A detector that needs the embedder's amplitude."""

    def terms(self, received, w):
        return np.abs(received) - np.abs(received - self.amplitude * w)


def milliseconds(function, *arguments, **options):
    """The least of three runs."""
    runs = []
    for _ in range(3):
        start = time.process_time()
        function(*arguments, **options)
        runs.append(time.process_time() - start)
    return 1000 * min(runs)


def times_of(picture, key, settings):
    marked = wmcore.embed(picture, key, settings=settings).picture
    return (
        milliseconds(wmcore.embed, picture, key, settings=settings),
        milliseconds(wmcore.detect, marked, key, settings=settings),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    use_one_thread()
    pictures = [wmcore.read(path) for path in paths_in(parser.parse_args().folder)]
    key, rows = Key.random(np.random.default_rng(2007)), []
    for name in ("ass-cor", "ds-ass", "ass-opt", *map(load_scheme, (EXAMPLE, Signs, Likelihood))):
        rows.append([name])
        for strength in STRENGTHS.values():
            settings = wmcore.Settings(scheme=name, **strength)
            times = np.median([times_of(each, key, settings) for each in pictures], axis=0)
            rows[-1].append("{:.1f}, {:.1f}".format(*times))
    print_table(["Embed, detect", *STRENGTHS], rows)


if __name__ == "__main__":
    main()
