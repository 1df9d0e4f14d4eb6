"""What the Workbench saves and exports."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from wmcore import files, marks, pictures
from wmcore.analysis.plots import Drawing, drawing
from wmcore.base import WatermarkError, write_bytes
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.page import Page
from wmstudio.gui.plotting.export import export
from wmstudio.gui.widgets.notice import Notice
from wmstudio.gui.widgets.table import Table
from wmstudio.presenters import Sheet, comparing, figures, lab_edits, layers, live
from wmstudio.storage import save_chain, save_recipe, write_rows


class Saver:
    """Asks where to save, writes in the background, and says how it went."""

    def __init__(self, page: Page, notice: Notice) -> None:
        self._page, self._notice = page, notice
        self.lane = Lane(page, lossless=True)

    def marked(self, look: layers.Look) -> None:
        """The chosen scheme's picture, and beside it the recipe that reads it."""
        subject, key = look.situation.subject, look.situation.key_text
        if not (path := self._copy_of(subject, "marked", dialogs.PICTURE_KINDS)):
            return
        recipe = path.with_name(f"{path.name}.recipe.toml")

        def write() -> list[str]:
            contender, delivery = look.mark[0], subject.delivery
            settings = replace(contender.settings, **marks.preparation_of(delivery))
            made = marks.embed(subject.source, key, message=contender.message, settings=settings)
            warnings = list(files.save(made, path, overwrite=True).warnings)
            save_recipe(settings, recipe, overwrite=True)
            if key == comparing.FIRST_KEY:
                warnings.append(f"Its key is “{key}”, which everyone has.")
            return warnings

        self._write(write, f"{path.name} and {recipe.name}")

    def attacked(self, look: layers.Look) -> None:
        if path := self._copy_of(look.situation.subject, "attacked", {".png": "PNG"}):
            self._write(lambda: pictures.write(look.attacked, path, overwrite=True), path.name)

    def experiment(self, situation: live.Situation, rate: float, axes: str) -> None:
        if not (path := self._target("the experiment", "workbench.toml", {".toml": "Experiment"})):
            return

        def write() -> list[str]:
            experiment = comparing.experiment_of(situation, rate, axes)
            return lab_edits.save(experiment, path, is_pasted=situation.subject.path is None)

        self._write(write, path.name)

    def chain(self, situation: live.Situation) -> None:
        if path := self._target("the chain", "chain.toml", {".toml": "Chain"}):
            self._write(lambda: save_chain(situation.steps, path, overwrite=True), path.name)

    def table(self, table: Table, situation: live.Situation, rate: float) -> None:
        if not (path := self._target("the table", "table.csv", {".csv": "Spreadsheet"})):
            return
        rows = [table.headings, *table.texts]

        def write() -> None:
            write_rows(rows, path)
            record = _record(situation, rate).encode()
            write_bytes(path.with_name(f"{path.name}.json"), record, overwrite=True)

        self._write(write, path.name)

    def plots(self, drawings: Sequence[Drawing], situation: live.Situation, rate: float) -> None:
        if not (path := self._target("the plots", "workbench.pdf", figures.KINDS)):
            return

        def write() -> None:
            sheet = Sheet.of(figures.require_kind(path), len(drawings), None, None)
            title, record = comparing.conditions(situation.comparison), _record(situation, rate)
            export(title, drawings, drawing.to_csv(drawings), record, sheet, path, overwrite=True)

        self._write(write, path.name)

    def _target(self, what: str, name: str, kinds: dict[str, str]) -> Path | None:
        return dialogs.choose_target(self._page, f"Save {what}", Path(name), kinds)

    def _copy_of(self, subject: live.Subject, what: str, kinds: dict[str, str]) -> Path | None:
        name = Path(f"{subject.path.stem if subject.path else 'picture'}-{what}.png")
        try:
            return dialogs.choose_copy(
                self._page, f"Save the {what} picture", name, kinds, subject.path
            )
        except WatermarkError as error:
            self._notice.fail(str(error))
            return None

    def _write(self, work: Callable[[], Sequence[str] | None], names: str) -> None:
        """`work` may return warnings."""

        def report(warnings: Sequence[str]) -> None:
            self._notice.say(
                " ".join([f"Saved {names}.", *warnings]), "warning" if warnings else "good"
            )

        self.lane.submit(lambda _: work() or (), report, self._notice.fail)


def _record(situation: live.Situation, rate: float) -> str:
    """The settings as an experiment holds them, with the picture's name but not its folder."""
    experiment, path = comparing.experiment_of(situation, rate), situation.subject.path
    facts = replace(experiment, pictures=()).to_dict()["panels"][0]
    return figures.record_of({"picture": path and path.name, **facts})
