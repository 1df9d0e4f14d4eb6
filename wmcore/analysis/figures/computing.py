"""An experiment with its results: as arrays, as a table, and as plots that a notebook shows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from wmcore.analysis.experiments import Experiment, Snapshot, fields, finish, to_csv
from wmcore.analysis.figures import drawings, gallery, overruling
from wmcore.analysis.plots import Drawing, to_svg
from wmcore.base import Array, PathLike


@dataclass(frozen=True, eq=False)
class Figure:
    """`snapshots` has the results of each of the experiment's panels."""

    experiment: Experiment = field(repr=False)
    snapshots: Sequence[Snapshot] = field(repr=False)

    def __repr__(self) -> str:
        return f"<Figure {self.experiment.title!r}: {len(self.snapshots)} panels>"

    def arrays(self, panel: int = 0) -> dict[tuple[str, str], tuple[Array, Array]]:
        """x and y of each line, by its curve's label and "theory", "exact" or "simulated".

        A density's source is followed by its hypothesis. `snapshots` also has bands and bounds.
        """
        return {
            (each.label, f"{each.source} {each.hypothesis}".strip()): (each.x, each.y)
            for each in self.snapshots[panel].series
        }

    def to_csv(self) -> str:
        """If a picture's contrast was scaled, a last column says so."""
        hosts = (gallery.used_by(each, self.experiment.pictures) for each in self.experiment.panels)
        notes = ["; ".join(gallery.caption(host) for host in own if host.sigma) for own in hosts]
        return to_csv(self.snapshots, notes=notes if any(notes) else ())

    def to_svg(self) -> str:
        return to_svg(drawings_of(self), self.experiment.title)

    _repr_svg_ = to_svg


def figure(
    name: PathLike | Experiment,
    *,
    pictures: Iterable[PathLike] = (),
    schemes: Iterable[str | type] = (),
    own_contrast: bool = False,
    run_code: bool = False,
    threads: int | None = None,
    **settings: Any,
) -> Figure:
    """Compute a preset such as "8.10" or "6.2a", a saved experiment, or an `Experiment`.

    `settings`, such as `trials=200`, overrule those of every curve. `pictures` take the places of
    its own. Each of `schemes` gets a further curve: a name, "FILE.py:Name" or an `OwnScheme` class.
    With `own_contrast`, the stand-in pictures are not scaled to the dissertation's σ. A saved
    experiment that names a scheme's file is refused unless `run_code` is true.
    """
    experiment = name if isinstance(name, Experiment) else gallery.load(name, run_code=run_code)
    own = [pictures] if isinstance(pictures, str | Path) else pictures
    added = [schemes] if isinstance(schemes, str | type) else schemes
    return computed(adapted(experiment, settings, map(Path, own), added, own_contrast), threads)


def adapted(
    experiment: Experiment,
    settings: Mapping[str, Any],
    pictures: Iterable[Path],
    schemes: Iterable[str | type],
    own_contrast: bool,
) -> Experiment:
    for scheme in schemes:
        experiment = overruling.with_rival(experiment, fields.scheme_named(scheme))
    changes = fields.with_scheme_loaded(settings)
    panels = [overruling.with_overruling(panel, changes) for panel in experiment.panels]
    experiment = gallery.with_pictures(replace(experiment, panels=panels), list(pictures))
    return gallery.with_contrast(experiment, own=True) if own_contrast else experiment


def computed(experiment: Experiment, threads: int | None = None) -> Figure:
    hosts = gallery.Pictures(experiment.pictures)
    return Figure(experiment, [finish(each, hosts, threads=threads) for each in experiment.panels])


def drawings_of(figure: Figure) -> list[Drawing]:
    """Each panel, with a footnote that says how it was made."""
    made = []
    for panel, snapshot in zip(figure.experiment.panels, figure.snapshots, strict=True):
        drawing = drawings.panel_drawing(panel, snapshot)
        names = ", ".join(map(gallery.caption, gallery.used_by(panel, figure.experiment.pictures)))
        seeds = ", ".join(map(str, sorted({panel.values(c)["seed"] for c in panel.curves})))
        parts = [drawing.footnote, names and f"on {names}"]
        if snapshot.trials:
            parts.append(f"{snapshot.trials:,} trials in all, seed {seeds}")
        made.append(replace(drawing, footnote="; ".join(filter(None, parts))))
    return made
