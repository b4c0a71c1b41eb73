// Whatever scrolls by itself, such as a long formula on a phone, says so, and can take the focus.

const CANDIDATES = "div.math, pre, .cell_output .output, .pst-scrollable-table-container";

function markScrollers() {
  for (const element of document.querySelectorAll(CANDIDATES)) {
    const { scrollWidth, clientWidth, scrollHeight, clientHeight } = element;
    const [isWide, isTall] = [scrollWidth > clientWidth + 1, scrollHeight > clientHeight + 1];
    const scrolls = (isWide || isTall) && /auto|scroll/.test(getComputedStyle(element).overflow);
    if (scrolls) element.setAttribute("tabindex", "0");
    element.classList.toggle("dn-cut", scrolls && isWide);
  }
  // The theme hides the end of a formula that is longer than its line.
  for (const span of document.querySelectorAll("span.math")) {
    const isWide = (span.querySelector("mjx-math")?.getBoundingClientRect().width ?? 0) > span.clientWidth + 1;
    if (isWide) span.setAttribute("tabindex", "0");
    span.classList.toggle("dn-cut", isWide);
  }
}

export function watchScrollers() {
  // Typesetting and opening a fold both change the page's height.
  new ResizeObserver(() => requestAnimationFrame(markScrollers)).observe(document.body);
}
