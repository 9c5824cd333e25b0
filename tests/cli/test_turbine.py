import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lee_gym.blade.blade_files import read_blade, read_polar
from lee_gym.blade.curve_files import read_erosion_tests, read_power_curve, read_rotor_curve
from lee_gym.blade.turbine import load_turbine
from lee_gym.errors import InputError

POLAR = [(-6, -0.3, 0.012), (0, 0.35, 0.007), (8, 1.2, 0.011), (14, 1.5, 0.04)]
BLADE = [(2, 3.0, 18), (10, 3.6, 12), (20, 2.8, 5), (30, 2.0, 2), (38, 1.6, 0.5), (44, 1.2, 0), (48, 0.8, -0.5)]


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


FILES = {
    "blade.csv": "radius [m],chord [m],twist [deg],airfoil\n" + lines((*row, "thin") for row in BLADE),
    "blade.dat": "--- AERODYN v15 ---\n 7 NumBlNds - nodes\n BlSpn BlTwist BlChord BlAFID\n (m) (deg) (m) (-)\n"
    + lines(((radius - 2, twist, chord, 1) for radius, chord, twist in BLADE), "  ")
    + "\n! a remark\n99 0 0 1\n",
    "clean/thin.csv": "alpha,cl,cd\n" + lines(POLAR),
    "rough/thin.csv": "alpha,cl,cd\n" + lines((angle, lift, 2 * drag) for angle, lift, drag in POLAR),
    "speed.csv": "wind speed [m/s],rotor speed [rpm]\n0,0\n3,7\n10,15\n25,15\n",
    "power.csv": "wind speed [m/s],power [kW]\n3,100\n11,2500\n25,2500\n",
    "tests.csv": "speed_m_s,impingement_m\n100,20\n120,5\n140,1.5\n",
    "aerodyn15.dat": "! title\n 1 NumTabs ! tables\n 4 NumAlf ! rows\n! Alpha Cl Cd\n" + lines(POLAR, "  "),
    "xfoil.pol": " XFOIL  Version 6.99\n\n alpha  CL  CD  CDp\n ----- ---- ---- ----\n"
    + lines(((*row, 0) for row in POLAR), "  "),
}
COMMON = "turbine build --out t.safetensors --hub-height 80 --rotor-diameter 96 --rotor-speed speed.csv --json"
BEM = f"{COMMON} --blade blade.csv --polars clean --hub-radius 2 --rated-power 2500"
SIMPLE = f"{COMMON} --power-curve power.csv --full-erosion-loss 2"


@pytest.fixture(autouse=True)
def own_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)


def test_simple_route_keeps_the_curve_and_meets_the_loss(lee):
    result = lee(*SIMPLE.split()).json
    turbine = load_turbine("t.safetensors")
    assert result["full_erosion_loss_percent"] == pytest.approx(2, abs=1e-4)
    np.testing.assert_allclose(turbine.power_kw[[5, 6, 13, 22, 49, 50]], [0, 175, 1225, 2500, 2500, 0])
    np.testing.assert_allclose(turbine.station_radii_m, 32 + (np.arange(6) + 0.5) * 16 / 6)
    lost_share = turbine.loss_kw[:, -1, 6:22].sum(axis=0) / turbine.power_kw[6:22]
    np.testing.assert_allclose(lost_share, lost_share[0])
    np.testing.assert_allclose(turbine.loss_kw[:, 5, 6:22], turbine.loss_kw[:, 10, 6:22] / 2)
    assert not turbine.loss_kw[..., 24:].any()


def test_eroded_polars_or_a_stated_loss_set_the_loss(lee):
    unchanged = lee(*BEM.split(), "--eroded-polars", "clean")
    assert unchanged.json["full_erosion_loss_percent"] == 0
    assert "loses no energy" in unchanged.err
    assert 0.5 < lee(*BEM.split(), "--eroded-polars", "rough").json["full_erosion_loss_percent"] < 5
    stated = lee(*BEM.split(), "--full-erosion-loss", 1).json
    assert stated["full_erosion_loss_percent"] == pytest.approx(1, abs=1e-4)
    assert stated["annual_energy_mwh"] == unchanged.json["annual_energy_mwh"]


def test_bem_warns_when_it_is_far_from_the_power_curve(lee):
    assert "off the power curve" in lee(*BEM.split(), "--power-curve", "power.csv", "--efficiency", 0.7).err


def test_formats_agree():
    for ours, aerodyn in zip(read_blade("blade.csv", 2), read_blade("blade.dat", 2, ["thin"]), strict=True):
        np.testing.assert_array_equal(ours, aerodyn)
    Path("aerodyn13.dat").write_text(
        "title\n\nline\n1 Number of airfoil tables\n" + "0.0 setting\n" * 9 + "-180 0 0.5 0\n180 0 0.5 0\nEOT\n"
    )
    assert (read_polar("aerodyn13.dat") == [[0], [0.5]]).all()
    Path("radians.csv").write_text("Alpha (rad);C_l;C_d\n" + lines(((np.radians(a), *c) for a, *c in POLAR[::-1]), ";"))
    for name in ("aerodyn15.dat", "xfoil.pol", "radians.csv"):
        np.testing.assert_allclose(read_polar(name), read_polar("clean/thin.csv"), atol=1e-9)


