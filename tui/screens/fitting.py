"""At the stopped rotor: what comes off, and what goes where."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Label

from tui.parts.dialogs import Dialog, Question
from tui.parts.page import STAGES, Page
from tui.parts.pictures import Rotors
from tui.parts.text import Said, Words
from tui.screens.fitted import Fitted, FittedDialog
from workflow import briefing, practice, procedure, words
from workflow.errors import JobError
from workflow.fitting import WAYS, Fitting, Plan, Way, forces

_TITLES = {"trial": "Trial weight", "check": "Correction", "stage": "Part correction"}


class FittingScreen(Page):
    HELP = (
        "Do what the text says, then press Enter. Check that the rotation arrow matches the rotor as you see it.\n"
        "If you fitted something else, or want to see what another weight or radius would do, press E: the record "
        "must hold what is really on the rotor.\n"
        "K switches between taking the earlier weights off and leaving them on. W chooses the way: one weight, a "
        "split, the box or drilling. D gives the details."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "confirm", "Done"),
        Binding("e", "edit", "Edit"),
        Binding("k", "keep", "On/off"),
        Binding("w", "way", "Way"),
        Binding("d", "details", "Details"),
        Binding("p", "planes", "Planes"),
    ]
    CHANGING = frozenset({"edit", "keep", "way"})

    def __init__(self, fitting: Fitting, *, stored: bool = False) -> None:
        purpose = fitting.run.purpose or ""
        stage = "Correct" if purpose == "check" else STAGES.get(purpose, "Check")
        title = f"{_TITLES.get(purpose, 'Get ready')} for run {len(fitting.job.runs) + 1}"
        super().__init__(
            fitting.job, stage, f"{title}. {'Enter goes on.' if stored else 'Enter when it is done.'}"
        )
        self.fitting, self.off, self.way = fitting, fitting.off, fitting.ways[0]
        self.plan, self._typed, self._refusal = Plan({}), False, ""

    def body(self) -> ComposeResult:
        yield Label(words.LOCK_OUT, classes="caution")
        yield VerticalScroll(Words(id="text"), Words(id="details"), id="orders", can_focus=False)
        yield Rotors(self.job)

    def on_mount(self) -> None:
        self._replan()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        offered = {
            "keep": bool(self.fitting.removable),
            "way": self.fitting.total is not None,
            "planes": any(rotors.paged for rotors in self.query(Rotors)),
        }
        return offered.get(action, True) and super().check_action(action, parameters)

    def action_planes(self) -> None:
        self.query_one(Rotors).turn_page()

    def action_details(self) -> None:
        self.app.push_screen(Dialog("Details", briefing.details(self.fitting)))

    def action_keep(self) -> None:
        self.off = frozenset() if self.off else frozenset(self.fitting.removable)
        self._replan()

    def action_way(self) -> None:
        def chosen(key: str | None) -> None:
            if way := next((each for each in self.fitting.ways if each == key), None):
                self.way = way
                self._replan()
            elif key:
                self.wizard.open_page(key)

        choices: dict[str, str] = {way: WAYS[way].capitalize() for way in self.fitting.ways}
        choices |= {"stock": "Set up the box, or drilling…", "planes": "Set up the blades or holes…"}
        self.app.push_screen(Question("How do you want to correct?", [], choices), chosen)

    def action_edit(self) -> None:
        def edited(fitted: Fitted | None) -> None:
            if fitted:
                self.off, self.plan, self._typed, self._refusal = fitted.off, Plan(fitted.add), True, ""
                self._show()

        self.app.push_screen(
            FittedDialog(self.fitting, self.off, self.way, self.plan.add if self._known else None), edited
        )

    def action_confirm(self) -> None:
        def go(answer: str | None = "go") -> None:
            if answer == "go":
                self.wizard.go(procedure.with_next(self.job, self.fitting.confirm(self.off, self.plan.add)))

        if self.wizard.replaying:
            go()
        elif self._refusal or not self._known:
            self.action_edit()
        elif risks := [
            f"The weight in {each.plane} {each.text}."
            for each in forces(self.job, self.plan.add)
            if each.dangerous
        ]:
            lines: list[Said] = [
                *((risk, "warning") for risk in risks),
                "In the wrong place, or if it flies off, it can wreck the machine or kill.",
            ]
            choices = {
                "stop": "No, let me check",
                "go": "Yes: the mass, its place and its fastening are right",
            }
            self.app.push_screen(Question("This weight is dangerous. Run with it?", lines, choices), go)
        else:
            go()

    @property
    def _known(self) -> bool:
        return self.fitting.mass_known or self._typed

    def _replan(self) -> None:
        if not self._typed or self.fitting.total is not None:
            way: Way = self.way
            try:
                self.plan, self._refusal = self.fitting.plan(self.off, way), ""
            except JobError as error:
                self.plan, self._refusal = Plan({}), f"{error} Press W for another way."
            self._typed = False
        self._show()

    def _show(self) -> None:
        orders = list(briefing.orders(self.fitting, self.off, self.plan, mass_known=self._known))
        lines: list[Said] = [*orders]
        said = {each.text for each in orders}
        if self._refusal:
            lines = [(self._refusal, "error")]
        if self.fitting.run.purpose == "check" and (
            slip := practice.MISTAKES.get(self.job.practice.mistake or "")
        ):
            lines.append((f"Practice: this time the simulated hands will {slip}.", "muted"))
        self.query_one("#text", Words).say(lines)
        self.query_one("#details", Words).say(
            each for each in briefing.details(self.fitting) if each.text not in said
        )
        labels = None if self._known else dict.fromkeys(self.plan.add, "trial")
        self.query_one(Rotors).show(self.fitting.staying(self.off), self.plan.add, labels)
