// The network on the editor's canvas.

/** @import { Point } from "./types.js" */
import { vector } from "./dom.js";

/**
 * @typedef {{marked?: boolean, tip: string, fields: Record<string, string>}} Part
 * @typedef {Part & {point: Point, name: string, supply?: string, potential?: string}} NodeView
 * @typedef {Part & {path: Point[], share: number, full?: boolean, flow?: string, cost?: string}} ArcView
 *   `share` is its flow as a share of the largest, negative against the arrow.
 * @typedef {{nodes: NodeView[], arcs: ArcView[], caption: string, locked: boolean, verdict?: string}} View
 * @typedef {{kind: "node" | "arc", index: number}} Selection
 */

export const NODE_RADIUS = 16;
const MOST_ARCS_LABELLED = 16; // in sight; with more, only names and supplies are written
const MOST_NODES_NAMED = 60;
/** @type {Point[]} */
const SIDES = [
  [0, -1],
  [0, 1],
  [-1, 0],
  [1, 0],
];

/**
 * The shapes of a view, with arcs under nodes. Each node and arc is a group that can take the focus.
 * @param {View} view
 * @param {Selection | null} selected
 * @param {(point: Point) => boolean} inSight
 */
export function diagram(view, selected, inSight) {
  const points = view.nodes.map(({ point }) => point).filter(inSight);
  const radius = radiusFor(points);
  const roomy = view.arcs.filter(({ path }) => inSight(path[path.length >> 1])).length <= MOST_ARCS_LABELLED;
  /**
   * @param {Selection["kind"]} kind
   * @param {number} index
   * @param {Part} part
   * @param {SVGElement[]} shapes
   */
  const group = (kind, index, { marked, tip }, shapes) => {
    const chosen = selected?.kind === kind && selected.index === index;
    const attributes = { role: "button", tabindex: 0, "aria-label": tip, "aria-pressed": String(chosen) };
    const element = vector("g", { ...attributes, class: `dn-${kind}`, "data-kind": kind, "data-index": index });
    element.classList.toggle("dn-marked", Boolean(marked));
    element.append(...shapes);
    return element;
  };
  const parts = [
    ...view.arcs.map((arc, j) => group("arc", j, arc, arcShapes(arc, radius / NODE_RADIUS))),
    ...view.nodes.map((node, i) => group("node", i, node, nodeShapes(node, radius, freeSides(node, view.arcs)))),
  ];
  const texts = (/** @type {string} */ kind) => parts.flatMap((part) => [...part.querySelectorAll(`text.dn-${kind}`)]);
  const numbers = ["flow", "potential", "cost"].flatMap(texts);
  if (!roomy) for (const text of numbers) text.remove();
  if (points.length > MOST_NODES_NAMED) for (const text of texts("supply")) text.remove();
  else thinOut([...texts("supply"), ...(roomy ? numbers : [])], points, radius);
  return parts;
}

/**
 * Discs shrink until three in four are clear of their nearest neighbour.
 * @param {Point[]} points
 */
function radiusFor(points) {
  const gaps = points.map(([x, y], i) =>
    Math.min(...points.map(([u, v], k) => (k === i ? Infinity : Math.hypot(u - x, v - y)))),
  );
  const gap = gaps.toSorted((one, other) => one - other)[gaps.length >> 2] ?? Infinity;
  return Math.max(3, Math.min(NODE_RADIUS, 0.36 * gap));
}

/**
 * Drop each label that would cover a node or an earlier label. Zooming in brings it back.
 * @param {Element[]} labels
 * @param {Point[]} points
 * @param {number} radius
 */
function thinOut(labels, points, radius) {
  const taken = points.map(([x, y]) => [x, y, 0.8 * radius, 0.8 * radius]);
  for (const label of labels.filter(({ textContent }) => textContent)) {
    const half = (label.matches(".dn-cost") ? 3.6 : 5) * (label.textContent ?? "").length;
    const shift = { start: half, end: -half }[label.getAttribute("text-anchor") ?? ""] ?? 0;
    const [x, y] = [Number(label.getAttribute("x")) + shift, Number(label.getAttribute("y"))];
    if (taken.some(([u, v, wide, high]) => Math.abs(u - x) < wide + half && Math.abs(v - y) < high + 7)) label.remove();
    else taken.push([x, y, half, 8]);
  }
}

