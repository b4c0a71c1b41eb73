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


def test_uploaded_tables_are_solved_and_their_names_stay_text(browser, address):
    tables = {
        "Arcs table": "From;To;upper\n<i>a</i>;$b$;1,5\n".encode("utf-16"),
        "Nodes table": b"node,supply\n<i>a</i>,2\n$b$,-2\n",
    }
    with run_all(browser, address, "10_your_own_network.ipynb") as page:
        page.set_default_timeout(30_000)

        def upload(label, content):
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name=label).click()
            chooser.value.set_files({"name": f"{label}.csv", "mimeType": "text/csv", "buffer": content})

        page.locator(".jp-OutputArea .lm-TabBar-tab", has_text="Upload").click()
        for label, content in tables.items():
            upload(label, content)
        page.get_by_text("{<i>a</i>} must send out 2, but its arcs allow at most 1.5").wait_for()
        upload("Arcs table", b"from,to,uper\n")
        page.get_by_role("alert").get_by_text("line 1, column 3").wait_for()
        upload("Arcs table", b"from,to,coef\n<i>a</i>,$b$,7\n")
        page.get_by_role("row", name="total cost 14").wait_for()
        assert page.get_by_text("dn.read_csv('uploads/Arcs table_3.csv', 'uploads/Nodes table.csv')").is_visible()
