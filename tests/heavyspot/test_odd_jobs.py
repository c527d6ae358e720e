"""Jobs at the edge of a method. The rotor reads 0.2@40 for each gram, and needs 30 g at 290°."""

import cmath
import math

import pytest

from tests.heavyspot.running import answer, codes, printed, refusal, weight
from tests.support import polar

NEEDED = polar(30, 290)
ONE_PLANE = "[sensors.A]\n[planes.P1]\n"
TRIALS = [(0, 0), (20, 0), (20, 120), (20, 240)]


def response(mass, angle):
    return polar(0.2, 40) * (polar(mass, angle) - NEEDED)


def entry(mass, angle, read, plane="P1"):
    return f"[[runs]]\nreadings = {{ {read} }}\n" + f'weights = {{ {plane} = "{mass}@{angle}" }}\n' * bool(
        mass
    )


def phased(mass, angle):
    size, phase = cmath.polar(response(mass, angle))
    return entry(mass, angle, f'A = "{size:.4f}@{math.degrees(phase):.3f}"')


def unphased(mass, angle):
    return entry(mass, angle, f"A = {abs(response(mass, angle)):.4f}")


def pivoted(plane):
    """The sensor at the pivot stands still."""
    moves, still = "AB" if plane == "P1" else "BA"
    return "".join(
        entry(*trial, f"{moves} = {abs(response(*trial)):.4f}, {still} = 0", plane)
        + f'condition = "{plane} free"\n'
        for trial in TRIALS
    )


@pytest.fixture
def job(tmp_path):
    def written(*parts):
        path = tmp_path / "job.toml"
        path.write_text("".join(parts), encoding="utf-8")
        return path

    return written


@pytest.mark.parametrize("objective", ["least-squares", "min-max"])
@pytest.mark.parametrize("most", [20, 31])
def test_a_correction_that_is_held_to_max_mass_says_so(job, objective, most):
    path = job(
        ONE_PLANE, f'max_mass = {most}\n[solve]\nobjective = "{objective}"\n', phased(0, 0), phased(20, 70)
    )
    found, held = answer("solve", path), "P1 is held to its max_mass"
    assert weight(found["corrections"][0]) == pytest.approx(polar(min(most, 30), 290), abs=0.01)
    assert (held in " ".join(found["notes"])) == (held in printed("solve", path)) == (most < 30)


@pytest.mark.parametrize(("read", "told"), [(12, True), (0.5, False)])
def test_a_check_without_phase_is_held_against_the_prediction(job, read, told):
    found = answer("solve", job(ONE_PLANE, phased(0, 0), phased(20, 70), entry(30, 290, f"A = {read}")))
    assert set(codes(found)) == {"no-phase"}
    assert any("Run 3 read" in each["message"] for each in found["warnings"]) == told


@pytest.mark.parametrize("rest", [phased(20, 70), '[coefficients]\nA = { P1 = "0.2@40" }\n'])
def test_a_forgotten_phase_is_named(job, rest):
    assert "no phase for A in run 1: add it" in refusal("solve", job(ONE_PLANE, unphased(0, 0), rest))


def test_a_check_that_spoils_four_good_runs_is_named(job):
    runs = [*(unphased(*trial) for trial in TRIALS), entry(30, 290, "A = 11")]
    assert "The runs before run 5 agree" in refusal("solve", job(ONE_PLANE, *runs))
    found = answer("solve", job(ONE_PLANE, *runs, "skip = true\n"))
    assert weight(found["corrections"][0]) == pytest.approx(NEEDED, abs=0.01)


def test_a_cradle_needs_both_pivots_and_may_have_a_sensor_at_each(job):
    head = ONE_PLANE + "[planes.P2]\n[sensors.B]\n"
    half = job(head, *(unphased(*trial) for trial in TRIALS))
    assert "the runs at the other pivot" in refusal("solve", half)
    found = answer("solve", job(head, pivoted("P1"), pivoted("P2")))
    assert list(map(weight, found["corrections"])) == pytest.approx([NEEDED, NEEDED], abs=0.01)
    assert codes(found) == []


def test_a_binary_file_is_not_taken_for_a_job(tmp_path):
    path = tmp_path / "report.pdf"
    path.write_bytes(bytes(range(256)) * 8)
    assert refusal("solve", path).endswith("Name a job's folder or its TOML file.")
