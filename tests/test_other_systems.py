"""Quick stand-ins for Windows, Colab and other servers. `scripts/check_platforms.py` tries the real things."""

import asyncio
import io
import os
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import NOTEBOOKS
from PIL import Image

from dualnewton_lite.course.beyond_networks.figures import WaterFilling
from dualnewton_lite.course.deriving_the_dual.figures import ByHand
from dualnewton_lite.course.optimal_transport import figures as transport
from dualnewton_lite.experiments import scoreboard, sweep
from dualnewton_lite.experiments.clock import COARSEST_TICK, Stopwatch
from dualnewton_lite.teaching import stills


def python(code, **settings):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, env=os.environ | settings)


@pytest.fixture
def coarse_clock(monkeypatch):
    monkeypatch.setattr(time, "thread_time", lambda real=time.thread_time: real() // COARSEST_TICK * COARSEST_TICK)


def test_short_runs_are_measured_on_a_coarse_clock(coarse_clock):
    study = sweep(shapes=[(2, 3)], methods=["dual_newton", "primal_newton", "relaxation"], progress=False)
    assert min(row.cpu_seconds for row in study) > 0 and len(study.distinct("cpu_seconds")) > len(study) / 2
    assert " 0×" not in repr(scoreboard(study, "DE"))
    assert transport.by_sinkhorn(np.zeros((2, 2)), 1).seconds > 0


def test_on_a_coarse_clock_a_wait_adds_at_most_a_tick(monkeypatch):
    monkeypatch.setattr(time, "thread_time", lambda: 7.0)
    watch = Stopwatch()
    time.sleep(0.05)
    assert watch.seconds == COARSEST_TICK


def test_commands_survive_a_windows_code_page_and_name_every_encoding(tmp_path):
    code = f"""
import os, sys
from functools import partial
from dualnewton_lite.cli import main
from dualnewton_lite.experiments import __main__ as study
os.chdir({str(tmp_path)!r})
for words in ["solve net2 --flows flows.csv", "handout sets --students 1", "copy course"]:
    assert main(words.split()) == 0
study.SHAPES, study.LOOSE, sys.argv = [(2, 3)], [0.1, 0.03], ["study"]
study.sweep = partial(study.sweep, shapes=study.SHAPES, seeds=[0])
study.main()
"""
    strict = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "default::EncodingWarning"}
    ran = python(code, PYTHONIOENCODING="cp1252", **strict)
    assert ran.returncode == 0 and "η = 0.1".encode() in ran.stdout, ran.stderr
    assert not [line for line in ran.stderr.splitlines() if b"EncodingWarning" in line and b"dualnewton_lite" in line]


@pytest.mark.skipif(os.name != "posix", reason="it sends Ctrl-C to a process group")
def test_ctrl_c_lets_the_child_shut_down():
    child = "import os, time\ntry: os.killpg(0, 2); time.sleep(9)\nexcept KeyboardInterrupt: time.sleep(1); exit(7)"
    code = "import os, sys; os.setsid(); from dualnewton_lite.teaching.lab import outlast\n"
    code += f"exit(outlast([sys.executable, '-c', {child!r}]))"
    assert python(code).returncode == 7


def test_the_servers_hook_is_light_and_outlives_a_change_of_contents_manager():
    assert python("import sys, dualnewton_lite.stills; exit('numpy' in sys.modules)").returncode == 0
    server, hooks = SimpleNamespace(contents_manager=SimpleNamespace(register_pre_save_hook=id)), []
    stills._load_jupyter_server_extension(server)
    server.contents_manager = SimpleNamespace(register_pre_save_hook=hooks.append)  # as Jupytext does
    asyncio.run(stills._start_jupyter_server_extension(server))
    assert len(hooks) == 1


def test_a_part_of_the_package_works_when_it_is_imported_first(tmp_path):
    code = f"""
from dualnewton_lite.model.problem import Problem
from dualnewton_lite.model.costs import Power
Problem([0], [1], [1, -1], Power()).save({str(tmp_path / "one.json")!r})
import dualnewton_lite as dn
from dualnewton_lite import *
assert solve is dn.solvers.repairs.solve.solve and "lattice" in dir(dn) and not hasattr(dn, "banana")
"""
    assert python(code).stderr == b""


def test_a_figure_names_colabs_widget_manager(monkeypatch):
    colab = SimpleNamespace(enable_custom_widget_manager=lambda: None, _widgets=SimpleNamespace(_installed_url="m.js"))
    monkeypatch.setitem(sys.modules, "google.colab.output", colab)
    metadata = WaterFilling()._repr_mimebundle_()[1]
    assert metadata[stills.WIDGET_VIEW]["colab"]["custom_widget_manager"] == {"url": "m.js"} and "image/png" in metadata


def test_a_still_shows_on_white_and_on_black():
    still = np.asarray(Image.open(io.BytesIO(WaterFilling().render().clear_png())).convert("RGBA"))
    caption = still[:50][still[:50, :, 3] > 240]
    assert still[-1, -1, 3] == 0 and caption.size and caption[:, :3].min() > 100 and caption[:, :3].max() < 140


def test_writing_on_a_colour_stays_solid_in_a_still():
    picture = ByHand().render()
    still = np.asarray(Image.open(io.BytesIO(picture.clear_png())).convert("RGBA"))
    assert len(picture.lettering) >= 3 and all(still[box][..., 3].min() > 240 for box in picture.lettering)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_import_that_fails_without_the_package_says_how_to_install_it(path):
    first = next(line for line in path.read_text("utf-8").splitlines() if "dualnewton_lite" in line)
    assert "pip install" in first
