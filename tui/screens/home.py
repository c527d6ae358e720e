"""Home: a new job, a recent one, or practice. It imports next to nothing until a choice is made."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import Footer, Label, OptionList

from tui.parts.text import Menu, Words
from workflow import memory
from workflow.errors import JobError

if TYPE_CHECKING:
    from tui.app import Wizard
    from tui.navigation import Navigator

_CHOICES: dict[str, str | tuple[str, str]] = {
    "new": ("New job       ", "Balance a machine, run by run"),
    "library": ("Known machine ", "One shot from stored coefficients; history"),
    "open": ("Open a job    ", "Go on where it stopped"),
    "replay": ("Replay a job  ", "Step through it, with no hardware"),
    "demo": ("Demo          ", "Balance a simulated fan"),
    "practice": ("Practice      ", "Other simulated machines, and mistakes to try"),
    "masses": ("Known masses  ", "Balance a design from its drawing"),
}


class HomeScreen(Screen[None]):
    AUTO_FOCUS = "Menu"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q", "app.quit", "Quit")]

    @property
    def wizard(self) -> "Wizard":
        return cast("Wizard", self.app)

    def compose(self) -> ComposeResult:
        yield Horizontal(Label("heavyspot: field balancing", id="job"), id="top")
        with Vertical(id="body"):
            yield Words(
                ["", ("What would you like to do?", "strong"), ("Choose with ↑ ↓ and Enter.", "muted")]
            )
            yield Menu(self._choices())
        yield Footer(show_command_palette=False, compact=True)

    def on_screen_resume(self) -> None:
        menu = self.query_one(Menu)
        menu.offer(self._choices(), menu.key)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        from tui import navigation
        from tui.screens.library import LibraryScreen
        from tui.setup.machine import MachineScreen
        from workflow.setting_up import blank_job

        match key := str(event.option.id):
            case "new":
                self.wizard.show(MachineScreen(blank_job()))
            case "library":
                self.wizard.show(LibraryScreen())
            case "open" | "replay":
                self._browse(navigation.resuming if key == "open" else navigation.replaying)
            case "demo":
                self._begin(lambda: navigation.practising("fan"))
            case "practice":
                self._practise()
            case "masses":
                from tui.masses.screen import MassesScreen

                self.app.push_screen(MassesScreen())
            case _:
                self._begin(lambda: navigation.resuming(Path(key.removeprefix("job:"))))

    def _choices(self) -> dict[str, str | tuple[str, str]]:
        recent = {f"job:{path}": (title, path.parent.name) for title, path in memory.recent_jobs()}
        return _CHOICES | ({"-": "", "-recent": "Recent jobs", **recent} if recent else {})

    def _browse(self, opener: "Callable[[Path], Navigator]") -> None:
        from tui.parts.browser import Browser
        from workflow.places import jobs_folder

        start = jobs_folder() if jobs_folder().is_dir() else Path.cwd()
        browser = Browser("Choose the job's TOML file", start, (".toml",))
        self.app.push_screen(browser, lambda path: self._begin(lambda: opener(path)) if path else None)

    def _practise(self) -> None:
        from tui import navigation
        from tui.parts.dialogs import Question
        from workflow.demo import machines
        from workflow.practice import MISTAKES

        def chosen(key: str | None) -> None:
            if key:
                self._begin(lambda: navigation.practising(*(("fan", key) if key in MISTAKES else (key,))))

        choices = {"-slips": "Balance the fan, and at the correction:"}
        choices |= {code: f"  {words}" for code, words in MISTAKES.items()}
        choices |= {"-machines": "Or balance:"} | {spec: f"  {title}" for spec, title in machines().items()}
        self.app.push_screen(Question("Practice", [], choices), chosen)

    def _begin(self, make: "Callable[[], Navigator]") -> None:
        from daq.errors import SourceError
        from tui.parts.dialogs import Dialog

        try:
            self.wizard.begin(make())
        except (JobError, SourceError) as error:
            self.app.push_screen(Dialog("That job cannot be opened", [(str(error), "error")]))
