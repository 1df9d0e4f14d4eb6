from .application import launch, start
from .jobs import Lane
from .lab.bench_files import export_bench
from .plotting.export import export_figure
from .state.preferences import Preferences
from .system import install_advice, missing_packages, window_obstacle
from .window import Window

__all__ = [
    "Lane",
    "Preferences",
    "Window",
    "export_bench",
    "export_figure",
    "install_advice",
    "launch",
    "missing_packages",
    "start",
    "window_obstacle",
]
