"""Exporting the evidence about a finding, and verifying someone's case."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from wmcore import files, library
from wmcore.library import Finding, Library, Verification
from wmstudio.batch import Outcome
from wmstudio.gui import dialogs
from wmstudio.gui.jobs import Lane
from wmstudio.gui.state.studio import Studio
from wmstudio.gui.widgets.basics import button, label
from wmstudio.gui.widgets.inputs import LineEdit
from wmstudio.gui.widgets.layouts import row, section
from wmstudio.gui.widgets.notice import Notice
from wmstudio.presenters import verdicts

_ROOTS = "Certificates (*.pem *.crt *.cer);;All files (*)"


class EvidencePanel(QWidget):
    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self._studio, self._verifying = studio, Lane(self)
        self._chosen: tuple[Outcome, Finding] | None = None
        self._case: Path | None = None
        self.found_at = LineEdit(placeholderText="Where and when you found it; optional")
        self.found_at.setAccessibleName("Where it was found")
        self.report = button(
            "Export a report…",
            lambda: self._export(".pdf", "PDF"),
            tip="A PDF about the chosen finding's recipient, which names nobody else.",
        )
        self.case = button(
            "Export a case…",
            lambda: self._export(".zip", "Case"),
            tip="The report, with all that anyone needs to check it. It holds no key, but lets its "
            "holder forge or erase this one copy's fingerprint.",
        )
        self.trust = button("Trust an authority's roots…", self._verify_with_roots, "quiet")
        self.trust.hide()
        self.notice = Notice()
        hint = label("To verify someone's case, drop it here.", "hint", wrap=True)
        parts = (
            self.found_at,
            row(self.report, self.case),
            hint,
            self.notice,
            row(self.trust, None),
        )
        self.setLayout(section("Evidence", *parts))
        self.offer(None, None)

    def offer(self, outcome: Outcome | None, finding: Finding | None) -> None:
        if self._chosen and outcome and outcome.input != self._chosen[0].input:
            self.found_at.clear()
        self._chosen = (outcome, finding) if outcome and finding else None
        self.report.setEnabled(bool(self._chosen and finding and finding.verdict != "similar"))
        self.case.setEnabled(bool(self._chosen and finding and finding.copies))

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

    def _show(self, result: Verification) -> None:
        headline, *lines = verdicts.of_case(result)
        tone = verdicts.tone_of_case(result)
        self.notice.say("\n\n".join([*lines, *result.notes]), tone, headline)
        self.trust.setVisible(result.verified and not all(each.stamped for each in result.copies))

    def _verify_with_roots(self) -> None:
        if self._case and (roots := dialogs.choose_file(self, "Choose the roots to trust", _ROOTS)):
            self.verify(self._case, roots)

    def _export(self, suffix: str, kind: str) -> None:
        """About the chosen finding's recipient, or else about that finding alone."""
        if not self._chosen or not (trace := self._chosen[0].trace):
            return
        (outcome, finding), found_at = self._chosen, self.found_at.text().strip()
        names = list(dict.fromkeys(n.copy.recipient for n in finding.copies if n.copy.recipient))
        about = names[0] if names else None
        if len(names) > 1 and not (
            about := dialogs.pick(self, "Whom is the evidence about?", names)
        ):
            return
        if about is None:
            trace = replace(trace, findings=(finding,), copies=finding.copies)
        suggested = Path(f"{Path(trace.suspect).stem or 'pasted'}-evidence{suffix}")
        if not (
            path := dialogs.choose_target(self, "Export the evidence", suggested, {suffix: kind})
        ):
            return

        def write(records: Library) -> tuple[str, ...]:
            files.require_other_file(outcome.input, path)
            export = records.write_case if suffix == ".zip" else records.write_evidence
            return export([trace], path, overwrite=True, about=about, found_at=found_at) or ()

        state = self._studio.library_state
        said = f"Saved {path.name}" + f", about {about}" * bool(about) + "."
        said += " It names no owner: you can give one on the Library page." * (
            not (state.status and state.status.owner)
        )
        self.trust.hide()
        self.notice.say("Writing…")
        state.change(
            write,
            lambda more: self.notice.say(" ".join([said, *more]), "warning" if more else "good"),
            self.notice.fail,
        )
