// The entry for the canvas on which a network is drawn: see editor.py.

/** @import { Selection, View } from "./diagram.js" */
/** @import { Model, Point } from "./types.js" */
import { diagram, NODE_RADIUS } from "./diagram.js";
import { button, html, keepKeys, vector } from "./dom.js";
import { Hover } from "./hover.js";
import { Inspector } from "./inspector.js";
import { Picture } from "./picture.js";
import { Zoom } from "./zoom.js";

const LEAST_DRAG = 6; // pixels; a click wobbles less
const RENUMBERING = /delete|undo|redo|clear/;
/** @type {Record<string, Point>} */
const NUDGES = { ArrowLeft: [-10, 0], ArrowRight: [10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] };

/** Turns gestures into edits for Python. A new node or arc shows at once, and its numbers follow. */
class Editor {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    /** @type {View} */
    this.view = structuredClone(model.get("view"));
    /** @type {Selection | null} */
    this.selected = null;
    /** @type {Map<number, string>} The edits that Python has yet to answer. */
    this.pending = new Map();
    /** @type {{from: Point, last: Point, on: Selection | null, moved: boolean} | null} */
    this.press = null;

    this.picture = new Picture({ box: model.get("canvas"), alt: "A canvas with the network's nodes and arcs" });
    this.picture.svg.setAttribute("role", "group");
    this.picture.element.tabIndex = -1;
    this.ghost = this.picture.overlay.appendChild(vector("g", { class: "dn-ghost" }));
    this.hover = new Hover(this.picture);
    this.inspector = new Inspector(
      (kind, ...details) => this.edit(kind, ...details),
      () => this.picture.element.focus({ preventScroll: true }),
    );
    this.caption = html("figcaption", { "aria-live": "polite" });
    const clear = button("Empty canvas", () => this.edit("clear"));
    const points = () => this.view.nodes.map(({ point }) => point);
    this.zoom = new Zoom(this.picture, points, () => this.draw());
    this.trouble = html("span", { class: "dn-trouble", "aria-hidden": "true" }); // the playground also says it in full
    this.picture.element.append(this.trouble);
    const buttons = html("span", { class: "dn-buttons" }, ...this.zoom.buttons, clear);
    const tools = html("div", { class: "dn-panel dn-tools" }, this.inspector.element, buttons);
    const attributes = { class: "dn-figure dn-editor tex2jax_ignore mathjax_ignore", "data-name": "Editor" };
    this.element = html("figure", attributes, this.caption, this.picture.element, tools);
    this.picture.element.append(
      html("span", { class: "dn-stuck" }, "Still waiting for Python. If the kernel has stopped, run the cell again."),
    );
    this.listen();
    this.draw();
  }

  listen() {
    const canvas = this.picture.element;
    keepKeys();
    canvas.addEventListener("pointerdown", (event) => this.down(event));
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointerup", (event) => this.up(event));
    canvas.addEventListener("pointercancel", () => this.release());
    canvas.addEventListener("keydown", (event) => this.key(event));
    // A finger on a node draws, and anywhere else it scrolls the page.
    canvas.addEventListener("touchstart", (event) => this.press?.on?.kind === "node" && event.preventDefault());
    this.model.on("change:view", () => this.receive(this.model.get("view")));
    this.model.on("change:trouble", () => this.draw());
    this.model.on("msg:custom", ({ id, view }) => this.pending.delete(id) && this.receive(view));
  }

  /** @param {View} view */
  receive(view) {
    if (this.pending.size) return; // it lacks what was drawn since
    const known = new Set(this.view.nodes.map(({ point }) => String(point.map(Math.round))));
    const strangers = view.nodes.filter(({ point }) => !known.has(String(point.map(Math.round))));
    if (strangers.length > 1 || !view.nodes.length) this.zoom.reset(); // another network
    this.view = structuredClone(view);
    this.draw();
  }

  /**
   * @param {string} kind
   * @param {unknown[]} details
   */
  edit(kind, ...details) {
    const id = Math.random();
    this.pending.set(id, kind);
    this.model.send({ id, kind, arguments: details });
    this.element.setAttribute("aria-busy", "true");
    if (RENUMBERING.test(kind)) this.select(null);
  }

  /** Until Python has answered such an edit, the numbers of the nodes and arcs in view are out of date. */
  get stale() {
    return [...this.pending.values()].some((kind) => RENUMBERING.test(kind));
  }

  /** @param {Selection | null} selected */
  select(selected) {
    this.selected = selected;
    this.draw();
    this.picture.element.focus({ preventScroll: true });
  }

  draw() {
    const { selected, picture, zoom } = this;
    const view = {
      ...this.view,
      nodes: this.view.nodes.map((node) => ({ ...node, point: zoom.seen(node.point) })),
      arcs: this.view.arcs.map((arc) => ({ ...arc, path: arc.path.map((point) => zoom.seen(point)) })),
    };
    const focused = picture.layer.contains(document.activeElement);
    picture.layer.replaceChildren(...diagram(view, selected, (point) => zoom.inSight(point)));
    if (focused) picture.element.focus({ preventScroll: true });
    this.caption.textContent = view.caption;
    this.trouble.textContent = this.model.get("trouble") || view.verdict || "";
    this.inspector.show(selected, selected ? view[`${selected.kind}s`][selected.index] : undefined);
    this.hover.show([
      ...view.nodes.map(({ point, tip }, i) => ({ key: `node ${i}`, points: [point], text: tip })),
      ...view.arcs.map(({ path, tip }, j) => ({ key: `arc ${j}`, points: path, text: tip })),
    ]);
    this.element.setAttribute("aria-busy", String(this.pending.size > 0));
  }

  /**
   * @param {EventTarget | null} target
   * @returns {Selection | null}
   */
  partOf(target) {
    const group = target instanceof Element ? target.closest("[data-index]") : null;
    if (!(group instanceof SVGElement)) return null;
    return { kind: group.dataset.kind === "node" ? "node" : "arc", index: Number(group.dataset.index) };
  }

  /**
   * The node within a fingertip of the pointer, or -1.
   * @param {PointerEvent} event
   */
  nodeAt(event) {
    const { point, pixel } = this.picture.locate(event);
    const seen = this.view.nodes.map((node) => this.zoom.seen(node.point));
    const distances = seen.map(([x, y]) => Math.hypot(x - point[0], y - point[1]));
    const least = Math.min(...distances);
    return least <= Math.max(NODE_RADIUS + 7, 20 * pixel) ? distances.indexOf(least) : -1;
  }

  /** @param {PointerEvent} event */
  down(event) {
    if (event.button || !event.isPrimary || this.view.locked) return;
    const index = this.nodeAt(event);
    const on = index >= 0 ? { kind: /** @type {const} */ ("node"), index } : this.partOf(event.target);
    if (on && this.stale) return;
    this.picture.element.focus({ preventScroll: true }); // which also sends what was being typed
    this.press = { from: [event.clientX, event.clientY], last: this.picture.locate(event).point, on, moved: false };
    this.picture.element.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  drag(event) {
    const { press, view } = this;
    if (!press) return;
    press.moved ||= Math.hypot(event.clientX - press.from[0], event.clientY - press.from[1]) > LEAST_DRAG;
    if (!press.moved) return;
    const { point } = this.picture.locate(event);
    if (press.on?.kind !== "node") {
      this.zoom.pan(point[0] - press.last[0], point[1] - press.last[1]);
      press.last = point;
      return;
    }
    const target = this.nodeAt(event);
    const joins = target >= 0 && target !== press.on.index;
    const [x, y] = joins ? this.zoom.seen(view.nodes[target].point) : point;
    const hint = vector("text", { x, y: y + NODE_RADIUS + 22, "text-anchor": "middle" });
    hint.textContent = joins ? "new arc" : "move here";
    this.ghost.classList.toggle("dn-joins", joins);
    this.ghost.replaceChildren(
      vector("path", { d: `M${this.zoom.seen(view.nodes[press.on.index].point)}L${x},${y}` }),
      vector("circle", { cx: x, cy: y, r: NODE_RADIUS + 3 }),
      hint,
    );
  }

  /** @param {PointerEvent} event */
  up(event) {
    const { press, view } = this;
    this.release();
    if (!press) return;
    const [point, target] = [this.zoom.meant(this.picture.locate(event).point), this.nodeAt(event)];
    if (!press.moved && press.on) this.select(press.on);
    else if (!press.moved) {
      this.edit("add node", point);
      const index = view.nodes.push({ point, name: "", tip: "", fields: {} }) - 1;
      this.select(this.stale ? null : { kind: "node", index });
    } else if (press.on?.kind === "node" && target >= 0 && target !== press.on.index) {
      const path = [view.nodes[press.on.index].point, view.nodes[target].point];
      this.edit("add arc", press.on.index, target);
      this.select({ kind: "arc", index: view.arcs.push({ path, share: 0, tip: "", fields: {} }) - 1 });
    } else if (press.on?.kind === "node") this.move(press.on.index, point);
  }

  release() {
    this.press = null;
    this.ghost.replaceChildren();
  }

  /**
   * @param {number} index
   * @param {Point} point
   */
  move(index, point) {
    this.view.nodes[index].point = point;
    this.edit("move node", index, point);
    this.select({ kind: "node", index });
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const [key, part] = [event.key, this.stale ? null : (this.partOf(event.target) ?? this.selected)];
    if (event.ctrlKey || event.metaKey) {
      if (!/^[zy]$/i.test(key)) return;
      this.edit(/y/i.test(key) || event.shiftKey ? "redo" : "undo");
    } else if (key === "Escape") {
      this.release();
      this.select(null);
    } else if (this.zoom.press(key, !part)) return event.preventDefault();
    else if (!part || event.shiftKey) return;
    else if (key === "Delete" || key === "Backspace") this.edit(`delete ${part.kind}`, part.index);
    else if (key === "Enter" || key === " ") {
      this.select(part);
      this.inspector.element.querySelector("input")?.focus();
    } else if (key in NUDGES && part.kind === "node") {
      const [x, y] = this.view.nodes[part.index].point;
      this.move(part.index, [x + NUDGES[key][0], y + NUDGES[key][1]]);
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

/** @param {{model: Model, el: HTMLElement}} context */
function render({ model, el }) {
  el.append(new Editor(model).element);
}

export default { render };
