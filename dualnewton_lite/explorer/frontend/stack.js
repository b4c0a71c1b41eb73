// On a narrow screen a figure's panels stand one under another. Each is the same drawing, moved and scaled.

/** @import { Box, Point } from "./types.js" */
/** @typedef {{box: Box, scale: number, shift: Point}} Stand Where a panel is drawn, and where it is shown. */

const GREATEST_SCALE = 1.1; // pixels to a point
const GAP = 6;
const LEAST_LETTER = 10.2; // pixels

/**
 * @param {Box[]} panels
 * @param {number} width In pixels.
 */
export function stack(panels, width) {
  let top = 0;
  const stands = panels.map((box) => {
    const fit = (width - 2 * GAP) / box[2];
    const scale = Math.min(GREATEST_SCALE, fit < 1 ? (width - 4 * GAP) / box[2] : fit); // enlarged labels need room
    /** @type {Point} */
    const shift = [(width - scale * box[2]) / 2 - scale * box[0], top + GAP - scale * box[1]];
    top += scale * box[3] + 2 * GAP;
    return { box, scale, shift };
  });
  return { stands, height: top };
}

/**
 * Where a point of the drawing is shown. It goes with the panel that it is nearest to.
 * @param {Stand[]} stands
 * @param {Point} point
 * @returns {Point}
 */
export function stacked(stands, [x, y]) {
  const away = stands.map(({ box: [left, top, width, height] }) =>
    Math.hypot(Math.max(left - x, 0, x - left - width), Math.max(top - y, 0, y - top - height)),
  );
  const { scale = 1, shift = [0, 0] } = stands[away.indexOf(Math.min(...away))] ?? {};
  return [shift[0] + scale * x, shift[1] + scale * y];
}

/**
 * Move each group of a drawing to its panel's stand or, with no stands, back.
 * @param {Element} drawing
 * @param {Stand[]} stands
 * @param {number[]} owners For each axes or legend, its panel.
 */
export function arrange(drawing, stands, owners) {
  for (const group of drawing.querySelectorAll(/** @type {"g"} */ ("g[data-part]"))) {
    const stand = stands[owners[Number(group.dataset.part)]];
    if (stand) group.setAttribute("transform", `translate(${stand.shift}) scale(${stand.scale})`);
    else group.removeAttribute("transform");
    group.style.setProperty("--dn-least", `${stand ? LEAST_LETTER / stand.scale : 0}px`);
  }
  for (const axes of drawing.querySelectorAll('g[data-part][data-key*="Axes"]')) clearTitles(axes, stands.length > 0);
}

/**
 * Enlarged numbers grow into the upright title of their axis or colour scale, so that title steps aside.
 * @param {Element} axes
 * @param {boolean} isEnlarged
 */
function clearTitles(axes, isEnlarged) {
  const texts = [...axes.querySelectorAll("text")];
  const titles = texts.filter((text) => text.getAttribute("transform")?.includes("rotate(-90"));
  for (const title of titles) {
    title.style.translate = "";
    if (!isEnlarged) continue;
    const own = title.getBoundingClientRect();
    const met = texts
      .filter((text) => !titles.includes(text))
      .map((text) => text.getBoundingClientRect())
      .filter((box) => box.left < own.right && own.left < box.right && box.top < own.bottom && own.top < box.bottom);
    if (!met.length) continue;
    const [left, right] = [Math.min(...met.map((box) => box.left)), Math.max(...met.map((box) => box.right))];
    const pixels = left + right < own.left + own.right ? right - own.left : left - own.right;
    title.style.translate = `${pixels / Math.abs(title.getScreenCTM()?.b || 1)}px`;
  }
}
