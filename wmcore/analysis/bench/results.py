"""The outcome of a whole bench."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from wmcore.analysis.bench import drawings, report, tables, tex
from wmcore.analysis.bench.heats import Heat
from wmcore.analysis.bench.rows import BenchRow, row_of
from wmcore.analysis.bench.scores import Measured
from wmcore.analysis.bench.sweeps import Sweep
from wmcore.analysis.plots import to_svg


@dataclass(frozen=True, eq=False)
class BenchResult:
    """`examples` has, for each marker, small picture files by their titles."""

    rows: tuple[BenchRow, ...]
    pictures: tuple[str, ...]
    seed: int
    examples: Mapping[str, Mapping[str, bytes]] = field(repr=False)
    _sweeps: tuple[Sweep, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, jobs: Sequence[Heat], measured: Sequence[Measured]) -> "BenchResult":
        """The first heats of a plan give the rows that they have begun."""
        by_marker: dict[tuple[str, float | None], dict[str, list[tuple[Heat, Measured]]]] = {}
        shown: dict[str, dict[int, dict[str, bytes]]] = {}
        for heat, result in zip(jobs, measured, strict=True):
            name, psnr = heat.entrant.name, heat.entrant.psnr
            by_attack = by_marker.setdefault((name, psnr), {})
            for attack in heat.attacks:
                by_attack.setdefault(attack, []).append((heat, result))
            by_picture = shown.setdefault(tables.label_of(name, psnr), {})
            if result.examples:
                by_picture.setdefault(heat.number, {}).update(result.examples)
        rows, rivals = [], dict[tuple[float | None, str], list[BenchRow]]()
        for (_, psnr), by_attack in by_marker.items():
            for attack, done in by_attack.items():
                earlier = rivals.setdefault((psnr, attack), [])
                rows.append(row_of(attack, done, earlier))
                earlier.append(rows[-1])
        examples = {label: next(iter(each.values()), {}) for label, each in shown.items()}
        names = {heat.number: heat.picture.name for heat in jobs}
        return cls(tuple(rows), tuple(names.values()), jobs[0].seed, examples, jobs[0].terms.sweeps)

    def to_html(self) -> str:
        """A page that needs no other file: tables, plots and examples."""
        return report.page_of(self.rows, figures_of(self), self.pictures, self.seed, self.examples)

    def to_csv(self) -> str:
        """A line for each row."""
        return tables.spreadsheet_of(self.rows)

    def to_tex(self) -> str:
        """LaTeX tables that need no package. The file compiles alone, and can be \\input."""
        return tex.tables_of(self.rows, self.seed)

    def to_svg(self) -> str:
        """Detection against each sweep's strength and against distortion, and the ROC curves."""
        return to_svg([each for panels in figures_of(self).values() for each in panels])

    _repr_svg_ = to_svg


def trends_of(result: BenchResult) -> drawings.Figures:
    """The figures that set detection against something other than the false-alarm rate."""
    return drawings.trends(result.rows, result._sweeps)


def figures_of(result: BenchResult) -> drawings.Figures:
    attacks = dict.fromkeys(row.attack for row in result.rows)
    return trends_of(result) | {"ROC curves": [drawings.roc(result.rows, each) for each in attacks]}
