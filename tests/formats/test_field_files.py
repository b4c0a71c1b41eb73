"""EPANET's and MATPOWER's files, against EPANET's and PYPOWER's own answers."""

from contextlib import chdir
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as Codes
from pypower import api as pypower

import dualnewton_lite as dn

LIBRARY = Path(find_spec("wntr").origin).parent / "library/networks"
TOWN = """[JUNCTIONS]
a 0 10 day
b 5 20
c 0 15
d 0 5
[RESERVOIRS]
well 10
[TANKS]
full 30 5 0 5 10 0
half 45 2 0 5 10 0
[PIPES]
1 a b 500 200 100 8 Open
2 b c 400 150 100 0 CV
3 a c 900 150 100 0 Open
4 c full 300 150 100 0 Open
5 d half 300 150 100 0 Open
6 a d 300 150 100 0 Open
[PUMPS]
p well a HEAD one SPEED 1.1
[VALVES]
t c d 100 TCV 30 0
f b d 100 FCV 2 1
[CURVES]
one 70 45
[PATTERNS]
day 1 2
[CONTROLS]
LINK 6 CLOSED IF NODE half BELOW 3
LINK 3 CLOSED AT TIME 4
[TIMES]
Pattern Start 1:00
[OPTIONS]
Units LPS
Headloss H-W
Demand Multiplier 1.2
[END]
"""


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def epanet_flows(path):
    """The engine's own solution at time 0, from the file itself, in the units of our problem."""
    with chdir(path.parent):  # for its scratch files
        api = EpanetAPI(use_project=True, raise_exception_on_error=False)
        api.createproject()
        api.open(path.name, "report.txt", "")
        assert api.get_last_error_code() < 100
        api.setoption(Codes.EN_ACCURACY, 1e-8)
        api.openH()
        api.initH(0)
        api.runH()
        unit = {Codes.EN_GPM: 1 / 448.831, Codes.EN_LPS: 1e-3, Codes.EN_CMH: 1 / 3600}[api.getflowunits()]
        links = range(1, api.getcount(Codes.EN_LINKCOUNT) + 1)
        flows = {api.getlinkid(link): api.getlinkvalue(link, Codes.EN_FLOW) * unit for link in links}
        api.closeH()
        api.close()
    return flows


def miss_of_epanet(path, folder):
    theirs, problem = epanet_flows(written(folder, "theirs.inp", path.read_text("utf-8"))), dn.read(path)
    names = (name.removeprefix("pump ").removeprefix("valve ") for name in problem.arc_names)
    ours = dict(zip(names, dn.solve(problem).flow))
    return max(abs(ours.get(name, 0) - flow) for name, flow in theirs.items()) / max(map(abs, theirs.values()))


@pytest.mark.parametrize("name", ["Net1", "Net3", "ky4"])
def test_public_water_networks(name, tmp_path):
    assert miss_of_epanet(LIBRARY / f"{name}.inp", tmp_path) < 1e-4


@pytest.mark.parametrize("law, roughness", [("H-W", "100"), ("C-M", "0.012")])
def test_fittings_valves_controls_and_a_full_tank(law, roughness, tmp_path):
    text = TOWN.replace("H-W", law).replace("0 100 ", f"0 {roughness} ")
    assert miss_of_epanet(written(tmp_path, "town.inp", text), tmp_path) < 1e-4


@pytest.mark.parametrize(
    "old, new",
    [
        ("Pattern Start 1:00", "Pattern Start 60 MIN"),
        ("Pattern Start 1:00", "Pattern Start 0:30\nPattern Timestep 1800 SEC"),
        ("AT TIME 4\n[TIMES]", "AT CLOCKTIME 6 PM\n[TIMES]\nStart ClockTime 6 PM"),
        ("AT TIME 4\n[TIMES]", "AT CLOCKTIME 6 AM\n[TIMES]\nStart ClockTime 6 PM"),
        ("BELOW 3", "BELOW 3 DISABLED"),
        ("[CURVES]", "[STATUS]\np OPEN\n[CURVES]"),
        ("[CURVES]", "[STATUS]\np 0.9\n[CURVES]"),
        ("[CURVES]", "[STATUS]\n3 4 CLOSED\n[CURVES]"),
        ("HEAD one SPEED 1.1", "POWER 30"),
        ("Units LPS", "Units CMH"),
    ],
)
def test_time_zero_is_as_the_engine_has_it(old, new, tmp_path):
    assert old in TOWN
    assert miss_of_epanet(written(tmp_path, "town.inp", TOWN.replace(old, new)), tmp_path) < 1e-4


def test_a_file_that_epanet_saved_reads_like_the_original(tmp_path):
    original = written(tmp_path, "town.inp", TOWN)
    with chdir(tmp_path):
        api = EpanetAPI(use_project=True)
        api.createproject()
        api.open("town.inp", "report.txt", "")
        api.saveinpfile("saved.inp")
        api.close()
    assert "[LEAKAGE]" in (tmp_path / "saved.inp").read_text("utf-8")  # new in 2.3
    flows = [dn.solve(dn.read(path)).flow for path in (original, tmp_path / "saved.inp")]
    np.testing.assert_allclose(*flows, atol=1e-7)