/**
 * @param {ArcView} arc
 * @param {number} size Of the discs, as a share of their full size.
 */
function arcShapes({ path, share, full, flow, cost }, size) {
  const [d, width] = [`M${path.join("L")}`, (2 + 7 * Math.abs(share)) * Math.max(0.5, size)];
  const [before, after] = [path[(path.length - 1) >> 1], path[((path.length - 1) >> 1) + 1]];
  const [x, y] = path.length > 2 ? before : [(before[0] + after[0]) / 2, (before[1] + after[1]) / 2];
  const angle = Math.atan2(after[1] - before[1], after[0] - before[0]);
  const body = vector("g", { class: full ? "dn-full" : share ? "dn-flowing" : "dn-empty" });
  const place = `translate(${x} ${y}) rotate(${(180 * angle) / Math.PI}) scale(${0.8 * size + width / 14})`;
  body.append(vector("path", { d, fill: "none", "stroke-width": width }));
  if (Math.abs(share) > 0.05) {
    const style = `animation-duration:${0.35 / Math.abs(share)}s;animation-direction:${share < 0 ? "reverse" : "normal"}`;
    body.append(vector("path", { d, class: "dn-stream", "stroke-width": width / 2, style }));
  }
  body.append(vector("path", { d: "M9 0L-7 7V-7Z", transform: place, stroke: "none" }));

  /** Writing on the upper (1) or lower (-1) side of the arc, and running away from it. */
  const beside = (/** @type {string | undefined} */ words, /** @type {string} */ kind, /** @type {number} */ side) => {
    const turn = side * (Math.cos(angle) < 0 ? -1 : 1);
    const [right, down] = [turn * Math.sin(angle), -turn * Math.cos(angle)];
    const anchor = Math.abs(right) < 0.25 ? "middle" : right > 0 ? "start" : "end";
    return writing(words, kind, [x + 16 * right, y + 20 * down], anchor);
  };
  return [vector("path", { d, class: "dn-halo" }), body, beside(flow, "dn-flow", 1), beside(cost, "dn-cost", -1)];
}

/**
 * The four sides of a node, with those that no arc leaves by first.
 * @param {NodeView} node
 * @param {ArcView[]} arcs
 */
function freeSides({ point: [x, y] }, arcs) {
  const ends = arcs.flatMap(({ path }) => [path, path.toReversed()]);
  const exits = ends.filter(([start]) => start[0] === x && start[1] === y).map(([, next]) => next);
  const isTaken = (/** @type {Point} */ [right, down]) =>
    exits.some(([u, v]) => (u - x) * right + (v - y) * down > 0.8 * Math.hypot(u - x, v - y));
  return SIDES.toSorted((one, other) => Number(isTaken(one)) - Number(isTaken(other)));
}

/**
 * @param {NodeView} node
 * @param {number} radius
 * @param {Point[]} sides
 */
function nodeShapes({ point: [x, y], name, supply, potential }, radius, sides) {
  const beside = (/** @type {string | undefined} */ words, /** @type {string} */ kind, /** @type {number} */ side) => {
    const [right, down] = sides.filter(([, downward]) => downward >= 0 || y < 0 || y > radius + 22)[side];
    const anchor = right ? (right > 0 ? "start" : "end") : "middle";
    return writing(words, kind, [x + right * (radius + 9), y + down * (radius + 14)], anchor);
  };
  const inside = name.length <= 2 && radius >= 12;
  const title = [inside ? "" : name.slice(0, 20), radius < 7 ? "" : supply].join(" ").trim();
  return [
    vector("circle", { cx: x, cy: y, r: 1.4 * radius, class: "dn-halo" }),
    vector("circle", { cx: x, cy: y, r: radius, class: `dn-disc${supply?.startsWith("▲") ? " dn-source" : ""}` }),
    writing(inside ? name : "", "dn-name", [x, y], "middle"),
    beside(title, "dn-supply", 0),
    beside(potential, "dn-potential", title ? 1 : 0),
  ];
}

/**
 * @param {string | undefined} words
 * @param {string} kind
 * @param {Point} point
 * @param {string} anchor
 */
function writing(words, kind, [x, y], anchor) {
  const text = vector("text", { x, y, class: kind, "text-anchor": anchor });
  text.textContent = words ?? "";
  return text;
}
