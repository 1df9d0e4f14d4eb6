"""The outcome of a whole bench."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from wmcore.analysis.bench import drawings, report
from wmcore.analysis.bench.heats import Heat, Measured
from wmcore.analysis.bench.rows import BenchRow, row_of
from wmcore.analysis.plots import to_svg


@dataclass(frozen=True, eq=False)
class BenchResult:
    """`examples` has, for each marker, small picture files by their titles."""

    rows: tuple[BenchRow, ...]
    pictures: tuple[str, ...]
    seed: int
    examples: Mapping[str, Mapping[str, bytes]] = field(repr=False)

    @classmethod
    def of(cls, jobs: Sequence[Heat], measured: Sequence[Measured]) -> "BenchResult":
        by_marker: dict[tuple[str, float | None], list[tuple[Heat, Measured]]] = {}
        for heat, result in zip(jobs, measured, strict=True):
            by_marker.setdefault((heat.entrant.name, heat.entrant.psnr), []).append((heat, result))
        rows = [
            row_of(name, a, done) for (name, _), done in by_marker.items() for a in jobs[0].attacks
        ]
        examples = {
            drawings.label_of(name, psnr): next(
                (result.examples for _, result in done if result.examples), {}
            )
            for (name, psnr), done in by_marker.items()
        }
        names = {heat.number: heat.picture.name for heat in jobs}
        return cls(tuple(rows), tuple(names.values()), jobs[0].seed, examples)

    def to_html(self) -> str:
        """A page that needs no other file: tables, ROC curves and examples."""
        return report.page_of(self.rows, self.pictures, self.seed, self.examples)

    def to_csv(self) -> str:
        """A line for each row."""
        return report.table_of(self.rows)

    def to_svg(self) -> str:
        """Survival against distortion, if there are several PSNRs, and the ROC curves."""
        return to_svg([*drawings.survivals(self.rows), *drawings.rocs(self.rows)])

    _repr_svg_ = to_svg
