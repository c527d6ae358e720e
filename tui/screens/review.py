"""What a run showed, and the choices that follow, the advised one first."""

from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import OptionList

from tui.parts.page import STAGES, Page
from tui.parts.pictures import last_run_picture
from tui.parts.text import Menu, Said, Words
from workflow import history, words
from workflow.job import Job
from workflow.review import findings


class ReviewScreen(Page):
    AUTO_FOCUS = "Menu"
    HELP = (
        "The first choice is the advised one: Enter takes it, and a number takes any. PgDn shows more of the text.\n"
        "The polar plot has this run in bold, beside the first run at the same condition.\n"
        "Correcting the record changes the weights that a run lists, and keeps the old ones in its note."
    )
    BINDINGS: ClassVar[list[BindingType]] = [Binding("f4", "sweep", "Coast-down")]

    def __init__(self, job: Job) -> None:
        self.findings = findings(job)
        rpm = job.runs[-1].rpm
        stage = STAGES.get(history.stage(job, len(job.runs)), "Check")
        super().__init__(
            job, stage, f"{self.findings.title}{f', {rpm:.0f} rpm' if rpm else ''}. What it shows:"
        )

    def body(self) -> ComposeResult:
        job, run = self.job, self.job.runs[-1]
        read: list[Said] = [
            (f"{name}: {words.run_reading(job, run, name, unit=True)}", "strong") for name in run.readings
        ]
        with Horizontal():
            yield VerticalScroll(Words([*read, *self.findings.lines]), id="story", can_focus=False)
            yield last_run_picture(job)
        if self.wizard.replaying:
            yield Menu({"0": "Next"})
        else:
            yield Menu({str(n): f"{n + 1}  {choice.label}" for n, choice in enumerate(self.findings.choices)})

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.wizard.go(self.findings.choices[event.option_index].job)

    def on_key(self, event: events.Key) -> None:
        if event.key in map(str, range(1, self.query_one(Menu).option_count + 1)):
            self.wizard.go(self.findings.choices[int(event.key) - 1].job)
