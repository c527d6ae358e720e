import datetime

import numpy as np
import pytest

from daq.files import open_recording
from tests.daq.files.runs import (
    NAMES,
    RATE,
    SIGNALS,
    TIMES,
    assert_is_the_run,
    names,
    refusal,
    rows,
    samples,
    save,
    units,
)

HEADING = "time_s,DE,NDE,tach"
NUMBERS = ["1", "2", "3"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, end):
    path = save(tmp_path, "Zeit,Lüfter (µm),NDE,tach", *rows(), name="RUN.CSV", end=end, encoding=encoding)
    assert units(assert_is_the_run(path, ["Lüfter (µm)", "NDE", "tach"])) == ["um", "", ""]


@pytest.mark.parametrize("trailing", [False, True])
@pytest.mark.parametrize("headed", [False, True])
@pytest.mark.parametrize(
    ("delimiter", "decimal"),
    [
        (",", "."),
        (", ", "."),
        *((each, mark) for each in (";", "; ", "\t", " ", "   ", "|") for mark in ".,"),
    ],
)
def test_separators_and_decimal_marks(tmp_path, delimiter, decimal, headed, trailing):
    lines = [HEADING.replace(",", delimiter)] * headed + rows(delimiter=delimiter, decimal=decimal)
    assert_is_the_run(
        save(tmp_path, *(line + delimiter * trailing for line in lines)), NAMES if headed else NUMBERS
    )


def test_quoted_decimal_commas_between_commas(tmp_path):
    assert_is_the_run(save(tmp_path, HEADING, *(f'"{line}"' for line in rows(delimiter='","', decimal=","))))


@pytest.mark.parametrize(
    "above",
    [
        ["Fan 2, as found", "", "Operator,Kim", "Samples,600", HEADING],
        ["Fan 2,,,", ",,,", HEADING, ",,,"],
        ["sep=,", HEADING],
        ["2024", "1480,3", HEADING],
        ["# made by a script", "# " + HEADING],
        [HEADING, "----,----,----,----"],
        ['"time_s","DE","NDE","tach"'],
    ],
)
def test_titles_above_the_headings(tmp_path, above):
    assert_is_the_run(save(tmp_path, *above, *rows()))


def test_a_title_is_no_heading(tmp_path):
    assert_is_the_run(save(tmp_path, "Fan 2 as found", *rows()), NUMBERS)


def test_headings_that_are_numbers(tmp_path):
    assert_is_the_run(save(tmp_path, "time,1,2,3", *rows()), NUMBERS)
    assert_is_the_run(save(tmp_path, "0,1,2,3", *rows()), NUMBERS)


def test_empty_rows_and_comments_among_the_samples(tmp_path):
    lines = rows()
    assert_is_the_run(
        save(tmp_path, "", HEADING, "", *lines[:99], "", ",,,", "# a remark", *lines[99:], "", "")
    )


def test_an_empty_row_is_mentioned_where_no_time_column_can_vouch_for_it(tmp_path):
    lines = rows(time=None)
    recording = open_recording(save(tmp_path, "DE,NDE,tach", *lines[:99], ",,", *lines[99:]), rate=RATE)
    assert len(recording) == 600
    assert "line 101" in recording.notes[0]


@pytest.mark.parametrize("row", ["ms,g,mm/s,Volt", "[ms],[g],[mm/s],[V]", "(ms),(G),(mm/sec),(volts)"])
def test_a_unit_row(tmp_path, row):
    path = save(tmp_path, "Time,DE,NDE,tach", row, *rows(lambda t: f"{t * 1e3:.1f}"))
    assert units(assert_is_the_run(path)) == ["g", "mm/s", "V"]


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("acc1_g", "g"), ("Accel (g)", "g"), ("CH1 [mV]", "mV"), ("a (m/s²)", "m/s2"), ("a [m/s^2]", "m/s2"),
        ("v_mm_s", "mm/s"), ("DE ips", "in/s"), ("Weg in µm", "um"), ("x/mils", "mil"), ("force_N", "N"),
        ("ch1_V", "V"), ("DE_V", ""), ("Motor H", ""), ("Probe (drive end)", ""), ("g", ""),
    ],
)  # fmt: skip
def test_units_in_headings(tmp_path, heading, unit):
    path = save(tmp_path, f"t,{heading},NDE,tach", *rows())
    assert units(assert_is_the_run(path, [heading, "NDE", "tach"]))[0] == unit


def test_headings_with_spaces_between_spaces(tmp_path):
    path = save(tmp_path, "Time (s) DE (g) CH 2 tach", *rows(delimiter=" "))
    assert_is_the_run(path, ["DE (g)", "CH 2", "tach"])


