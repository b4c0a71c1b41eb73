// The entry for a deck of slides: see decks.py.

import { mirrorFigures } from "./speaker.js";

const LOWEST = 700; // pixels from the top of a slide

/** @type {{Reveal: any, RevealNotes: any, MathJax: any}} */
const libraries = /** @type {any} */ (globalThis);

/** A presenter's remote sends Page Down or the space bar, which must turn the slide whatever was clicked last. */
function shareKeys() {
  const letGo = () => document.activeElement instanceof HTMLElement && document.activeElement.blur();
  let tabbed = false; // whoever reaches a button or a menu by Tab needs Space to work it
  addEventListener("pointerdown", () => (tabbed = false), { capture: true });
  addEventListener(
    "keydown",
    (event) => {
      const { key, target } = event;
      tabbed ||= key === "Tab";
      const isWorked = tabbed && target instanceof Element && target.matches("button, select, [type=checkbox]");
      if (key.length === 1 && isWorked) return event.stopPropagation();
      if (key.length === 1 || ["PageDown", "PageUp", "Escape"].includes(key)) letGo(); // reveal.js then takes the key
      if (!key.startsWith("Page")) return;
      event.preventDefault();
      event.stopPropagation();
      libraries.Reveal[key === "PageDown" ? "next" : "prev"]();
    },
    { capture: true },
  );
  libraries.Reveal.on("slidechanged", letGo);
}

/** Give each figure the greatest width at which it fits under its slide's title, also when a note makes it taller. */
function fitFigures() {
  for (const figure of document.querySelectorAll(/** @type {"figure"} */ ("section .dn-figure"))) {
    const slide = figure.closest("section");
    if (!slide) continue;
    let width = 100;
    const fit = () => {
      while (width > 51 && figure.offsetTop + figure.offsetHeight > LOWEST) figure.style.width = `${--width}%`;
    };
    const shown = slide.style.display;
    slide.style.display = "block";
    fit();
    slide.style.display = shown;
    new ResizeObserver(() => location.search.includes("print-pdf") || requestAnimationFrame(fit)).observe(figure);
  }
}

addEventListener("load", async () => {
  await libraries.MathJax.startup.promise;
  document.body.classList.add("dn-measuring");
  fitFigures();
  document.body.classList.remove("dn-measuring");
  await libraries.Reveal.initialize({
    width: 1280,
    height: 720,
    margin: 0,
    maxScale: 4,
    center: false,
    hash: true,
    slideNumber: true,
    transition: "none",
    scrollActivationWidth: null,
    pdfSeparateFragments: false,
    pdfMaxPagesPerSlide: 1,
    keyboardCondition: (/** @type {KeyboardEvent} */ { target, key }) =>
      !(target instanceof Element && target.closest("[data-handle]") && /Arrow|Home|End/.test(key)),
    plugins: [libraries.RevealNotes],
  });
  shareKeys();
  mirrorFigures();
});
