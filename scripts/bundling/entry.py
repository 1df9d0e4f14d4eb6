"""Where the bundled program starts, and so do its worker processes."""

import multiprocessing
import os
import sys

if __name__ == "__main__":
    # A worker starts before `main` could set this.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    multiprocessing.freeze_support()
    from wmstudio.cli import main, main_window

    has_console = "wmstudio-gui" not in os.path.basename(sys.executable)  # noqa: PTH119
    main() if has_console else main_window()