def test_curve_as_a_spreadsheet_saves_it():
    text = "Our turbine\n\nWind (km/h);POWER (MW)\n90;2,5\n10,8;0,1\n\n39,6;2,5\nNote: measured\n"
    Path("saved.csv").write_text(text, encoding="utf-16")
    np.testing.assert_allclose(read_power_curve("saved.csv"), read_power_curve("power.csv"))


@pytest.mark.parametrize(
    ("command", "name", "text", "cause"),
    [
        (SIMPLE, "power.csv", "wind,power\n3,1\n25,2\n", "needs one of the units kW"),
        (SIMPLE, "power.csv", "wind,power [hp]\n3,1\n25,2\n", "needs one of the units kW"),
        (SIMPLE, "power.csv", "wind,power_kw\n3,1\n3,2\n25,2\n", "line 3, wind: '3' is given twice"),
        (SIMPLE, "power.csv", "wind,power_kw\n3,0\n25,0\n", "power is 0"),
        (SIMPLE, "speed.csv", "wind,rpm\n3,7\n10,15\n", "covers 3 to 10"),
        (SIMPLE, "speed.csv", "wind,rpm\n3,0.7\n25,1.5\n", "tip would move at 8 m/s"),
        (BEM, "blade.csv", FILES["blade.csv"].replace("twist [deg]", "twist"), "units deg"),
        (BEM, "blade.csv", FILES["blade.csv"].replace("\n20,", "\n9,"), "line 4, radius"),
        (BEM, "blade.csv", FILES["blade.csv"].replace("thin", "1"), "--airfoils"),
        (BEM, "blade.csv", FILES["blade.dat"][:130], "expected 7 rows"),
        (BEM, "clean/thin.csv", FILES["aerodyn15.dat"][:-15], "cut short"),
        (BEM, "clean/thin.csv", FILES["aerodyn15.dat"].replace("1 NumTabs", "2 NumTabs"), "holds 2 tables"),
        (BEM, "clean/thin.csv", "alpha,cl,cd\n0,0.3,-0.01\n10,1,0.01\n", "outside 0 to 5"),
    ],
)
def test_bad_files_are_refused_by_cause(lee, command, name, text, cause):
    Path(name).write_text(text)
    run = lee(*command.split())
    assert (run.code, run.out) == (2, "")
    assert cause in run.err
    assert not Path("t.safetensors").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (COMMON, "either --blade"),
        (f"{SIMPLE} --cone 3", "need --blade"),
        (f"{SIMPLE} --full-erosion-loss 0.016", "in percent"),
        (f"{SIMPLE} --out power.csv", "also an input"),
        (f"{BEM} --out clean/thin.csv", "also an input"),
        (f"{BEM} --rotor-diameter 120", "check --rotor-diameter"),
        (f"{BEM} --rated-power 90000", "not the rated"),
        (f"{BEM} --eroded-polars rough --full-erosion-loss 1", "leave out"),
    ],
)
def test_contradictory_options_are_refused(lee, command, cause):
    run = lee(*command.split())
    assert run.code == 2
    assert cause in run.err


@pytest.mark.parametrize("value", ["nan", "-100", "1000000000"])
def test_every_number_is_checked(lee, value):
    flags = "hub-height rotor-diameter full-erosion-loss mean-wind cut-in cut-out hub-radius rated-power efficiency"
    for flag in [*flags.split(), "blades", "cone", "tilt"]:
        run = lee(*BEM.split(), f"--{flag}={value}")
        assert run.code == 2
        assert flag in run.err


READERS = {
    "blade.csv": lambda path: read_blade(path, 2)[:3],
    "blade.dat": lambda path: read_blade(path, 2, ["thin"])[:3],
    "clean/thin.csv": read_polar,
    "aerodyn15.dat": read_polar,
    "xfoil.pol": read_polar,
    "speed.csv": read_rotor_curve,
    "power.csv": read_power_curve,
    "tests.csv": lambda path: read_erosion_tests(path)[:2],
}
JUNK = st.sampled_from(["", "\n", " ", ",", ";", '"', "-", "nan", "1e308", "0", "²", "!", "EOT", "[", "\0", "x"])


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(sorted(READERS)), st.lists(st.tuples(st.integers(0, 250), st.integers(0, 40), JUNK), max_size=3))
def test_mangled_files_give_numbers_or_a_message(name, edits):
    text = FILES[name]
    for place, length, junk in edits:
        place %= len(text) + 1
        text = text[:place] + junk + text[place + length :]
    Path("mangled").write_text(text, encoding="utf-8")
    try:
        assert np.isfinite(READERS[name]("mangled")).all()
    except InputError as error:
        assert "mangled" in str(error)


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
def test_documented_commands_make_the_shipped_files(lee, public_data, name):
    Path("data").symlink_to(public_data)
    page = (Path(__file__).parents[2] / "docs" / "turbine.md").read_text(encoding="utf-8").replace("\\\n", "")
    command = re.search(rf"^lee (turbine build --out {name}\.safetensors .*)", page, re.MULTILINE)[1]
    assert abs(lee(*shlex.split(command), "--json").json["over_power_curve_percent"]) < 3
    built, shipped = load_turbine(f"{name}.safetensors"), load_turbine(name)
    for field, value in vars(shipped).items():
        assert getattr(built, field) == pytest.approx(value, abs=1e-4)
