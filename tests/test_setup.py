import importlib
import json
import os
import subprocess
import sys
import tomllib
import warnings
import zipfile

import numpy as np
import yaml
from helpers import NOTEBOOKS, ROOT

import dualnewton_lite as dn
from dualnewton_lite.cli import main
from dualnewton_lite.teaching.lab import copy_course


def test_conda_and_pip_list_the_same_requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    needed = [each.replace("qdldl", "qdldl-python") for each in project["dependencies"]]  # its name in conda-forge
    needed = [each for each in needed if not each.startswith("approx-chol")]  # pip brings it, with the package itself
    assert listed == [f"python{project['requires-python']}", *needed, "pip", {"pip": ["."]}]


def test_importing_the_solver_loads_no_drawing():
    code = "import sys, dualnewton_lite; sys.exit(bool({'matplotlib', 'ipywidgets', 'pandas', 'openpyxl'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_imports_run_one_way():
    code = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_every_released_function_and_class_can_still_be_imported():
    released = json.loads((ROOT / "tests/stored/released_names.json").read_text(encoding="utf-8"))
    modules = {importlib.import_module(path): names.split() for path, names in released.items()}
    assert [(module, name) for module, names in modules.items() for name in names if not hasattr(module, name)] == []


def test_the_first_releases_pieces_still_work():
    from dualnewton_lite.model.optimality import price_error
    from dualnewton_lite.model.proximal import Proximal
    from dualnewton_lite.solvers.robust import Driver

    from dualnewton_lite.solvers.result import Recorder

    problem = dn.Problem([0, 0], [1, 1], [4, -4], dn.Power([1, 3]))
    assert "stiffness=2" in repr(Proximal(problem.cost, np.zeros(2), 2.0))
    driver = Driver(problem, 1e-8, 50, None, Recorder(problem, "mine"))
    flow, potential = driver.run(np.zeros(2))
    assert (
        np.allclose(flow, [3, 1]) and driver.is_optimal(flow, potential) and not driver.is_optimal(flow, 2 * potential)
    )
    assert np.isclose(price_error(problem, flow, 2 * potential, 0), 3)


def test_copying_keeps_edits_and_restores_what_is_missing(tmp_path):
    copy_course(tmp_path)
    edited, deleted = tmp_path / NOTEBOOKS[0].name, tmp_path / NOTEBOOKS[-1].name
    edited.write_text("mine")
    deleted.unlink()
    assert copy_course(tmp_path) == [deleted]
    assert edited.read_text() == "mine" and deleted.read_bytes() == NOTEBOOKS[-1].read_bytes()


def test_the_wheel_carries_the_course_and_the_data(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    code = "import dualnewton_lite as dn, dualnewton_lite.lab as l; l.copy_course('c'); dn.load('net2'); print(dn.__file__)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert "installed" in output and (tmp_path / "installed/dualnewton_lite/explorer/frontend/figure.js").exists()
    assert list((tmp_path / "installed").glob("*.data/data/etc/jupyter/jupyter_server_config.d/*.json"))
    assert sorted(path.name for path in (tmp_path / "c").glob("*.ipynb")) == [path.name for path in NOTEBOOKS]


def test_solve_prints_a_summary_or_one_line(capsys):
    assert main(["solve", "net2"]) == 0
    assert "converged" in capsys.readouterr().out
    assert main(["solve", "net9"]) == 2
    assert capsys.readouterr().err.count("\n") == 1


def test_package_json_does_not_govern_the_javascript_of_an_environment_beside_it():
    assert "type" not in json.loads((ROOT / "package.json").read_text(encoding="utf-8"))


def test_the_command_gives_each_warning_once_and_none_that_is_for_developers(monkeypatch, capsys):
    class Deprecated(UserWarning, DeprecationWarning):  # as pyparsing's are
        pass

    def noisy(*arguments, **options):
        for category in (Deprecated, FutureWarning, UserWarning, UserWarning):
            warnings.warn(category.__name__, category, stacklevel=1)
        return dn.solve(*arguments, **options)

    monkeypatch.setattr("dualnewton_lite.cli.solve", noisy)
    assert main(["solve", "net2"]) == 0
    assert [line.split()[-1] for line in capsys.readouterr().err.splitlines()] == ["UserWarning"]
