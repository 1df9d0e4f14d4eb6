"""Build a program that needs no Python, for the system that this runs on, and an archive of it.

It appears as DIST/wmstudio/wmstudio, and is tried before the archive is made.
"""

import argparse
import sys
from pathlib import Path

import environment

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path("dist"), metavar="DIST")
    output = str(parser.parse_args().output.absolute())
    environment.prepare_bundling()
    scripts = Path(__file__).resolve().parent
    sys.exit(
        environment.run_module("bundling", output, venv=environment.BUNDLE_VENV, folder=scripts)
    )