@pytest.mark.parametrize(
    ("heading", "scale", "start"),
    [
        ("time_ms", 1e3, 0), ("Time (µs)", 1e6, 0), ("t [us]", 1e6, 5e8), ("micros", 1e6, 0), ("t/ms", 1e3, -100),
        ("timeMs", 1e3, 0), ("Time", 1, 0), ("X", 1, 7), ("timestamp", 1, 1.7e9), ("timestamp", 1e3, 1.7e12),
    ],
)  # fmt: skip
def test_time_units(tmp_path, heading, scale, start):
    assert_is_the_run(save(tmp_path, f"{heading},DE,NDE,tach", *rows(lambda t: f"{start + t * scale:.4f}")))


@pytest.mark.parametrize("delimiter", [";", " "])
@pytest.mark.parametrize(
    "style",
    [
        "%H:%M:%S.%f",
        "%Y-%m-%dT%H:%M:%S.%f+01:00",
        "%d/%m/%Y %H:%M:%S,%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%M:%S.%f",
    ],
)
def test_clock_stamps_across_midnight(tmp_path, style, delimiter):
    start = datetime.datetime(2024, 2, 1, 23, 59, 59, 900_000)
    lines = rows(lambda t: f"{start + datetime.timedelta(seconds=t):{style}}", delimiter)
    assert_is_the_run(save(tmp_path, delimiter.join(["Stamp", *NAMES]), *lines))


def test_a_date_column_beside_the_time_of_day(tmp_path):
    assert_is_the_run(save(tmp_path, "Date,Time,DE,NDE,tach", *rows(lambda t: f"01.02.2024,10:00:{t:07.4f}")))


def test_stamps_with_the_month_in_words(tmp_path):
    assert_is_the_run(save(tmp_path, "When,DE,NDE,tach", *rows(lambda t: f'"Mar 1, 2024 10:00:{t:07.4f}"')))


def test_the_time_may_be_any_column(tmp_path):
    lines = [f"{line},{t:.4f}" for line, t in zip(rows(None), TIMES, strict=True)]
    assert_is_the_run(save(tmp_path, "DE,NDE,tach,time", *lines))
    assert_is_the_run(save(tmp_path, "DE,NDE,tach,aeg", *lines), time_column="aeg")


def test_time_without_a_unit_is_not_guessed(tmp_path):
    path = save(tmp_path, "time,DE,NDE,tach", *rows(lambda t: f"{t * 1e3:.1f}"))
    assert "--time-unit" in refusal(path)
    assert_is_the_run(path, time_unit="ms")
    assert_is_the_run(path, rate=RATE)


def test_no_time_column_needs_a_rate(tmp_path):
    path = save(tmp_path, "DE,NDE,tach", *rows(None))
    assert "--rate" in refusal(path)
    assert_is_the_run(path, rate=RATE)


@pytest.mark.parametrize(
    "title", ["Sample rate: 2 kHz", "# fs = 2000", "Sample Interval,0.0005", "dt (ms),0.5"]
)
def test_a_rate_above_the_headings(tmp_path, title):
    assert_is_the_run(save(tmp_path, title, "DE,NDE,tach", *rows(None)))


def test_a_given_rate_overrules_the_file_but_not_in_silence(tmp_path):
    recording = open_recording(save(tmp_path, HEADING, *rows()), rate=1000)
    assert recording.rate == 1000
    assert "2000 Hz" in recording.notes[0]


@pytest.mark.parametrize("heading", ["Sample", "", "#", "n", "Punkt"])
def test_an_index_is_neither_a_channel_nor_seconds(tmp_path, heading):
    path = save(tmp_path, f"{heading},DE,NDE,tach", *rows(lambda t: f"{t * RATE:.0f}"))
    assert "--rate" in refusal(path)
    assert_is_the_run(path, rate=RATE)
    assert_is_the_run(save(tmp_path, f"{heading},{HEADING}", *rows(lambda t: f"{t * RATE:.0f},{t:.4f}")))


def test_a_jump_in_the_index_is_a_gap(tmp_path):
    lines = rows(lambda t: f"{t * RATE:.0f}")
    assert open_recording(save(tmp_path, "n,DE,NDE,tach", *lines[:99], *lines[100:]), rate=RATE).gaps == (99,)


def test_a_scope_export_with_start_and_increment(tmp_path):
    lines = [line + "," for line in rows(lambda t: f"{t * RATE:.0f}")]
    path = save(
        tmp_path, "X,DE,NDE,tach,Start,Increment,", "Sequence,Volt,Volt,Volt,-1.5e-01,5.0e-04", *lines
    )
    assert units(assert_is_the_run(path)) == ["V", "V", "V"]


def test_a_scope_export_with_its_settings_beside_the_samples(tmp_path):
    settings = ["Record Length,6.0e+02,", "Sample Interval,5.0e-04,", "Source,CH1,"] + [",,"] * 597
    assert_is_the_run(save(tmp_path, *(f"{a},{b}," for a, b in zip(settings, rows(), strict=True))), NUMBERS)


