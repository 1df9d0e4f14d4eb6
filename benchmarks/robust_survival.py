"""How often the robust mark's 16-byte message is read after each edit.

python benchmarks/robust_survival.py FAMILY FOLDER... [--strength S]
"""

import argparse
import statistics
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import robust_edits as edits
from PIL import Image
from robust_common import paths_in, print_table, use_one_thread, with_mark

from wmcore.marks import Key, Payload, robust
from wmcore.pictures import Picture, psnr, read, ssim, to_rgb8


def chosen_edits(name, pictures):
    if name == "hard":
        return edits.hard([Image.fromarray(to_rgb8(picture)) for picture in pictures])
    return edits.FAMILIES[name]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("edits", choices=["hard", *edits.FAMILIES])
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--strength", choices=robust.STRENGTHS, default="balanced")
    parser.add_argument("--rounds", type=int, default=1, help="keys for each picture")
    parser.add_argument("--seed", type=int, default=2007)
    options = parser.parse_args()
    use_one_thread()
    rng = np.random.default_rng(options.seed)
    pictures = [read(path) for path in paths_in(*options.folders)]
    chosen = chosen_edits(options.edits, pictures)
    outcomes, seconds, fidelity = defaultdict(list), defaultdict(list), []
    for picture in pictures * options.rounds:
        key, payload = Key.random(rng), Payload(rng.bytes(16), is_id=True)
        marked = with_mark(picture, key, id=payload.id, strength=options.strength)
        fidelity.append((psnr(picture, marked), ssim(picture, marked)))
        image = Image.fromarray(to_rgb8(marked))
        for name, edit in chosen.items():
            copy = Picture(np.asarray(edit(image, rng)))
            start = time.process_time()
            found = robust.detect(copy, key)
            seconds[name].append(time.process_time() - start)
            outcomes[name].append(found.verdict if found.id in (None, payload.id) else "wrong")
    for table in (outcomes, seconds):
        table["**all**"] = [entry for entries in table.values() for entry in entries]
    print_table(
        ["Edit", "Read", "Damaged", "Wrong", "Median CPU s"],
        [
            (
                name,
                f"{seen.count('read')}/{len(seen)}",
                seen.count("damaged"),
                seen.count("wrong"),
                f"{statistics.median(seconds[name]):.2f}",
            )
            for name, seen in outcomes.items()
        ],
    )
    psnrs, ssims = np.transpose(fidelity)
    print(f"PSNR mean {psnrs.mean():.1f} dB, least {psnrs.min():.1f}; SSIM mean {ssims.mean():.4f}")


if __name__ == "__main__":
    main()
