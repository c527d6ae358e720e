"""A run typed in from another instrument."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from tui.parts.form import Field, Form, Submit
from tui.parts.loading import browse_for_run
from tui.parts.page import STAGES, Page
from tui.parts.text import Words
from workflow import procedure, runs, words
from workflow.errors import JobError
from workflow.job import Job
from workflow.methods import method_of


class TypedScreen(Page):
    AUTO_FOCUS = "Input"
    HELP = (
        "Type the 1X amplitude and its phase, such as 7.2@238 or 7,2 @ 238°.\n"
        "The other instrument must give phase the way that this job says: a lead taken for a lag mirrors the answer.\n"
        "Ctrl+O loads the run from a recording instead."
    )
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+o", "load", "Load a file")]

    def __init__(self, job: Job) -> None:
        step = procedure.next_step(job)
        assert isinstance(step, procedure.Measure)
        self.planned = step.run
        title = words.run_title(len(job.runs) + 1, step.run)
        super().__init__(
            job,
            STAGES.get(step.run.purpose or "", "Check"),
            f"{title}. Run the machine, and type what you read.",
        )

    def body(self) -> ComposeResult:
        job = self.job
        phase = method_of(job) not in ("four-run", "cradle")
        hint = (
            f"7.2@238: {job.unit or 'amplitude'} @ phase {job.conventions.phase}"
            if phase
            else f"7.2 {job.unit}"
        )
        yield Words(
            [(f"On the rotor: {words.on_rotor(job, job.weights(self.planned.weights))}.", "muted"), ""]
        )
        readings = [Field(("readings", name), name, "", hint) for name in job.sensors]
        yield Form(
            [
                *readings,
                Field(("rpm",), "Speed", "", "In rpm, as measured; optional"),
                Submit(),
            ]
        )

    def on_form_submitted(self) -> None:
        form = self.query_one(Form)
        readings = {name: form.values["readings", name] for name in self.job.sensors}
        try:
            self.wizard.go(runs.from_typed(self.job, self.planned, readings, form.values["rpm",]))
        except JobError as error:
            form.refuse(error)

    def action_load(self) -> None:
        browse_for_run(self.wizard, self.planned, lambda: None)

    def action_back(self) -> None:
        if self.job.acquisition.source:
            self.wizard.navigator.show()
        else:
            super().action_back()
