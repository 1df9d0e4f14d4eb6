"""Exporting the evidence about a finding, and verifying someone's case."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from wmcore import files, library
from wmcore.library import Finding, Library, Verification
from wmstudio.batch import Outcome
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.widgets.basics import button, label, tooltip
from wmstudio.gui.widgets.inputs import Segments, menu_button
from wmstudio.gui.widgets.layouts import row, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import kept, verdicts

_ROOTS = "Certificates (*.pem *.crt *.cer);;All files (*)"
_SCOPES = {"one": "About this recipient", "all": "All that it shows"}
_REPORT_TIP = "For a client or a lawyer. One about a recipient names nobody else."
_CASE_TIP = (
    "The report, with all that anyone needs to check it. It holds no key, but lets its holder "
    "forge or erase the fingerprints of the copies that it names."
)
_WHO = (
    "Who makes this statement? Your name, or your firm's, goes at the top of the evidence.\nYou "
    "can change it on the Library page."
)


class EvidencePanel(QWidget):
    def __init__(
        self, studio: Studio, found_at: Callable[[], str], export_table: Callable[[], None]
    ) -> None:
        super().__init__()
        self._studio, self._verifying = studio, Lane(self)
        self._chosen: tuple[Outcome, Finding] | None = None
        self._case: Path | None = None
        self._found_at = found_at
        self.scope, self._is_about_all = Segments("What the evidence covers", _SCOPES), False
        self.scope.show_value("one")
        self.scope.chosen.connect(self._cover)
        self.export = menu_button(
            "Export",
            {
                "A report (PDF)…": lambda: self._export(".pdf", "PDF"),
                "A case that anyone can verify…": lambda: self._export(".zip", "Case"),
                "The table of checked files…": export_table,
            },
        )
        self.report, self.case, self.table = self.export.menu().actions()
        self.report.setToolTip(tooltip(_REPORT_TIP))
        self.case.setToolTip(tooltip(_CASE_TIP))
        self.export.menu().setToolTipsVisible(True)
        self.trust = button("Trust an authority's roots…", self._verify_with_roots, "quiet")
        self.trust.hide()
        self.notice = Notice()
        hint = label("To verify someone's case, drop it here.", "hint", wrap=True)
        parts = (
            self.scope,
            row(self.export, None),
            hint,
            self.notice,
            row(self.trust, None),
        )
        self.setLayout(section("Evidence", *parts))
        self.offer(None, None)

    def offer(self, outcome: Outcome | None, finding: Finding | None) -> None:
        self._chosen = (outcome, finding) if outcome and finding else None
        trace = outcome.trace if outcome and finding else None
        self.scope.setVisible(bool(trace and max(len(trace.findings), len(trace.copies)) > 1))
        covered = trace if trace and self._is_about_all else finding if trace else None
        self.report.setEnabled(bool(covered and covered.verdict not in ("similar", "nothing")))
        self.case.setEnabled(bool(covered and covered.copies))

    def verify(self, case: Path, trust: Path | None = None) -> None:
        self._case, limit = case, self._studio.preferences.max_megapixels
        self.trust.hide()
        self.notice.say(f"Verifying {case.name}…")
        self._verifying.submit(
            lambda _: library.verify(case, trust=trust, max_megapixels=limit),
            self._show,
            self.notice.fail,
        )

    def stop(self) -> None:
        if self._verifying.busy:
            self._verifying.stop()
            self.notice.say("Stopped before the case was verified.", "warning")

    def _cover(self, scope: str) -> None:
        self._is_about_all = scope == "all"
        self.offer(*(self._chosen or (None, None)))

    def _show(self, result: Verification) -> None:
        headline, *lines = verdicts.of_case(result)
        tone = verdicts.tone_of_case(result)
        self.notice.say("\n\n".join([*lines, *result.notes]), tone, headline)
        self.trust.setVisible(result.verified and not all(each.stamped for each in result.copies))

    def _verify_with_roots(self) -> None:
        if self._case and (roots := dialogs.choose_file(self, "Choose the roots to trust", _ROOTS)):
            self.verify(self._case, roots)

    def _export(self, suffix: str, kind: str) -> None:
        """Write about the whole file, or the chosen finding's recipient, or that finding alone."""
        if not self._chosen or not (trace := self._chosen[0].trace):
            return
        (outcome, finding), found_at, about = self._chosen, self._found_at(), None
        if not self._is_about_all:
            names = list(
                dict.fromkeys(n.copy.recipient for n in finding.copies if n.copy.recipient)
            )
            if not names:
                trace = replace(trace, findings=(finding,), copies=finding.copies)
            elif len(names) == 1:
                about = names[0]
            elif not (about := dialogs.pick(self, "Whom is the evidence about?", names)):
                return
        suggested = Path(f"{Path(trace.suspect).stem or 'pasted'}-evidence{suffix}")
        if not (
            path := dialogs.choose_target(self, "Export the evidence", suggested, {suffix: kind})
        ):
            return
        new_owner, state = self._asked_owner(), self._studio.library_state

        def write(records: Library) -> tuple[str, ...]:
            files.require_other_file(outcome.input, path)
            if new_owner:
                records.set_owner(name=new_owner)
            export = records.write_case if suffix == ".zip" else records.write_evidence
            warnings = export([trace], path, overwrite=True, about=about, found_at=found_at)
            return (*(warnings or ()), *doubts)

        said = [f"Saved {path.name}, about {about}." if about else f"Saved {path.name}."]
        if not about and (count := len({n.copy.recipient for n in trace.copies} - {None})) > 1:
            said.append(f"It names {count} recipients.")
        if not (new_owner or (state.status and state.status.owner)):
            said.append("It names no owner: you can give one on the Library page.")
        doubts = [verdicts.RECORDS_MISSING] if trace.backup_incomplete else []
        doubts += [kept.LICENSED] if verdicts.is_licensed(trace) else []
        self.trust.hide()
        self.notice.say("Writing…")
        state.change(
            write,
            lambda more: self.notice.say(" ".join([*said, *more]), "warning" if more else "good"),
            self.notice.fail,
        )

    def _asked_owner(self) -> str:
        """Ask for the owner's name before the first export, unless the library has one."""
        status, preferences = self._studio.library_state.status, self._studio.preferences
        if (status and status.owner) or preferences.get("owner_asked", False):
            return ""
        preferences.put("owner_asked", True)
        return (dialogs.ask_text(self, _WHO) or "").strip()
