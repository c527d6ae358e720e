import signal
import sys
import time

import pytest

from daq.files import open_recording
from hardware_sim.machines import build
from hardware_sim.standins.ni import NiStandIn
from tests.heavyspot.running import DEADLINE_S, answer, codes, printed, reading, refusal, start
from tests.support import vector_error

FAN = "sim:fan?paced=0&scatter=0"


def length(path):
    with open_recording(path) as recording:
        return len(recording)


@pytest.mark.parametrize("name", ["run.tdms", "run.wav", "RUN.CSV"])
def test_exactly_the_seconds_asked_for_and_they_read_as_the_machine(here, name):
    made = answer("record --seconds 1,25 --rate 4k --source", FAN, "-o", name)
    assert (made["samples"], length(name), made["complete"], made["warnings"]) == (5000, 5000, True, [])
    for channel, true in zip(answer("measure", name)["channels"], build("fan").true_vectors(), strict=True):
        assert vector_error(reading(channel), true) < 0.01


def test_channels_are_set_up_in_the_order_given(here):
    flags = "--channel ai1=50mV/g:iepe --channel ai0 --tach ai2"
    made = answer("record --seconds 1 -o run.tdms --source", FAN, flags)
    assert [(each["name"], each["unit"]) for each in made["channels"]] == [
        ("ai1", "g"),
        ("ai0", "V"),
        ("ai2", "V"),
    ]
    first, second = build("fan").true_vectors()
    found = answer("measure run.tdms")["channels"]
    # The simulated accelerometers give 100 mV/g.
    assert vector_error(reading(found[0]), 2 * second) < 0.01
    assert vector_error(reading(found[1]), 0.1 * first) < 0.01


def test_through_the_ni_driver_at_the_rate_that_the_device_has(here):
    machine = build("fan", scatter=0)
    flags = "--rate 10 --channel ai0=100mV/g:iepe --tach ai2"
    with NiStandIn(machine, "9234") as spec:
        made = answer("record --seconds 2 -o run.tdms --source", spec, flags)
    assert (made["rate"], made["samples"]) == (pytest.approx(51_200 / 31), 3303)
    assert codes(made) == ["source-note"]
    (channel,) = answer("measure run.tdms")["channels"]
    assert vector_error(reading(channel), machine.true_vectors()[0]) < 0.02


def test_a_tach_named_alone_is_marked_among_the_sources_own_channels(here):
    made = answer("record --seconds 0.2 -o run.tdms --tach ai1 --source", FAN)
    assert [each["kind"] == "tach" for each in made["channels"]] == [False, True, False]


def test_gaps_and_overload_are_reported(here):
    made = answer("record --seconds 1 -o run.tdms --source", f"{FAN}&dropout=0.4&clip=0.5")
    assert set(codes(made)) == {"clipped", "samples-lost"}
    with open_recording("run.tdms") as recording:
        assert (len(recording), len(recording.gaps)) == (made["rate"], 2)


def test_an_unplugged_device_or_a_short_source_keeps_what_came(here):
    assert "kept in run.wav" in refusal("record --seconds 5 -o run.wav --source", f"{FAN}&unplug=1")
    assert length("run.wav") == 5120
    made = answer("record --seconds 5 -o copy.csv --source file:run.wav")
    assert (made["complete"], codes(made), length("copy.csv")) == (False, ["cut-short"], 5120)


def test_an_old_file_goes_only_with_force_and_only_for_new_samples(here):
    printed("record --seconds 0.5 -o run.wav --source", FAN)
    old = (here / "run.wav").read_bytes()
    assert "--force" in refusal("record --seconds 1 -o run.wav --source", FAN)
    assert "no machine" in refusal("record --seconds 1 -o run.wav --force --source sim:nothing")
    assert "source itself" in refusal("record --seconds 1 -o run.wav --force --source file:./run.wav")
    assert (here / "run.wav").read_bytes() == old
    assert "1.00 s at 5120" in printed("record --seconds 1 -o run.wav --force --source", FAN)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process alone")
def test_ctrl_c_keeps_what_was_recorded(tmp_path):
    path = tmp_path / "run.tdms"
    with start("record --source sim:fan --seconds 600 -o", path) as process:
        try:
            deadline = time.monotonic() + DEADLINE_S
            while not (path.exists() and path.stat().st_size > 20_000):
                assert time.monotonic() < deadline
                assert process.poll() is None
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=DEADLINE_S)
        finally:
            process.kill()
    assert (process.returncode, err) == (130, b"")
    assert f"stopped after {length(path) / 5120:.2f} s".encode() in out


def test_devices_lists_the_simulator_whatever_else_is_missing(monkeypatch):
    for module in ("ni", "dataq", "framed", "lines", "sound"):
        monkeypatch.setitem(sys.modules, f"daq.devices.{module}", None)
    found = {each["scheme"]: each for each in answer("devices")["backends"]}
    assert "not installed" in found["ni"]["problem"]
    assert found["sim"]["devices"][0]["spec"] == "sim:fan"
    text = printed("devices")
    assert "sim:fan" in text
    assert found["ni"]["problem"] in text
