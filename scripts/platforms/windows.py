"""The notebooks, their checks and the commands, on Windows' own Python under Wine."""

import csv
import os
import shutil
import subprocess
from pathlib import Path

import nbformat
from helpers import solved

RUN_A_NOTEBOOK = """
import sys, nbformat, nbclient
notebook = nbformat.read(sys.argv[1], 4)
nbclient.NotebookClient(notebook, timeout=1200, startup_timeout=300, resources={"metadata": {"path": "course"}}).execute()
outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
said = [output.data["text/plain"] for output in outputs if "data" in output]
verdicts = [text for text in said if text.startswith("Exercise ")]
assert verdicts and all(text.endswith(": correct.") for text in verdicts), verdicts
assert [output.text for output in outputs if output.get("name") == "stderr"] == []
assert all("image/png" in output.data for output in outputs if "widget-view" in str(output.get("data", {}).keys()))
"""
STOP_A_LOOP = """
from dualnewton_lite.course import check
def spin(*_):
    while True: pass
assert "was stopped" in check("02.1", spin).message
"""
ONE_PIPE = "[JUNCTIONS]\nZoë 0 20\n[RESERVOIRS]\nR 50\n[PIPES]\nP R Zoë 100 300 100\n[OPTIONS]\nUNITS LPS\n[END]\n"
READ_A_PIPE = """
import dualnewton_lite as dn
pipe = dn.read("pipe.inp")
assert "Zo\\xeb" in pipe.names and abs(dn.solve(pipe).flow[pipe.arc_names.index("P")] - 0.02) < 1e-6
"""
SWEEP_BY_SPAWNING = """
from concurrent.futures import ProcessPoolExecutor
import dualnewton_lite as dn
from dualnewton_lite.experiments import sweep
with ProcessPoolExecutor(1) as pool:
    study = sweep(methods={"mine": lambda problem, tol: dn.lbfgs(problem, tol=tol)}, shapes=[(2, 3)], executor=pool)
assert all(row.converged and row.cpu_seconds > 0 for row in study)
"""


def check(work: Path, wheel: Path) -> None:
    python, desk = work / "windows", work / "Zoë's desk"
    settings = os.environ | {
        "WINEPREFIX": str(work / "wine"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b;wbemprox=;mscoree=;mshtml=",
        "WINEPATH": f"Z:{python};Z:{python}/Library/bin".replace("/", "\\"),
        "OPENBLAS_NUM_THREADS": "1",
        "OPENBLAS_CORETYPE": "Nehalem",  # under Wine, the kernels for some newer processors crash in a plain product
    }
    settings.pop("PYTHONPATH", None)
    if not python.exists():
        create = ["micromamba", "create", "-qy", "-p", str(python), "--platform", "win-64", "-c", "conda-forge"]
        subprocess.run([*create, "python=3.12"], check=True)
        subprocess.run(["winecfg", "-v", "win10"], env=settings, check=True)
    install = ["uv", "pip", "install", "-q", "--python-version=3.12", "--python-platform=x86_64-pc-windows-msvc"]
    install += [f"--target={python}/Lib/site-packages", "--reinstall-package=dualnewton-lite", f"{wheel}[epanet]"]
    subprocess.run([*install, "rpds-py==0.18.0"], check=True)  # later versions call what Wine lacks
    shutil.rmtree(desk, ignore_errors=True)
    desk.mkdir()

    def run(about: str, *words: str) -> None:
        command = ["wine", str(python / "python.exe"), *words]
        ran = subprocess.run(command, cwd=desk, env=settings, input=b"", capture_output=True)
        if ran.returncode or b"wine: " in ran.stderr:  # Wine's own aborts end with status 0
            raise SystemExit(f"{about} failed:\n{(ran.stdout + ran.stderr).decode('cp1252', 'replace')[-3000:]}")
        print(f"windows: {about}", flush=True)

    def command(words: str) -> None:
        run(words, "-m", "dualnewton_lite", *words.split())

    command("copy course")
    command(
        r"solve course\templates\arcs.csv --nodes course\templates\nodes.csv --flows flows.xlsx --picture flows.png"
    )
    (desk / "pipe.inp").write_text(ONE_PIPE, encoding="utf-8")
    run("EPANET's engine", "-c", READ_A_PIPE)
    command("handout sets --students 2")
    run("an endless answer", "-c", STOP_A_LOOP)
    run("a pool of processes", "-c", SWEEP_BY_SPAWNING)
    lessons = sorted((desk / "course").glob("*.ipynb"))
    for path in lessons:
        nbformat.write(solved(nbformat.read(path, 4)), path)
    shutil.copy(lessons[2], desk / "sets")
    command("grade sets --out marks.csv --timeout 120")
    marks = list(csv.DictReader((desk / "marks.csv").read_text("utf-8-sig").splitlines()))
    assert [row["score"] == row["out_of"] != "0" for row in marks] == [True, False, False], marks
    for path in lessons:
        run(path.name, "-c", RUN_A_NOTEBOOK, rf"course\{path.name}")