def test_a_last_line_cut_at_any_place_is_never_misread(tmp_path):
    path = save(
        tmp_path,
        "time,NDE,tach,DE",
        *(f"{t:.4f},{b:.5f},{c:.0f},{a:.5e}" for t, a, b, c in zip(TIMES, *SIGNALS, strict=True)),
    )
    whole = path.read_bytes()
    for cut in range(1, len(whole.splitlines()[-1]) + 1):
        path.write_bytes(whole[:-cut])
        recording = open_recording(path)
        assert len(recording) == (600 if cut == 1 else 599)
        assert recording.gaps == ()
        assert bool(recording.notes) == (cut > 1)


@pytest.mark.parametrize("column", [0, 1, 3])
@pytest.mark.parametrize("row", [0, 1, 300])
@pytest.mark.parametrize("cell", ["", "NaN", "inf", "#N/A", "#DIV/0!", "about 3", "9.9e37", "1_0"])
def test_a_bad_cell_is_a_gap_and_a_note_with_its_line(tmp_path, cell, row, column):
    table = [line.split(",") for line in rows()]
    table[row][column] = cell
    recording = open_recording(save(tmp_path, HEADING, *map(",".join, table)))
    assert names(recording) == NAMES
    assert recording.gaps == ((row,) if row else ())
    assert recording.rate == pytest.approx(RATE)
    assert f"line {row + 2}" in recording.notes[0]
    np.testing.assert_array_equal(samples(recording), np.delete(SIGNALS, row, axis=1))


def test_rows_that_ran_together_are_a_gap(tmp_path):
    lines = rows(None)
    path = save(tmp_path, *lines[:200], f"{lines[200]},{lines[201]}", *lines[202:])
    assert open_recording(path, rate=RATE).gaps == (200,)


def test_lost_rows_are_a_gap_and_the_longest_stretch_is_offered(tmp_path):
    lines = rows()
    recording = open_recording(save(tmp_path, HEADING, *lines[:100], *lines[130:]))
    assert recording.gaps == (100,)
    assert recording.rate == pytest.approx(RATE)
    assert "line 102" in recording.notes[0]
    np.testing.assert_array_equal(recording.unbroken()[0][:], SIGNALS[0, 130:])


def test_two_runs_in_one_file_are_refused_at_the_line(tmp_path):
    assert "line 602: column 'time_s' runs backwards" in refusal(save(tmp_path, HEADING, *rows(), *rows()))
    assert "runs backwards" in refusal(save(tmp_path, HEADING, *reversed(rows())))


def test_a_column_without_numbers_is_left_out_with_a_note(tmp_path):
    recording = open_recording(save(tmp_path, "time,state,DE,NDE,tach", *rows(lambda t: f"{t:.4f},OK")))
    assert names(recording) == NAMES
    assert "'state'" in recording.notes[0]


def test_thousands_or_decimals_is_asked_not_guessed(tmp_path):
    path = save(tmp_path, "DE\ttach", *["1,250\t0", "2,500\t1"] * 20)
    message = refusal(path, rate=RATE)
    assert "line 2" in message and "--decimal" in message
    assert open_recording(path, rate=RATE, decimal="comma").signals[0][:2].tolist() == [1.25, 2.5]
    assert open_recording(path, rate=RATE, decimal=".").signals[0][:2].tolist() == [1250, 2500]


def test_a_decimal_mark_that_first_shows_late_in_the_file(tmp_path):
    path = save(tmp_path, "DE;tach", *["0;0"] * 150_000, "0,5;1", "1,250;1")
    assert open_recording(path, rate=RATE).signals[0][-2:].tolist() == [0.5, 1.25]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([], "empty"),
        ([HEADING], "no rows of numbers"),
        ([HEADING, *rows(decimal=",")], "both the separator and the decimal mark"),
        (["Frequency (Hz),DE,NDE,tach", *rows(lambda t: f"{t * 500:.2f}")], "spectrum"),
        ([HEADING, *rows(lambda t: f"{t:.4f} s")], "line 2: '0.0000 s' has its unit in the cell"),
        (["time", *(f"{t:.4f}" for t in TIMES)], "no channel"),
    ],
)
def test_refusals_name_the_cause(tmp_path, lines, cause):
    assert cause in refusal(save(tmp_path, *lines))


@pytest.mark.parametrize(
    "option",
    [
        {"rate": 0},
        {"rate": np.nan},
        {"decimal": ";"},
        {"time_unit": "g"},
        {"encoding": "hex"},
        {"time_column": "9"},
    ],
)
def test_a_bad_option_is_named_as_its_flag(tmp_path, option):
    assert "--" + next(iter(option)).replace("_", "-") in refusal(save(tmp_path, HEADING, *rows()), **option)


def test_missing_files_and_folders(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.csv")
    assert "folder" in refusal(tmp_path)


def test_progress_rises_to_one_and_may_cancel(tmp_path):
    path = save(tmp_path, *["0.123456789,0.123456789"] * 50_000)
    seen = []
    open_recording(path, rate=RATE, progress=seen.append)
    assert len(seen) > 3 and seen == sorted(seen) and seen[0] > 0 and seen[-1] == 1

    def cancel(fraction):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        open_recording(path, rate=RATE, progress=cancel)
