"""The manual's JupyterHub configuration in a real hub on the loopback address, with Jupytext installed beside it."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import time
from pathlib import Path
from typing import Any

import nbformat
import psutil
from gestures import assert_answers_to_the_hand
from helpers import CHROMIUM, ROOT
from jupyter_session import command
from playwright.sync_api import sync_playwright

from dualnewton_lite.teaching.lab import FIRST_NOTEBOOK

# Never for a class: everyone shares one password, and runs as the user who started the hub.
FOR_THE_TEST_ONLY = """
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
c.JupyterHub.authenticator_class = "shared-password"
c.SharedPasswordAuthenticator.user_password = "{password}"
c.Authenticator.allowed_users = {{"ada", "bo"}}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{homes}/{{username}}"
c.Spawner.args = ["--allow-root", "--LabApp.expose_app_in_browser=True", "--LabApp.news_url="]
c.Spawner.args += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
c.Spawner.http_timeout = 180
"""
SESSION = "window.jupyterapp?.shell.currentWidget?.sessionContext"


def check(work: Path, wheel: Path) -> None:
    tools, desk = work / "hub", work / "hub_desk"
    subprocess.run(["uv", "venv", "-q", "--allow-existing", tools], check=True)
    install = ["uv", "pip", "install", "-q", f"--python={tools}/bin/python", "--reinstall-package=dualnewton-lite"]
    subprocess.run([*install, wheel, "jupyterhub", "jupytext"], check=True)
    subprocess.run(["npm", "install", "-s", "--prefix", tools, "configurable-http-proxy"], check=True)
    shutil.rmtree(desk, ignore_errors=True)
    (desk / "bo/course").mkdir(parents=True)
    earlier = ROOT / "tests/stored/first_release/01_flows_and_costs.ipynb"
    shutil.copy(earlier, desk / "bo/course")  # so that Bo is due a correction

    manual = re.findall(
        r"```python\n(# jupyterhub_config.py.*?)```", (ROOT / "docs/teaching.md").read_text("utf-8"), re.S
    )
    ports, password = [_free_port() for _ in range(3)], secrets.token_hex(16)
    ours = FOR_THE_TEST_ONLY.format(ports=ports, password=password, homes=desk)
    (desk / "jupyterhub_config.py").write_text(manual[0] + ours, encoding="utf-8")
    settings = os.environ | {"PATH": f"{tools}/bin:{tools}/node_modules/.bin:{os.environ['PATH']}", "PYTHONPATH": ""}
    with (desk / "log.txt").open("wb") as log:
        hub = subprocess.Popen([tools / "bin/jupyterhub"], cwd=desk, env=settings, stdout=log, stderr=log)
    try:
        while b"is now running" not in (desk / "log.txt").read_bytes():
            assert hub.poll() is None, (desk / "log.txt").read_text("utf-8")
            time.sleep(0.5)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM)
            for user in ("ada", "bo"):
                _attend(browser.new_page(reduced_motion="reduce"), f"http://127.0.0.1:{ports[0]}", user, password)
                saved = nbformat.writes(nbformat.read(desk / user / "course" / FIRST_NOTEBOOK, 4))
                assert "image/png" in saved and "vnd.jupyter.widget-view" not in saved
        assert (desk / "bo/course" / earlier.name).read_bytes() == (desk / "ada/course" / earlier.name).read_bytes()
        for process in psutil.Process(hub.pid).children(recursive=True):
            for kind in {"singleuser", "ipykernel"}.intersection(re.split(r"\W|_", " ".join(process.cmdline()))):
                print(f"hub: {kind}, {process.memory_info().rss / 1e6:.0f} MB")
    finally:
        hub.terminate()
        hub.wait(120)


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as held:
        return held.getsockname()[1]


def _attend(page: Any, address: str, user: str, password: str) -> None:
    page.set_default_timeout(240_000)
    page.goto(address)
    page.fill("[name=username]", user)
    page.fill("[name=password]", password)
    page.keyboard.press("Enter")
    page.wait_for_url(f"**/user/{user}/lab**")
    page.wait_for_function(f"{SESSION}?.kernelDisplayStatus === 'idle'")
    command(page, "notebook:run-all-cells")
    page.evaluate("jupyterapp.shell.currentWidget.content.scrollToItem(1)")
    assert_answers_to_the_hand(page.locator("figure.dn-figure").first)
    command(page, "docmanager:save")
