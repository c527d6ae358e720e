import math

import pytest

from tests.heavyspot.running import answer, codes, printed, weight
from tests.support import polar, vector_error

ROTOR = "tolerance --grade 6.3 --rotor-mass '150 kg' --rpm 1500"
WHOLE_GMM = 9549 * 6.3 * 150 / 1500


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("83.5@308.87 --positions 16", [14, 292.5, 23.3, 15, 315, 61.5]),
        ("15@40 --positions 6", [1, 0, 5.92, 2, 60, 11.13]),
        ("'15,0 @ 40°' --positions 6", [1, 0, 5.92, 2, 60, 11.13]),
        ("15 g @ -320 --positions 6", [1, 0, 5.92, 2, 60, 11.13]),
        ("--positions 6 15∠40", [1, 0, 5.92, 2, 60, 11.13]),
        ("-15@40 --positions 6", [1, 0, -5.92, 2, 60, -11.13]),
        ("-15@220 --positions 6 --add", [1, 0, 5.92, 2, 60, 11.13]),
        ("15@40 --positions 6 --remove", [4, 180, -5.92, 5, 240, -11.13]),
        ("15@40 --positions 6 --radius '10 in' --to-radius 127", [1, 0, 11.84, 2, 60, 22.26]),
        ("15@60 --positions 6", [2, 60, 15]),
        ("3@0 4@90 --positions 0,90,200", [1, 0, 3, 2, 90, 4]),
    ],
)
def test_splits(typed, expected):
    found = [
        part[key] for part in answer("split", typed)["split"] for key in ("position", "angle_deg", "mass")
    ]
    assert found == pytest.approx(expected, rel=3e-3)


def test_the_answer_is_in_the_first_weights_unit_unless_asked():
    found = answer("split 1.5 oz@0 28.3495 g@0 --positions 4")
    assert (found["unit"], found["split"][0]["mass"]) == ("oz", pytest.approx(2.5, rel=1e-4))
    assert answer("split '1.5 oz@0' --positions 4 --mass-unit g")["split"][0]["mass"] == pytest.approx(
        42.524, rel=1e-4
    )


def test_blocked_positions_and_a_limit_still_make_the_weight():
    parts = answer("split 30@40 --positions 12 --blocked 2,3 --max 20")["split"]
    assert not {2, 3} & {part["position"] for part in parts}
    assert max(part["mass"] for part in parts) <= 20 + 1e-9
    assert vector_error(sum(map(weight, parts)), polar(30, 40)) < 1e-9
    assert codes(answer("split 10@85 --positions 0,170,260")) == ["wasteful-split"]


def test_the_box():
    found = answer("split 15@0 20@90 --positions 4 --box '5 g, 1 x 10 g, 20 g'")
    assert [sorted(part["pieces"]) for part in found["split"]] == [[5, 10], [20]]
    short = answer("split 30@0 --positions 4 --box '1 x 10 g'")
    assert (short["off_by"], codes(short)) == (pytest.approx(20), ["box-short"])


def test_a_drilled_hole_weighs_what_it_should():
    (hole,) = answer("split 10@40 --radius 200 --drill 30 --diameter 10 --material 8000")["drill"]
    point_mm = 5 / math.tan(math.radians(59))
    assert 8e-3 * math.pi * 25 * (hole["depth_mm"] - 2 * point_mm / 3) == pytest.approx(10, rel=1e-3)
    assert hole["angles_deg"] == pytest.approx([220])


def test_splits_in_print():
    rows = [line.split() for line in printed("split 83.5@308.87 --positions 16").splitlines()]
    assert rows[-2:] == [["14", "292.5°", "23.3", "g"], ["15", "315°", "61.5", "g"]]
    assert printed("split 3@0 4@90") == "Add 5.00 g at 53.1°.\n"
    assert "cancel" in printed("split 3@0 3@180 --positions 4")
    assert "Drill 1 radial hole" in printed("split 5@0 --radius 100 --drill 20 --radial")


@pytest.mark.parametrize(
    ("typed", "gmm"),
    [
        (ROTOR, WHOLE_GMM),
        ("tolerance --grade 'G 6,3' --rotor-mass 330.69 lb --rpm 25 Hz", WHOLE_GMM),
        ("tolerance --journal-load '500 lb' --rpm 15000", 4 * 500 / 15000 * 720.08),
        ("tolerance --grade api --rotor-mass 100 --rpm 5000", 127),
        ("tolerance --limit '2 oz in'", 1440.2),
    ],
)
def test_permissible_unbalance(typed, gmm):
    assert answer(typed)["permissible_gmm"] == pytest.approx(gmm, rel=1e-3)


@pytest.mark.parametrize(("centre", "share"), [("140", 0.6), ("-90", 0.7), ("0.2 m", 0.5)])
def test_the_lever_rule(centre, share):
    planes = answer(ROTOR, "--radius 400 --planes -100 500 --mass-centre", centre)["planes"]
    expected = [WHOLE_GMM * share / 400, WHOLE_GMM * (1 - share) / 400]
    assert [plane["mass_g"] for plane in planes] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("flags", "verdict"),
    [
        ("--residual 5900", "pass"),
        ("--residual 5900 --u95 200", "marginal"),
        ("--residual '16 g' --radius 400", "fail"),
        ("--residual 100 --residual 3100", "fail"),
    ],
)
def test_a_residual_is_judged(flags, verdict):
    assert answer(ROTOR, flags)["verdict"] == verdict
    assert printed(ROTOR, flags).endswith(f": {verdict}\n")


@pytest.mark.parametrize(
    ("flags", "letter", "marginal"),
    [
        ("--overall 1.3 --power 75 --support rigid", "A", False),
        ("--overall 4.4 --power '100 hp' --support flexible --overall-u95 0.2", "B", True),
        ("--overall '0.2 in/s' --power 75 --support rigid", "D", False),
        ("--overall 7.2 --power '1 MW' --support flexible", "C", False),
    ],
)
def test_zones(flags, letter, marginal):
    zone = answer("tolerance", flags)["zone"]
    assert (zone["letter"], zone["marginal"]) == (letter, marginal)
    assert f"zone {letter}" in printed("tolerance", flags)


def test_the_trial_mass_and_the_force_of_any_weight():
    flags = "trial --rotor-mass '300 lb' --radius 18 in --rpm 1200 -20g@30 5"
    found = answer(flags)
    assert (found["unit"], found["trial_mass"]) == ("oz", pytest.approx(0.65, abs=0.005))
    removed, heavy = found["weights"]
    assert removed["force_n"] == pytest.approx(0.02 * 0.4572 * (40 * math.pi) ** 2)
    assert (removed["dangerous"], heavy["dangerous"]) == (False, True)
    assert "0.326 to 0.652 oz" in printed(flags)
