"""Other people's files, against what their own libraries read and their headers state."""

import lvm_read
import numpy as np
import pytest
import pyuff
from nptdms import TdmsFile

from daq.files import open_recording
from tests.daq.files.runs import names, refusal, samples, units


@pytest.mark.parametrize(
    ("name", "rate", "skipped", "columns"),
    [
        ("DS1052E.csv", 5e8, 16, (1, 2)),
        ("DS1054Z-A.csv", 2e9, 2, (1, 2, 3, 4)),
        ("DS1074Z-A.csv", 5e4, 2, (1, 2, 3)),
        ("DS1102E-B.csv", 5e7, 2, (1,)),
        ("DS2072A-1.csv", 2e5, 2, (1, 2)),
        ("DS4024-A.csv", 5e5, 2, (1, 2)),
        ("rs_rtp_04.Wfm.csv", 4e10, 0, (1,)),
    ],
)
def test_scope_exports(recordings, name, rate, skipped, columns):
    path = recordings / "formats" / "scope" / name
    lines = [line for line in path.read_text("ascii").splitlines()[skipped:] if line.strip(",")]
    recording = open_recording(path)
    assert recording.rate == pytest.approx(rate, rel=1e-6)
    assert (recording.gaps, recording.notes) == ((), ())
    np.testing.assert_array_equal(
        samples(recording), np.loadtxt(lines, delimiter=",", usecols=columns, ndmin=2).T
    )


@pytest.mark.parametrize(
    ("name", "skipped"), [("formats/scope/rs_rtp_02.Wfm.csv", 0), ("mirror-motor.csv", 1)]
)
def test_files_without_time(recordings, name, skipped):
    assert "--rate" in refusal(recordings / name)
    expected = np.loadtxt(recordings / name, delimiter=",", skiprows=skipped).T
    np.testing.assert_array_equal(samples(open_recording(recordings / name, rate=952)), expected)


@pytest.mark.parametrize("name", ["Digital_Input", "big_endian", "raw1", "raw_timestamps"])
def test_tdms(recordings, name):
    path = recordings / "formats" / "tdms" / f"{name}.tdms"
    channels = TdmsFile.read(path).groups()[0].channels()
    with open_recording(path) as recording:
        assert names(recording) == [channel.name for channel in channels]
        assert recording.rate == pytest.approx(1 / channels[0].properties["wf_increment"])
        np.testing.assert_array_equal(samples(recording), [channel[:] for channel in channels])


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("long_single_header_multi_ch", [0, 1, 2]),
        ("multi_time_column", [1, 3]),
        ("no_decimal_separator", [1, 3, 5]),
        ("short", [0, 1]),
        ("short_new_line_end", [0, 1]),
        ("with_comments", [1, 2, 3]),
        ("with_empty_fields", [1, 2, 7]),
    ],
)
def test_lvm(recordings, name, columns):
    path = recordings / "formats" / "lvm" / f"{name}.lvm"
    segment = lvm_read.read_str(path.read_text("cp1252"))[0]
    recording = open_recording(path)
    assert names(recording) == [segment["Channel names"][at] for at in columns]
    assert recording.rate == pytest.approx(1 / segment["Delta_X"][0])
    np.testing.assert_array_equal(samples(recording), segment["data"][:, columns].T)


@pytest.mark.parametrize(
    ("name", "unit"),
    [("Sample_UFF58b_bin", "Pa"), ("binary8byte", "g"), ("time-history-not-all-columns-filled", "m/s2")],
)
def test_uff(recordings, name, unit):
    path = recordings / "formats" / "uff58" / f"{name}.uff"
    expected = pyuff.UFF(str(path)).read_sets()
    recording = open_recording(path)
    assert units(recording) == [unit]
    assert recording.rate == pytest.approx(1 / expected["abscissa_inc"])
    np.testing.assert_array_equal(samples(recording), [expected["data"]])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("dataset_milestone_in_header", "cut short"),
        ("non_ascii_header", "spectrum"),
        ("sample_dataset58_psd", "spectrum"),
    ],
)
def test_uff_that_holds_no_whole_time_record(recordings, name, cause):
    assert cause in refusal(recordings / "formats" / "uff58" / f"{name}.uff")


@pytest.mark.parametrize("name", ["run1", "run2", "run3", "run4", "run-up"])
def test_the_rigs_jittering_clock(recordings, name):
    path = recordings / "two-plane-rig" / f"{name}.csv"
    times, *signals = np.loadtxt(path, delimiter=",", skiprows=1).T
    recording = open_recording(path)
    assert (units(recording), recording.gaps) == (["g", "g", ""], ())
    # Each trigger edge must stand on the grid within about a sample of where the file's own clock has it.
    true = times[np.flatnonzero(np.diff(signals[2]) > 0)]
    found = np.flatnonzero(np.diff((recording.signals[2][:] > 0.5).astype(int)) > 0) / recording.rate
    assert np.ptp(found - true) * recording.rate < 2
    assert bool(recording.notes) == (name == "run-up")
