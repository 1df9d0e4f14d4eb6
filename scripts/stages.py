"""Write each stage of one search or trace as a picture.

    python scripts/stages.py SUSPECT -o FOLDER [--key KEY | --library FILE]

With a key it searches for the robust mark. Without, it traces, in your own library by default.
"""

import argparse
from pathlib import Path

import wmcore
from wmcore.pictures import stages


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suspect", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    secret = parser.add_mutually_exclusive_group()
    secret.add_argument("--key")
    secret.add_argument("--library", type=Path)
    options = parser.parse_args(arguments)
    with stages.writing_to(options.output):
        if options.key:
            print(wmcore.detect_file(options.suspect, options.key).verdict)
        else:
            print(wmcore.Library(options.library).trace(options.suspect).verdict)


if __name__ == "__main__":
    main()
