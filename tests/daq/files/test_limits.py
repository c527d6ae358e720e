"""Files past a limit, and small files that claim or unpack to a great deal, are refused in little memory."""

import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
import soundfile
from numpy.lib import format as npy_format
from scipy.io import savemat

from daq import Block, Channel, limits
from daq.files import open_recording
from daq.files.writers import open_writer
from tests.daq.files.runs import DRIVE, refusal, rows, save
from tests.daq.files.test_formats import TIMED, write_tdms, write_xlsx


def peak_bytes(action):
    tracemalloc.start()
    try:
        return action(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def cheap_refusal(path):
    refusal(path, rate=1)  # imports the reader
    message, peak = peak_bytes(lambda: refusal(path, rate=1))
    assert peak < 20e6
    return message


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".uff", ".npz", ".xlsx", ".tdms", ".wav", ".npy"])
def test_too_large_a_file(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(
        limits, "MAX_STREAMED_BYTES" if suffix in ".tdms.wav.npy" else "MAX_LOADED_BYTES", 1000
    )
    assert "limit" in refusal(save(tmp_path, *rows(), name=f"run{suffix}"))


@pytest.mark.parametrize("count", [limits.MAX_CHANNELS, limits.MAX_CHANNELS + 1])
def test_the_limit_on_channels(tmp_path, count):
    matrix = np.random.default_rng(0).uniform(-1, 1, (140, count))
    np.savetxt(tmp_path / "run.txt", matrix, "%.2f")
    np.save(tmp_path / "run.npy", matrix)
    savemat(tmp_path / "run.mat", {"x": matrix})
    soundfile.write(tmp_path / "run.wav", matrix, 1000)
    write_tdms(tmp_path / "run.tdms", {"g": {f"ai{at}": column for at, column in enumerate(matrix.T)}})
    for path in tmp_path.iterdir():
        if count > limits.MAX_CHANNELS:
            assert "limit is 128" in refusal(path, rate=1000)
        else:
            with open_recording(path, rate=1000) as recording:
                assert len(recording.channels) == count


def test_text_with_too_many_values_is_refused_from_its_first_part(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LOADED_VALUES", 10**6)
    seen = []
    assert "limit" in refusal(save(tmp_path, *["1,2"] * 10**6), rate=1, progress=seen.append)
    assert not seen


def test_text_in_one_endless_line(tmp_path):
    assert "too long" in cheap_refusal(save(tmp_path, "1," * 5 * 10**6))


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    contents[member] = change(contents.get(member, b""))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize(
    "stray",
    [
        b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>',
        b"<row r='9'><c t='n' r = 'xfd1048576' ><v>1</v></c></row>",
        b'<row r="1048576">' + b"<c/>" * 5000 + b"<c><v>1</v></c></row>",
    ],
    ids=["plain", "oddly spelt", "without references"],
)
def test_a_workbook_with_one_far_cell(tmp_path, stray):
    path = write_xlsx(tmp_path / "run.xlsx", data=TIMED[:8].tolist())
    rewritten(
        path, "xl/worksheets/sheet2.xml", lambda xml: xml.replace(b"</sheetData>", stray + b"</sheetData>")
    )
    assert "stray cells" in cheap_refusal(path)


def test_a_workbook_that_repeats_one_long_string(tmp_path):
    path = write_xlsx(tmp_path / "run.xlsx", data=[[1]])
    cells = b"<row>" + b'<c t="s"><v>0</v></c>' * 2000 + b"</row></sheetData>"
    rewritten(path, "xl/sharedStrings.xml", lambda _: b"<sst><si><t>" + b"x" * 10**6 + b"</t></si></sst>")
    assert "limit" in cheap_refusal(
        rewritten(path, "xl/worksheets/sheet2.xml", lambda xml: xml.replace(b"</sheetData>", cells))
    )


def test_archives_that_unpack_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LOADED_BYTES", 10**6)
    monkeypatch.setattr(limits, "MAX_SHEET_BYTES", 10**6)
    np.savez_compressed(tmp_path / "run.npz", x=np.zeros(3 * 10**6))
    savemat(tmp_path / "run.mat", {"x": np.zeros(3 * 10**6)}, do_compression=True)
    rewritten(
        write_xlsx(tmp_path / "run.xlsx", data=[[1]]), "xl/styles.xml", lambda xml: xml + b" " * 2 * 10**6
    )
    for path in tmp_path.iterdir():
        assert "unpacked" in cheap_refusal(path)


def test_arrays_that_claim_more_than_they_hold(tmp_path):
    header = io.BytesIO()
    npy_format.write_array_header_1_0(header, {"descr": "<f8", "fortran_order": False, "shape": (9 * 10**7,)})
    (tmp_path / "run.npy").write_bytes(header.getvalue() + bytes(80))
    with zipfile.ZipFile(tmp_path / "run.npz", "w") as archive:
        archive.write(tmp_path / "run.npy", "x.npy")
    for path in tmp_path.iterdir():
        assert "cut short" in cheap_refusal(path)


@pytest.mark.parametrize("value", [DRIVE[:7], np.array([DRIVE, "a"], object), {"a": 1.0}, "text"], ids=type)
def test_a_mat_array_whose_shape_lies(tmp_path, value):
    savemat(path := tmp_path / "run.mat", {"x": value})
    data = bytearray(path.read_bytes())
    struct.pack_into("=ii", data, 160, 9000, 9000)
    path.write_bytes(data)
    assert "damaged" in cheap_refusal(path)


def test_mat_text_without_a_shape_does_not_reach_scipy_which_would_crash(tmp_path):
    savemat(path := tmp_path / "run.mat", {"x": "a"})
    data = bytearray(path.read_bytes())
    struct.pack_into("=I", data, 156, 0)
    path.write_bytes(data)
    assert "impossible shape" in refusal(path)


def test_a_mat_variable_that_unpacks_to_more_than_it_claims(tmp_path):
    savemat(path := tmp_path / "run.mat", {"x": DRIVE})
    data = path.read_bytes()
    packed = zlib.compress(data[128:] + bytes(3 * 10**7), 1)
    path.write_bytes(data[:128] + struct.pack("=II", 15, len(packed)) + packed)
    assert "damaged" in cheap_refusal(path)


def test_tdms_in_too_many_segments(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_TDMS_SEGMENTS", 20)
    assert "Defragment" in refusal(
        write_tdms(tmp_path / "run.tdms", {str(at): {"x": DRIVE} for at in range(30)})
    )


@pytest.mark.parametrize("suffix", [".tdms", ".wav"])
def test_a_long_run_is_written_and_read_in_little_memory(tmp_path, suffix):
    second = np.ones((4, 51_200))

    def write_and_read():
        with open_writer(tmp_path / f"run{suffix}", [Channel(name) for name in "abcd"], 51_200) as writer:
            for start in range(0, 20 * 51_200, 51_200):
                writer.write(Block(second, 51_200, start))
        with open_recording(tmp_path / f"run{suffix}") as recording:
            return sum(
                recording.signals[2][at : at + 50_000].sum() for at in range(0, len(recording), 50_000)
            )

    total, peak = peak_bytes(write_and_read)
    assert total == 20 * 51_200
    assert peak < 20 * second.nbytes / 8
