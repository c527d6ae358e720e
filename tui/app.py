"""The wizard: it holds the open job, saves each step, and shows the page that the procedure calls for.

Pages and the workflow are imported when first needed, so that the first screen comes up at once.
"""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import Screen

from tui.screens.home import HomeScreen

if TYPE_CHECKING:
    from tui.navigation import Navigator
    from workflow.folder import JobStore
    from workflow.job import Job

ROOMY_COLUMNS, ROOMY_ROWS = 120, 36


class Wizard(App[None]):
    TITLE = "heavyspot"
    CSS_PATH = "wizard.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+q,ctrl+c", "quit", "Quit", show=False, priority=True)
    ]

    def __init__(self, first: "Navigator | Screen[None] | None" = None) -> None:
        super().__init__()
        self.animation_level = "none"
        self.device = threading.Lock()
        """Held by whichever page has the source open."""
        self.quitting = False
        self._first = first
        self._navigator: Navigator | None = None

    @property
    def has_job(self) -> bool:
        return self._navigator is not None

    @property
    def navigator(self) -> "Navigator":
        assert self._navigator is not None
        return self._navigator

    @property
    def store(self) -> "JobStore":
        return self.navigator.store

    @property
    def replaying(self) -> bool:
        return self._navigator is not None and self._navigator.replaying

    def get_default_screen(self) -> Screen[None]:
        return HomeScreen()

    def on_mount(self) -> None:
        if isinstance(self._first, Screen):
            self.push_screen(self._first)
        elif self._first:
            self.begin(self._first)

    def on_resize(self) -> None:
        roomy = self.size.width >= ROOMY_COLUMNS and self.size.height >= ROOMY_ROWS
        self.set_class(roomy, "-large")

    def on_unmount(self) -> None:
        if self._navigator:
            self._navigator.close()

    def begin(self, navigator: "Navigator") -> None:
        self._navigator = navigator
        navigator.begin(self)

    def show(self, page: Screen[None]) -> None:
        """In place of the page, and of any dialog over it."""
        with self.batch_update():
            while len(self.screen_stack) > 2:
                self.pop_screen()
            if len(self.screen_stack) == 2:
                self.switch_screen(page)
            else:
                self.push_screen(page)

    def go(self, job: "Job", page: str | None = None) -> None:
        """Save the job, then show a named page, or else the job's next step."""
        self.navigator.go(job, page)

    def back(self) -> None:
        if self._navigator:
            self._navigator.back()
        else:
            self.home()

    def open_page(self, page: str) -> None:
        self.navigator.show(page)

    def home(self) -> None:
        def leave() -> None:
            self.on_unmount()
            self._navigator = None
            while len(self.screen_stack) > 1:
                self.pop_screen()

        self._when_saved(leave)

    async def action_quit(self) -> None:
        def leave() -> None:
            self.quitting = True
            self.exit()

        self._when_saved(leave)

    def _print_error_renderables(self) -> None:
        """Textual would print a traceback here. `run_wizard` raises the error instead, for one plain line."""

    def _when_saved(self, leave: Callable[[], None]) -> None:
        if self._navigator:
            self._navigator.when_saved(leave)
        else:
            leave()


def make_wizard(
    job: Path | None = None,
    *,
    demo: str | None = None,
    mistake: str | None = None,
    out: Path | None = None,
    replay: bool = False,
    masses: Path | None = None,
) -> Wizard:
    """Raises JobError or SourceError, before any screen opens, for a job that cannot be used."""
    if masses:
        from tui.masses.screen import MassesScreen

        return Wizard(MassesScreen(masses))
    if not job and not demo:
        return Wizard()
    from tui import navigation

    if job:
        return Wizard(navigation.replaying(job) if replay else navigation.resuming(job))
    return Wizard(navigation.practising(str(demo), mistake, out))


def run_wizard(
    job: Path | None = None,
    *,
    demo: str | None = None,
    mistake: str | None = None,
    out: Path | None = None,
    replay: bool = False,
    masses: Path | None = None,
) -> None:
    wizard = make_wizard(job, demo=demo, mistake=mistake, out=out, replay=replay, masses=masses)
    wizard.run()
    if wizard._exception:
        raise wizard._exception
