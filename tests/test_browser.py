import pytest
from helpers import NOTEBOOKS
from jupyter_session import run_all, running_lab

PIXELS = """image => {
    const canvas = Object.assign(document.createElement("canvas"), {width: image.naturalWidth, height: image.naturalHeight});
    if (!image.complete || !canvas.width) return null;
    canvas.getContext("2d").drawImage(image, 0, 0);
    return canvas.toDataURL();
}"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with running_lab(tmp_path_factory.mktemp("lab")) as printed:
        yield printed


def test_the_printed_address_opens_the_first_notebook_and_needs_its_token(browser, address):
    assert "/lab/tree/00_start_here.ipynb?token=" in address
    assert browser.new_context().request.get(address.split("/lab")[0] + "/api/contents").status == 403


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_slider_changes_the_pixels(browser, address, path):
    with run_all(browser, address, path.name) as page:
        page.set_default_timeout(30_000)
        explorer = page.locator(".jp-OutputArea-output:has(.noUi-handle):has(img.widget-image)").first
        image = explorer.locator("img.widget-image").element_handle()
        before = page.wait_for_function(PIXELS, arg=image).json_value()
        explorer.locator(".noUi-handle").first.press("ArrowLeft")
        changed = f"([image, before]) => ![null, before].includes(({PIXELS})(image))"
        page.wait_for_function(changed, arg=[image, before])
        assert page.locator(".jp-OutputArea [role=alert], [data-mime-type$='stderr'], mjx-merror").count() == 0
