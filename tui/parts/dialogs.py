"""Questions asked over a page. Escape answers None."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Footer, OptionList

from daq.errors import SourceError
from tui.parts.form import Form, Place, Row
from tui.parts.text import Menu, Said, Words
from workflow.errors import JobError

_Answer = TypeVar("_Answer")


class Dialog(ModalScreen[_Answer | None]):
    AUTO_FOCUS = "Input, Picker, Menu, #said"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss(None)", "Close")]

    def __init__(self, heading: str, lines: Iterable[Said] = ()) -> None:
        super().__init__()
        self._heading, self._lines = heading, list(lines)

    def compose(self) -> ComposeResult:
        with Vertical(id="box"):
            yield Words([(self._heading, "strong")])
            if self._lines:
                yield VerticalScroll(Words(self._lines), id="said", can_focus=type(self) is Dialog)
            yield from self.body()
        yield Footer(show_command_palette=False)

    def body(self) -> ComposeResult:
        yield from ()


class Question(Dialog[str]):
    """Gives the key of the choice. The first should be the one that loses nothing."""

    def __init__(
        self, heading: str, lines: Iterable[Said], choices: Mapping[str, str | tuple[str, str]]
    ) -> None:
        super().__init__(heading, lines)
        self._choices = choices

    def body(self) -> ComposeResult:
        yield Menu(self._choices)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option.id)


class FormDialog(Dialog[_Answer]):
    """Stays open, with the reason, for as long as `attempt` refuses the entries."""

    def __init__(
        self,
        heading: str,
        lines: Iterable[Said],
        rows: Sequence[Row],
        attempt: Callable[[dict[Place, str]], _Answer],
    ) -> None:
        super().__init__(heading, lines)
        self.form, self._attempt = Form(rows), attempt

    def body(self) -> ComposeResult:
        yield self.form

    def on_form_submitted(self) -> None:
        try:
            answer = self._attempt(self.form.values)
        except (JobError, SourceError) as error:
            self.form.refuse(error)
        else:
            self.dismiss(answer)


def typed_path(text: str) -> Path:
    """Windows copies a path with quotes round it."""
    if not (bare := text.strip().strip("\"'")) or "\0" in bare:
        raise JobError("Type a path.")
    try:
        return Path(bare).expanduser()
    except RuntimeError:
        return Path(bare)
