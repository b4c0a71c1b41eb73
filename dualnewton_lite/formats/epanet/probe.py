"""A program that has EPANET's engine read network.inp and take its first step, and prints what it found as JSON.

It runs in a process and a folder of its own. The engine is C that a damaged file can crash, and it puts its scratch files
in the current folder.
"""

import json
from pathlib import Path
from typing import Any

from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as Codes

NODE_VALUES = ("FULLDEMAND", "HEAD", "ELEVATION", "EMITTER", "TANKLEVEL", "MINLEVEL", "MAXLEVEL", "CANOVERFLOW")
LINK_VALUES = ("LENGTH", "DIAMETER", "ROUGHNESS", "MINORLOSS", "SETTING", "PUMP_STATE", "PUMP_POWER")
LEAK_VALUES = ("LEAK_AREA", "LEAK_EXPAN")
FIRST_ERROR = 100  # lower codes are warnings about the engine's own solution
UNBALANCED = 1


def code(name: str) -> int:
    return getattr(Codes, f"EN_{name}")


def place_of(api: Any, node: int) -> list[float] | None:
    """The last error's code cannot say whether a node has coordinates, because no later call clears it."""
    api.set_error_handling(raise_exception_on_error=True, warn_on_error=False)
    try:
        return api.getcoord(node)
    except RuntimeError:
        return None
    finally:
        api.set_error_handling(raise_exception_on_error=False, warn_on_error=False)


def described(api: Any) -> dict[str, Any]:
    def numbers(what: str) -> range:
        return range(1, api.getcount(code(f"{what}COUNT")) + 1)

    nodes, links = [], []
    for i in numbers("NODE"):
        values = {name.lower(): api.getnodevalue(i, code(name)) for name in NODE_VALUES}
        nodes.append(values | {"name": api.getnodeid(i), "type": api.getnodetype(i), "place": place_of(api, i)})
    for i in numbers("LINK"):
        values = {name.lower(): api.getlinkvalue(i, code(name)) for name in LINK_VALUES + LEAK_VALUES}
        curve = int(api.getlinkvalue(i, code("PUMP_HCURVE")))
        points = [api.getcurvevalue(curve, k + 1) for k in range(api.getcurvelen(curve) if curve else 0)]
        links.append(
            values
            | {"name": api.getlinkid(i), "type": api.getlinktype(i), "ends": api.getlinknodes(i), "curve": points}
        )
    return {
        "nodes": nodes,
        "links": links,
        "controls": [api.getcontrol(i) for i in numbers("CONTROL") if api.getcontrolenabled(i)],
        "rules": len(numbers("RULE")),
        "units": api.getflowunits(),
        "headloss": int(api.getoption(code("HEADLOSSFORM"))),
        "viscosity": api.getoption(code("SP_VISCOS")),
        "pressure_driven": bool(api.getdemandmodel()[0]),
    }


def main() -> None:
    api = EpanetAPI(use_project=True, raise_exception_on_error=False)
    api.createproject()
    for step in (lambda: api.open("network.inp", "report.txt", ""), api.openH, lambda: api.initH(0)):  # 0: save nothing
        step()
        if api.get_last_error_code() >= FIRST_ERROR:
            summary = api.get_last_error_desc()
            api.close()
            print(json.dumps({"report": Path("report.txt").read_text("utf-8", "replace") + f"\n{summary}"}))
            return
    api.runH()  # it sets the demands and applies the controls first, so those hold even if it cannot solve
    is_solved = UNBALANCED != api.get_last_error_code() < FIRST_ERROR
    print(json.dumps(described(api) | {"is_solved": is_solved}))


if __name__ == "__main__":
    main()
