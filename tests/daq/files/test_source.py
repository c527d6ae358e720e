import numpy as np
import pytest

from daq import Channel, SensorKind, open_source
from daq.errors import FileError
from daq.files import open_recording, source
from tests.daq.files.runs import RATE, SIGNALS, rows, save


def test_blocks_end_at_a_gap_and_flag_it(tmp_path):
    lines = rows()
    with open_source(f"file:{save(tmp_path, *lines[:250], *lines[260:])}", rate=48_000) as opened:
        blocks = list(opened)
    assert opened.rate == pytest.approx(RATE) and opened.notes
    assert [(block.start, block.gap) for block in blocks] == [
        (0, False),
        (200, False),
        (250, True),
        (450, False),
    ]
    np.testing.assert_array_equal(
        np.hstack([block.samples for block in blocks]), np.delete(SIGNALS, range(250, 260), 1)
    )
    opened.close()
    assert opened.read() is None


def test_a_set_up_picks_channels_and_turns_volts_into_their_unit(tmp_path):
    wanted = [Channel("tach", SensorKind.TACH), Channel("DE", SensorKind.ACCELEROMETER, "g", 100)]
    with open_source(f"file:{save(tmp_path, 'DE (mV),NDE,tach', *rows(None))}", wanted, RATE) as opened:
        assert [(each.kind, each.unit) for each in opened.channels] == [("tach", ""), ("accelerometer", "g")]
        np.testing.assert_allclose(opened.read().samples, [SIGNALS[2, :200], SIGNALS[0, :200] / 100])


def test_a_paced_file_gives_each_block_when_its_last_sample_is_due(tmp_path, monkeypatch):
    class Time:
        now = 50.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    monkeypatch.setattr(source, "time", time := Time())
    with open_source(f"file:{save(tmp_path, *rows(None))}?paced=1&rate={RATE}") as opened:
        assert [time.now for _ in opened] == pytest.approx([50.1, 50.2, 50.3])


@pytest.mark.parametrize(
    ("spec", "cause"),
    [("file:", "needs the path"), ("file:a?pace=1", "no option 'pace'"), ("file:a?rate=x", "number")],
)
def test_a_bad_spec_is_refused(spec, cause):
    with pytest.raises(FileError, match=cause):
        open_source(spec)


def test_a_channel_is_found_by_name_or_number_and_never_by_a_guess(tmp_path):
    recording = open_recording(save(tmp_path, "t,Volts (V),Volts (V),Tach [V]", *rows()))
    assert [recording.index(name) for name in ("2", " tach [v]", "TACH")] == [1, 2, 2]
    with pytest.raises(FileError, match="several channels"):
        recording.index("Volts (V)")
    with pytest.raises(FileError, match="no channel '4'"):
        recording.index("4")
