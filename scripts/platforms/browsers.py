"""A drag and a code exercise on the website, in Firefox and in WebKit."""

import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait
from solutions import SOLUTIONS

from dualnewton_lite.teaching.site import build_site


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any, **__: Any) -> None:
        pass


def firefox() -> Any:
    options = webdriver.FirefoxOptions()
    options.add_argument("-headless")
    options.binary_location = shutil.which("firefox-esr") or shutil.which("firefox") or ""
    return webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver")))


def webkit() -> Any:
    options = webdriver.WebKitGTKOptions()
    options.binary_location = str(next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser")))
    options.add_argument("--automation")
    return webdriver.WebKitGTK(options, webdriver.WebKitGTKService(shutil.which("WebKitWebDriver") or ""))


def check(work: Path, wheel: Path) -> None:
    if not (work / "site").exists():
        build_site(work / "site", draft=True)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=str(work / "site")))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for start in (firefox, webkit):
        with start() as browser:
            browser.set_window_size(1300, 900)
            browser.get(f"http://127.0.0.1:{server.server_port}/notebooks/02_deriving_the_dual.html")
            _drag(browser)
            assert "was stopped" in _verdict(browser, "while True:\npass")
            assert _verdict(browser, SOLUTIONS["bounded-conjugate"][0].replace("    ", "")).endswith(
                "correct."
            )  # the box indents
            print(f"browsers: {start.__name__} {browser.capabilities['browserVersion']}", flush=True)
    server.shutdown()


def _shown(browser: Any, selector: str) -> Any:
    element = WebDriverWait(browser, 60).until(lambda _: browser.find_element("css selector", selector))
    browser.execute_script("arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", element)
    return element


def _drag(browser: Any) -> None:
    caption = _shown(browser, "figure.dn-figure figcaption")
    before, handle = caption.text, _shown(browser, "figure.dn-figure [data-handle]")
    webdriver.ActionChains(browser).click_and_hold(handle).move_by_offset(0, -60).move_by_offset(
        0, -60
    ).release().perform()
    WebDriverWait(browser, 60).until(lambda _: caption.text != before)


def _verdict(browser: Any, code: str) -> str:
    form = 'form[data-exercise="bounded-conjugate"]'
    _shown(browser, f"{form} textarea").clear()
    _shown(browser, f"{form} textarea").send_keys(code.replace("\n", webdriver.Keys.ENTER))
    _shown(browser, f"{form} [type=submit]").click()
    WebDriverWait(browser, 300).until(lambda _: _shown(browser, form).get_dom_attribute("aria-busy") == "false")
    return _shown(browser, f"{form} [role=status]").text