@pytest.mark.parametrize(
    "lines",
    [
        "Hydraulics Save {}",
        'HYDR  "SAVE" {}',
        '"Hydraulics" saved {}',
        "Map {}",
        "[REPORT]\nFile {}",
        "[report]\nfiles {}",
    ],
)
def test_a_file_cannot_make_the_engine_write(lines, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine = written(tmp_path, "mine.txt", "my work")
    for target in (mine, tmp_path / "new.txt"):
        assert dn.read(written(tmp_path, "town.inp", TOWN.replace("[END]", lines.format(target)))).n_arcs
    assert mine.read_text("utf-8") == "my work" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    "text, said",
    [
        (TOWN.replace("H-W", "D-W").replace("0 100 ", "0 0.1 "), "Darcy"),
        (TOWN.replace("H-W", "D-W\nViscosity 5e-6").replace("0 100 ", "0 0.1 "), "Darcy"),
        (TOWN.replace("one 70 45", "one 0 60\none 40 55\none 70 45\none 100 30"), "pump 'p'"),
        (TOWN.replace("AT TIME 4", "IF NODE b BELOW 1"), "not applied"),
    ],
    ids=["friction", "viscosity", "pump", "control"],
)
def test_an_approximation_is_reported_and_close(text, said, tmp_path):
    with pytest.warns(UserWarning, match=said):
        assert miss_of_epanet(written(tmp_path, "town.inp", text), tmp_path) < 0.03


@pytest.mark.parametrize(
    "old, new, complaint",
    [
        ("TCV", "PRV", "line 21: the valve 't' is a PRV"),
        ("[CURVES]", "[EMITTERS]\nb 1\n[CURVES]", "line 24: the emitter at 'b'"),
        ("900 150", "far 150", "line 14: EPANET says"),
        ("d 0 5", "d 0 5\nb 0 1", "line 6: EPANET says: .*duplicate"),
        ("10 day", "10 dya", "line 2: EPANET says: .*pattern"),
    ],
)
def test_what_the_model_cannot_hold_is_refused_by_name(old, new, complaint, tmp_path):
    with pytest.raises(ValueError, match=f"town.inp, {complaint}"):
        dn.read(written(tmp_path, "town.inp", TOWN.replace(old, new)))


STREET = """[JUNCTIONS]
a 0 10
b 0 5
c {height} 5
x 0 0
y 0 {demand}
[RESERVOIRS]
well 50
[PIPES]
1 well a 500 200 100
2 a b 500 200 100
3 b c 500 200 100
4 x y 500 200 100
{link}
[COORDINATES]
a 1000 2000
c 1200 2000
x 1000 2100
y 1000 2200
well 900 2000
[OPTIONS]
Units LPS
"""


def street(folder, height=0, demand=0, link="5 a x 500 200 100"):
    return written(folder, "street.inp", STREET.format(height=height, demand=demand, link=link))


def assert_mapped(problem):
    places = dict(zip(problem.names, problem.positions.tolist()))
    assert [places[name] for name in ("c", "y", "well")] == [[1200, 2000], [1000, 2200], [900, 2000]]
    assert np.hypot(*np.subtract(places["b"], [1100, 2000])) < 50 and problem.about["drawn without coordinates"] == "b"


def test_the_map_survives_missing_coordinates_and_a_negative_pressure(tmp_path, recwarn):
    assert_mapped(dn.read(street(tmp_path)))
    assert not recwarn
    with pytest.warns(UserWarning, match="negative pressure at 'c';"):
        assert_mapped(dn.read(street(tmp_path, height=80)))


@pytest.mark.parametrize("pumps", ["p a x POWER 5", "p x a POWER 5", "p a x POWER 5\nq b y POWER 2"])
def test_a_pump_with_nothing_behind_it_is_named_and_carries_nothing(pumps, tmp_path):
    with pytest.warns(UserWarning, match="no water can pass pump p"):
        problem = dn.read(street(tmp_path, link=f"[PUMPS]\n{pumps}"))
    flows = dict(zip(problem.arc_names, dn.solve(problem).flow))
    assert flows == pytest.approx({"1": 0.02, "2": 0.01, "3": 0.005, "4": 0}, abs=1e-7)


def test_a_pump_is_not_idle_if_it_has_work_or_faces_the_wrong_way(tmp_path):
    assert miss_of_epanet(street(tmp_path, demand=3, link="[PUMPS]\np a x POWER 5"), tmp_path) < 1e-4
    with pytest.warns(UserWarning, match="negative pressure at 'y'"):
        backwards = dn.read(street(tmp_path, demand=3, link="[PUMPS]\np x a POWER 5"))
    assert "pump p" in backwards.arc_names
    with pytest.raises(dn.InfeasibleError, match="x, y} must take in 0.003"):
        dn.solve(backwards)


def as_matpower(case):
    tables = (
        f"mpc.{name} = [ % [{name}]\n" + "".join(" ".join(map(str, row)) + ";\n" for row in case[name]) + "];\n"
        for name in ("bus", "gen", "branch")
    )
    return f"function mpc = grid\nmpc.baseMVA = {case['baseMVA']};\n{''.join(tables)}"


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("make", [pypower.case14, pypower.case39, pypower.case57])
def test_power_flows_with_a_phase_shifter_and_outages(make, tmp_path):
    case = make()
    case["branch"][2, 9], case["branch"][3, 10], case["gen"][2, 7] = 5, 0, 0
    problem = dn.read(written(tmp_path, "grid.m", as_matpower(case)))
    theirs = pypower.rundcpf(case, pypower.ppoption(VERBOSE=0, OUT_ALL=0))[0]["branch"][:, 13]
    assert 100 * dn.solve(problem).flow == pytest.approx(np.delete(theirs, 3), abs=1e-4)
    assert problem.about["out of service"] == "branch 4"


def test_a_series_capacitor_or_a_program_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"line \d+: the branch from bus 1201 to bus 120 has reactance -0.3697"):
        dn.read(written(tmp_path, "grid.m", as_matpower(pypower.case300())))
    with pytest.raises(ValueError, match="a program changes mpc.branch"):
        dn.read(written(tmp_path, "grid.m", as_matpower(pypower.case14()) + "mpc.branch(:, 4) = 1;"))
