"""Keys that come too fast, or while something slow is being worked out."""

import threading

from tests.tui.technician import wizard
from tui import navigation
from tui.screens.review import ReviewScreen


async def test_a_doubled_enter_does_not_confirm_weights_that_nobody_saw(solved, monkeypatch):
    async with wizard(job=solved) as person:
        await person.press("enter")
        await person.sees("Correction for run 4")
        monkeypatch.setattr("tui.app.DOUBLED_S", 1e6)
        await person.press("enter")
        assert person.job.progress.next is None
        monkeypatch.setattr("tui.app.DOUBLED_S", 0)
        await person.press("enter")
        assert person.job.progress.next.fitted


async def test_a_burst_of_keys_closes_a_dialog_and_not_the_page_under_it(solved):
    async with wizard(job=solved) as person:
        await person.press("enter", "w")
        dialog = person.app.screen
        dialog.answer("exact")
        dialog.answer("exact")
        await person.sees("Correction for run 4")
        assert len(person.app.screen_stack) == 2


async def test_escape_twice_from_known_masses_ends_at_home():
    async with wizard() as person:
        await person.choose("Known masses")
        await person.sees("Four masses")
        for _ in range(2):
            person.app.post_message(person.key("escape"))
        await person.sees("What would you like to do?")


async def test_slow_work_is_announced_and_keys_meanwhile_are_dropped(solved, monkeypatch):
    released, findings = threading.Event(), navigation.findings
    async with wizard(job=solved) as person:
        await person.press("enter")
        monkeypatch.setattr(navigation, "findings", lambda job: released.wait(90) and findings(job))
        person.app.post_message(person.key("escape"))
        await person.until(lambda: "Working it out…" in person.screen())
        for key in "f3", "enter":
            person.app.post_message(person.key(key))
        await person.until(lambda: not person.app.message_queue_size)
        released.set()
        await person.settle()
        assert isinstance(person.app.screen, ReviewScreen)
        assert "Working" not in person.screen()


async def test_a_page_s_own_keys_come_first_and_help_always_fits(solved):
    async with wizard(job=solved) as person:
        await person.press("enter")
        assert person.words("Keys").startswith(
            "Enter Done P Rotors E Edit K On/off W Way D Details Esc Back F1"
        )
        await person.press("f1")
        await person.sees("Do what the text says")
        await person.press("enter")
        assert "Enter Done" in person.words("Keys")


async def test_the_file_list_is_reached_by_the_arrow_key(blank, monkeypatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stick")
    (folder / "notes.csv").write_text("nothing", encoding="utf-8")
    monkeypatch.chdir(folder)
    async with wizard(job=blank) as person:
        await person.press("ctrl+o")
        assert "↓ for the list" in person.words()
        await person.press("down", "enter")
        await person.sees("That file cannot be used")
        assert "notes.csv" in person.words().replace(" ", "")  # a long path wraps anywhere
