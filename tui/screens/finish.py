"""The end of a job: before and after, the verdict, and the report."""

from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import OptionList

from tui.parts.dialogs import Dialog, FormDialog, typed_path
from tui.parts.form import Field, Place, Row, Submit
from tui.parts.page import Page
from tui.parts.pictures import last_run_picture
from tui.parts.text import Menu, Said, Words
from workflow import history, procedure, words
from workflow.checking import at
from workflow.errors import JobError
from workflow.job import Job
from workflow.places import safe_name, unused
from workflow.review import outcome_lines
from workflow.verdict import outcome

_CHOICES = {
    "pdf": "Make the PDF report",
    "csv": "Export the runs as CSV",
    "notes": "Edit the names and notes",
    "keep": "Keep this machine in the library",
    "home": "Close this job",
}


class FinishScreen(Page):
    AUTO_FOCUS = "Menu"
    HELP = (
        "Make every weight permanent, and look for tools left in the casing, before the machine goes back to work.\n"
        '"Marginal" means that the limit lies within the error bar. Esc goes back, to trim again.'
    )

    def __init__(self, job: Job) -> None:
        self._solution = procedure.solved(job)
        self._outcome = outcome(self._solution) if self._solution else None
        verdict = f" Verdict: {self._outcome.verdict}." if self._outcome and self._outcome.verdict else ""
        super().__init__(job, "Finish", f"The job took {history.starts(job)} starts.{verdict}")

    def body(self) -> ComposeResult:
        job, navigator = self.job, self.wizard.navigator
        lines: list[Said] = (
            [*outcome_lines(job, self._outcome)] if self._outcome else ["The job has no correction yet."]
        )
        lines.append(f"On the rotor: {words.on_rotor(job, job.last_weights)}.")
        lines += (
            [(f"{each.message} [{each.code}]", "warning") for each in self._solution.warnings]
            if self._solution
            else []
        )
        lines += [
            (text, "muted") for text in (navigator.kept, f"The job is in {navigator.store.folder}.") if text
        ]
        with Horizontal():
            yield VerticalScroll(Words(lines), id="story", can_focus=False)
            if job.runs:
                yield last_run_picture(job)
        absent = (
            {"notes", "keep"}
            if navigator.replaying
            else {"keep"}
            if navigator.kept or not self._solution
            else set()
        )
        yield Menu({key: label for key, label in _CHOICES.items() if key not in absent})

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        match event.option.id:
            case "pdf" | "csv":
                self._export(f".{event.option.id}")
            case "keep":
                self.wizard.navigator.keep(self.job)
                self.wizard.navigator.show()
            case "notes":
                self.wizard.open_page("notes")
            case _:
                self.wizard.home()

    def _export(self, suffix: str) -> None:
        folder = self.wizard.store.folder

        def write(values: dict[Place, str]) -> list[str]:
            from workflow.report import write_csv, write_report

            with at("path"):
                path: Path = folder / typed_path(values["path",])
                if path.exists():
                    raise JobError("There is a file of that name. Give another.")
                notes = (
                    write_report(self.job, folder, path) if suffix == ".pdf" else write_csv(self.job, path)
                )
            return [str(path.resolve()), *notes]

        def written(lines: list[str] | None) -> None:
            if lines:
                self.app.push_screen(Dialog("Written", lines))

        name = unused(folder / f"{safe_name(self.job.title)}{suffix}").name
        rows: list[Row] = [
            Field(("path",), "File", name, "In the job's folder, or a whole path"),
            Submit("Write it"),
        ]
        self.app.push_screen(FormDialog(_CHOICES[suffix[1:]], [], rows, write), written)
