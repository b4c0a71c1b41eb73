"""What must hold of every built page on a phone, and of every slide."""

from gestures import caption

CLIPPED = """[...document.querySelectorAll("article :is(.cell_output, div.math, span.math), article :is(.cell_output, .math) *")]
    .filter((part) => !part.closest(".dn-place, mjx-assistive-mml, mjx-math") && part.scrollWidth > part.clientWidth + 1)
    .filter((part) => getComputedStyle(part).overflowX !== "visible")
    .filter((part) => !part.matches("span.math") || part.querySelector("mjx-math").offsetWidth > part.clientWidth + 1)
    .filter((part) => !part.querySelector(".dn-cut"))
    .filter((part) => part.matches(".cell_output pre") || !getComputedStyle(part, "::after").content.includes("→"))
    .map((part) => part.textContent.slice(0, 80))"""
OVERPRINTED = """[...document.querySelectorAll(".dn-stacked g[data-part]")].flatMap((part) => {
    const texts = [...part.querySelectorAll("text")].map((text) => [text, text.getBoundingClientRect()]);
    const upright = ([text]) => Math.abs(text.getScreenCTM().a) < 0.01;
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && a.top < b.bottom && b.top < a.bottom;
    return texts.filter(upright).filter(([, box]) => texts.some((other) => !upright(other) && meet(box, other[1])))
        .map(([text]) => `${part.closest("figure").dataset.name}: ${text.textContent}`);
})"""
CAPTIONS_OUT_OF_SIGHT = """[...document.querySelectorAll("[data-handle]:not([hidden])")].filter((handle) => {
    handle.scrollIntoView({block: "center", behavior: "instant"});
    const caption = handle.closest("figure").querySelector("figcaption"), {left, top} = caption.getBoundingClientRect();
    return document.elementFromPoint(left + 50, top + 2) !== caption;
}).map((handle) => handle.closest("figure").dataset.name)"""
CUT_IN_FIGURES = """[...document.querySelectorAll(".dn-figure figcaption, .dn-stacked text")].filter((text) => {
    if (text.matches("figcaption")) return text.scrollHeight > text.clientHeight + 1;
    const own = text.getBoundingClientRect(), picture = text.closest(".dn-picture").getBoundingClientRect();
    return own.width && (own.left < picture.left - 2 || own.right > picture.right + 2);
}).map((text) => text.textContent)"""
OVERFLOWING_AFTER_BUTTONS = """async () => {
    const found = [], frame = () => new Promise(requestAnimationFrame);
    for (const [i, slide] of Reveal.getSlides().entries()) {
        for (const button of slide.querySelectorAll("button")) {
            Reveal.slide(i);
            button.click();
            if (button.textContent === "Pause") button.click();
            const isPinning = () => button.textContent.startsWith("Pin") && !slide.innerText.includes("Pinned, in");
            while (slide.querySelector("[aria-busy=true]") || isPinning()) await frame();
            await frame(), await frame(), await frame();
            if (slide.querySelector(".dn-panel").getBoundingClientRect().bottom > 720) found.push([i, button.textContent]);
        }
    }
    return found;
}"""


def assert_legible_on_a_phone(page):
    page.evaluate("document.querySelectorAll('article details').forEach((fold) => { fold.open = true; })")
    page.evaluate("async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame); }")
    checks = CLIPPED, CUT_IN_FIGURES, OVERPRINTED, CAPTIONS_OUT_OF_SIGHT
    faults = [fault for check in checks for fault in page.evaluate(check)]
    assert not faults, (page.url, faults)


def assert_search_shows_and_opens_the_passage(page, address):
    page.goto(f"{address}search.html?q=saturated")
    page.locator("#search-results .context mjx-container").first.wait_for()
    page.wait_for_function("!document.querySelector('#search-results .math:not(:has(mjx-container))')")
    assert "\\" not in page.inner_text("#search-results")
    page.goto(f"{address}search.html?q=Eisenstat")
    page.locator("#search-results a[href*='06_inexact'][href*='#']").click()
    page.wait_for_function("""[...document.querySelectorAll("article p")].some((p) => {
        const {top, bottom} = p.getBoundingClientRect();
        return scrollY > 0 && p.textContent.includes("Eisenstat") && top > 0 && bottom < innerHeight;
    })""")


def assert_the_speaker_leads_the_audience(page):
    """From a slide with a figure."""
    ours = page.locator("section.present figure")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    frame = opened.value.frame_locator("#current-slide iframe")
    theirs = frame.locator("section.present figure")

    def agree(shown):
        theirs.get_by_text(shown).wait_for()
        ours.get_by_text(shown).wait_for()

    agree(before := caption(ours))  # a window that opens late catches up
    handle = theirs.locator("[data-handle]").first
    start = handle.get_attribute("aria-valuenow")
    handle.press("End" if start == "0" else "Home")
    ours.locator(f"[data-handle]:not([aria-valuenow='{start}'])").first.wait_for()
    assert caption(ours) != before
    agree(caption(ours))
    opened.value.close()
