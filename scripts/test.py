"""Set everything up, then run the tests.

With --lowest they run on the oldest versions that pyproject.toml allows. Other arguments go to
pytest.
"""

import sys

import environment

if __name__ == "__main__":
    environment.prepare(development=True)
    venv = environment.VENV
    if "--lowest" in sys.argv:
        sys.argv.remove("--lowest")
        environment.prepare_lowest()
        venv = environment.LOWEST_VENV
    pytest = ("pytest", "--numprocesses=auto", "--maxprocesses=4", *sys.argv[1:])
    sys.exit(environment.run_module(*pytest, venv=venv, folder=environment.ROOT))
