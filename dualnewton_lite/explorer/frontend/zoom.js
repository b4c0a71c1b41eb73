/** @import { Picture } from "./picture.js" */
/** @import { Point } from "./types.js" */
import { button } from "./dom.js";

const MOST_ZOOM = 16;
const ZOOM_STEP = 1.5;
const FIT_MARGIN = 60;
/** @type {Record<string, Point>} */
const PANS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };

/** The part of the canvas that is in sight. Zooming moves the nodes apart, and leaves discs and labels their size. */
export class Zoom {
  /**
   * @param {Picture} picture
   * @param {() => Point[]} points
   * @param {() => void} changed
   */
  constructor(picture, points, changed) {
    this.size = picture.whole.slice(2);
    this.points = points;
    this.changed = changed;
    this.scale = 1;
    this.corner = [0, 0];
    this.buttons = [
      button("Fit", () => this.fit()),
      button("+", () => this.by(ZOOM_STEP)),
      button("−", () => this.by(1 / ZOOM_STEP)),
    ];
    this.buttons[1].ariaLabel = "Zoom in";
    this.buttons[2].ariaLabel = "Zoom out";
    picture.element.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the notebook; a pinch comes with Ctrl
      event.preventDefault();
      this.by(ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 60)), picture.locate(event).point);
    });
  }

  /**
   * Where a point of the canvas is shown.
   * @param {Point} point
   * @returns {Point}
   */
  seen([x, y]) {
    return [(x - this.corner[0]) * this.scale, (y - this.corner[1]) * this.scale];
  }

  /**
   * The point of the canvas that is shown here.
   * @param {number[]} point
   * @returns {Point}
   */
  meant([x, y]) {
    return [x / this.scale + this.corner[0], y / this.scale + this.corner[1]];
  }

  /** @param {Point} seen */
  inSight(seen) {
    return seen.every((value, axis) => value >= 0 && value <= this.size[axis]);
  }

  /**
   * Show a point of the canvas at a place, as nearly as the canvas's edges allow.
   * @param {number} scale
   * @param {number[]} point
   */
  show(scale, point, place = this.size.map((side) => side / 2)) {
    this.scale = Math.max(1, Math.min(MOST_ZOOM, scale));
    this.corner = this.size.map((side, axis) =>
      Math.max(0, Math.min(side - side / this.scale, point[axis] - place[axis] / this.scale)),
    );
    this.changed();
  }

  /** @param {number} factor */
  by(factor, place = this.size.map((side) => side / 2)) {
    this.show(this.scale * factor, this.meant(place), place);
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.show(this.scale, this.meant([0, 0]), [right, down]);
  }

  fit() {
    const axes = [0, 1].map((axis) => this.points().map((point) => point[axis]));
    if (axes[0].length < 2) return this.show(1, [0, 0]);
    const ends = axes.map((values) => [Math.min(...values), Math.max(...values)]);
    const scales = ends.map(([low, high], axis) => (this.size[axis] - 2 * FIT_MARGIN) / (high - low));
    const centre = ends.map(([low, high]) => (low + high) / 2);
    this.show(Math.min(...scales), centre);
  }

  reset() {
    [this.scale, this.corner] = [1, [0, 0]];
  }

  /**
   * Act on a key, and say whether it was one of ours.
   * @param {string} key
   * @param {boolean} arrowsFree
   */
  press(key, arrowsFree) {
    if (key === "+" || key === "=" || key === "-") this.by(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    else if (key === "0") this.fit();
    else if (arrowsFree && key in PANS) this.pan(...PANS[key]);
    else return false;
    return true;
  }
}
