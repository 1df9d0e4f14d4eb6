"""Set everything up, then open the window. Arguments go to `wmstudio`."""

import sys

import environment

if __name__ == "__main__":
    environment.prepare(development=False)
    sys.exit(environment.run_module("wmstudio", *sys.argv[1:]))
