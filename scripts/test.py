"""Set everything up, then run the tests. Arguments go to pytest."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare(development=True)
    workers = ("--numprocesses=auto", "--maxprocesses=4")
    sys.exit(environment.run_module("pytest", *workers, *sys.argv[1:], folder=environment.ROOT))
