// Sphinx's search, with each result's passage typeset, and a link that opens at that passage.

/** @type {{Stemmer: any, MathJax: any}} */
const loaded = /** @type {any} */ (globalThis);
const FOUND = "#found=";

/**
 * The first passage with most of the words. One in a fold comes last, since it may give a solution away.
 * @param {ParentNode} page
 * @param {string[]} stems
 */
function bestPassage(page, stems) {
  const passages = [...page.querySelectorAll("article :is(h1, h2, h3, p, pre, td, summary, div.math)")];
  const scores = passages.map((passage) => {
    const text = passage.closest(".dn-place, form") ? "" : passage.textContent.toLowerCase();
    return Math.max(0, stems.filter((stem) => text.includes(stem)).length - (passage.closest("details") ? 0.5 : 0));
  });
  return passages[scores.indexOf(Math.max(...scores))];
}

/** @param {Element} results */
function improveResults(results) {
  const words = (new URLSearchParams(location.search).get("q") ?? "").toLowerCase().match(/[\p{L}\p{N}_.]+/gu) ?? [];
  const stems = words.map((word) => new loaded.Stemmer().stemWord(word).replace(/(..)i$/, "$1")); // from "dualiti"
  // @ts-expect-error: Sphinx declares it with const, so it is no property of the window.
  Search.makeSearchSummary = (/** @type {string} */ text, /** @type {unknown} */ _, /** @type {string} */ anchor) => {
    const page = new DOMParser().parseFromString(text, "text/html");
    const found = page.getElementById(anchor.slice(1)) ?? bestPassage(page, stems);
    const passage = found?.closest("h1, h2, h3")?.parentElement ?? found;
    const shown = passage?.matches("section") ? passage.querySelector("p") : passage;
    const summary = Object.assign(document.createElement("p"), { className: "context" });
    summary.append(...(shown?.matches("div.math") ? [shown] : (shown?.childNodes ?? [])));
    for (const link of summary.querySelectorAll("a")) link.replaceWith(...link.childNodes); // they are relative
    const { startup } = loaded.MathJax;
    startup.promise = startup.promise.then(() => loaded.MathJax.typesetPromise([summary]));
    return summary;
  };
  new MutationObserver(() => {
    for (const link of results.querySelectorAll("a")) link.hash ||= FOUND + encodeURIComponent(stems.join(" "));
  }).observe(results, { childList: true, subtree: true });
}

export function startSearch() {
  const results = document.getElementById("search-results");
  if (results) improveResults(results);
  if (!location.hash.startsWith(FOUND)) return;
  const passage = bestPassage(document, decodeURIComponent(location.hash.slice(FOUND.length)).split(" "));
  history.replaceState(null, "", location.pathname); // a reload then keeps the reader's own place
  passage?.closest("details")?.setAttribute("open", "");
  addEventListener("load", async () => {
    await loaded.MathJax?.startup?.promise;
    requestAnimationFrame(() => setTimeout(() => passage?.scrollIntoView({ block: "center", behavior: "instant" })));
  });
}
