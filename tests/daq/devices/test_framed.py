import numpy as np
import pytest

from daq import Channel, SensorKind, SourceError, open_source
from daq.devices import framed
from daq.errors import DeviceError
from hardware_sim.standins.firmware import FirmwareStandIn
from hardware_sim.standins.lines import LinesStandIn
from tests.daq.devices.support import (
    assert_reads_the_machine,
    assert_vectors,
    joined,
    measure,
    quiet_machine,
    read_blocks,
)


def test_unasked_it_gives_six_inputs_at_over_2_khz_and_the_tach():
    with FirmwareStandIn(quiet_machine()) as spec, open_source(spec) as source:
        samples = joined(read_blocks(source, 0.5))
    assert [channel.name for channel in source.channels] == [*(f"ai{n}" for n in range(6)), "tach"]
    assert source.channels[6].kind is SensorKind.TACH
    assert source.rate >= 2000
    assert samples[:6].mean(axis=1) == pytest.approx([2.5] * 6, abs=0.003)
    assert (samples[6].min(), samples[6].max()) == pytest.approx((0, 5))


def test_five_inputs_keep_their_phase():
    machine = quiet_machine("fan-hv")
    device = FirmwareStandIn(machine, gain=30)
    with device as spec, open_source(spec, device.channels) as source:
        reading = measure(source, read_blocks(source, 2))
    # The axial vibration is less than one step of the converter.
    assert_vectors(reading.vectors[:4], machine.true_vectors()[:4], degrees=0.5)


def test_a_measured_reference_scales_the_volts():
    with (
        FirmwareStandIn(quiet_machine()) as spec,
        open_source(spec + "?reference=4,8", [Channel("ai5")]) as source,
    ):
        assert source.read().samples.mean() == pytest.approx(2.4, abs=0.002)


def test_the_tach_may_be_read_alone_but_takes_no_sensor():
    with FirmwareStandIn(quiet_machine()) as spec:
        with open_source(spec, [Channel("7")]) as source:
            assert source.read().samples.max() == pytest.approx(5)
        with pytest.raises(SourceError, match="takes only a tach"):
            open_source(spec, [Channel("tach", SensorKind.ACCELEROMETER)])


@pytest.mark.parametrize(
    "fault",
    [
        lambda device: device.garble(300, after_s=1),
        lambda device: device.lose_bytes(1, after_s=1),
        lambda device: device.drop(0.5, after_s=1),
    ],
)
def test_after_noise_it_finds_its_footing_and_keeps_the_time(fault):
    device = FirmwareStandIn(quiet_machine(wander=0))
    fault(device)
    with device as spec, open_source(spec, device.channels) as source:
        blocks = read_blocks(source, 2)
    assert sum(block.gap for block in blocks) == 1
    # On the blocks' own count, every tach edge is a whole number of turns from the first.
    edges = np.concatenate(
        [block.start + np.flatnonzero(np.diff((block.samples[2] > 2.5).astype(int)) > 0) for block in blocks]
    )
    turns = (edges - edges[0]) / source.rate * 1480 / 60
    assert len(turns) > 45
    assert np.abs(turns - np.round(turns)).max() < 0.015


def test_a_board_that_restarts_is_an_error():
    device = FirmwareStandIn(quiet_machine())
    device.brown_out(after_s=0.5)
    with device as spec, open_source(spec) as source, pytest.raises(DeviceError, match=r"restarted.*supply"):
        read_blocks(source, 2)


def test_another_version_is_told_to_be_flashed():
    with (
        FirmwareStandIn(quiet_machine(), version=2) as spec,
        pytest.raises(DeviceError, match=r"version 1.*Flash"),
    ):
        open_source(spec)


def test_a_board_with_another_sketch_is_pointed_to_lines(monkeypatch):
    monkeypatch.setattr(framed, "BOOT_S", 0.2)
    with (
        LinesStandIn(quiet_machine()) as spec,
        pytest.raises(DeviceError, match=r"No heavyspot firmware.*lines:"),
    ):
        open_source(spec.replace("lines:", "serial:").partition("?")[0])


def test_in_real_time_with_the_hosts_own_clock():
    machine = quiet_machine()
    device = FirmwareStandIn(machine, gain=20, boot_s=0.1, paced=True)
    with device as spec, open_source(spec, device.channels) as source:
        assert_reads_the_machine(source, machine, seconds=0.6)
