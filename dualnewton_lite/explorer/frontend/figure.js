/** @import { Drawn, Opening, Place, Point, Scene, Source } from "./types.js" */
import { button, html, keepKeys } from "./dom.js";
import { Handles } from "./handles.js";
import { Hover } from "./hover.js";
import { Panel } from "./panel.js";
import { Picture } from "./picture.js";
import { Player } from "./player.js";
import { neighbours, Store } from "./store.js";

/** One explorer on the page. Handles and inputs move at once, and the picture follows as soon as its scene is here. */
export class Figure {
  /**
   * @param {Opening} opening
   * @param {Source} source
   */
  constructor({ description, place, scene }, source) {
    const { name, controls, box, zoom } = description;
    this.controls = controls;
    this.source = source;
    this.place = place;
    this.active = 0; // the control that was moved last
    this.glide = 0;
    this.lagging = false;
    /** @type {Drawn | null} */
    this.drawn = null;
    this.store = new Store(
      source,
      (at, arrived) => {
        if (String(at) === String(this.place)) this.update();
        else if (this.lagging) this.draw(arrived); // in a drag, the newest picture is better than a frozen one
      },
      () => this.prepare(),
    );
    /** @type {Place[]} */
    this.nearest = [];
    this.store.put(place, scene);

    const move = (/** @type {number} */ control, /** @type {number} */ index) => {
      for (const player of this.players) player.pause();
      this.move(control, index, 0);
    };
    this.picture = new Picture(description);
    this.handles = new Handles(this.picture, controls, move);
    this.hover = new Hover(this.picture);
    this.panel = new Panel(controls, move);
    this.players = controls.flatMap(({ milliseconds }, i) => (milliseconds ? [this.playerFor(i, milliseconds)] : []));
    this.stopper = button("Stop the dots", () => {
      this.stopper.textContent = this.element.classList.toggle("dn-stopped") ? "Move the dots" : "Stop the dots";
    });
    this.stopper.className = "dn-stopper";
    this.panel.element.append(this.stopper);
    // On a narrow screen a long caption scrolls, so the keyboard must be able to reach it.
    this.caption = html("figcaption", { "aria-live": "polite", tabindex: "0" });
    this.alert = html("p", { class: "dn-error", role: "alert" });
    const notes = [
      html("span", { class: "dn-working" }, "Working…"),
      html("span", { class: "dn-stuck" }, source.stuck),
    ];
    this.picture.element.append(...notes);
    const attributes = {
      class: "dn-figure tex2jax_ignore mathjax_ignore",
      "data-name": name,
      tabindex: -1, // so that a click anywhere on it takes the keys from the cell
      style: `--dn-aspect:${box[2] / box[3]};--dn-zoom:${zoom}`,
    };
    this.element = html("figure", attributes, this.caption, this.picture.element, this.panel.element);
    this.watch();
    this.update();
  }

  /**
   * @param {number} control
   * @param {number} milliseconds
   */
  playerFor(control, milliseconds) {
    const state = () => ({ index: this.place[control], last: this.drawn?.last ?? 0, ready: !this.lagging });
    const player = new Player(milliseconds, state, (index, glide) => this.move(control, index, glide));
    this.panel.rows[control].element.before(player.element);
    return player;
  }

  watch() {
    const { element } = this;
    for (const type of ["pointerenter", "pointerleave", "focusin", "focusout"]) {
      element.addEventListener(type, () => setTimeout(() => this.fetch()));
    }
    element.addEventListener("focusout", () => this.hover.clear());
    keepKeys();
    this.observer = new IntersectionObserver((entries) => {
      element.classList.toggle("dn-unseen", !entries[entries.length - 1].isIntersecting);
    });
    this.observer.observe(element);
    this.sizer = new ResizeObserver(() =>
      requestAnimationFrame(() => {
        const width = this.picture.element.clientWidth;
        if (width === this.picture.width) return;
        this.picture.fit(width);
        this.showControls();
      }),
    );
    this.sizer.observe(element);
  }

  /**
   * @param {number} control
   * @param {number} index
   * @param {number} glide
   */
  move(control, index, glide) {
    if (this.place[control] === index) return;
    [this.active, this.glide] = [control, glide];
    this.goTo(this.place.map((now, i) => (i === control ? index : now)));
    this.source.moved?.(this.place);
  }

  /** @param {Place} place */
  goTo(place) {
    this.place = place;
    this.update();
  }

  update() {
    const scene = this.store.get(this.place);
    if (scene && !("error" in scene)) {
      const within = this.place.map((index, i) =>
        this.controls[i].milliseconds ? Math.min(index, scene.last) : index,
      );
      if (String(within) !== String(this.place)) {
        this.place = within; // another control has shortened the run
        this.store.put(within, scene);
        this.source.moved?.(within);
      }
    }
    this.lagging = !scene;
    if (scene) this.draw(scene);
    else this.showControls();
    this.element.setAttribute("aria-busy", String(this.lagging));
    this.fetch();
  }

  /** @param {Scene} scene */
  draw(scene) {
    if ("error" in scene) {
      this.alert.textContent = scene.error;
      this.picture.element.append(this.alert);
    } else {
      this.alert.remove();
      if (scene !== this.drawn) this.picture.show(scene, this.glide);
      this.drawn = scene;
      this.caption.textContent = scene.caption;
    }
    this.glide = 0;
    this.showControls();
  }

  showControls() {
    const { handles = [], last = Math.max(0, ...this.place), idle = [], spots = [], layer = "" } = this.drawn ?? {};
    const place = (/** @type {Point} */ point) => this.picture.placed(point);
    const tracks = handles.map(({ control, track }) => ({ control, track: track.map((at) => at && place(at)) }));
    this.handles.show(tracks, this.place);
    this.hover.show(spots.map((spot) => ({ ...spot, points: spot.points.map(place) })));
    this.panel.show(this.place, last, idle);
    this.stopper.classList.toggle("dn-needed", layer.includes('class="dn-stream"'));
  }

  /** Scenes are fetched ahead only while the reader is at the figure, and so not at a cell. */
  fetch() {
    const attended = this.element.matches(":hover, :focus-within");
    const ahead = attended ? neighbours(this.controls, this.place, this.active, this.drawn?.last ?? 0) : [];
    this.store.want(this.place, ahead);
    this.nearest = ahead.slice(0, 2);
    setTimeout(() => this.prepare(), 30); // after this picture has been painted
  }

  prepare() {
    const scenes = this.nearest.map((place) => this.store.get(place));
    this.picture.prepare(scenes.flatMap((scene) => (scene && "layer" in scene ? [scene] : [])));
  }

  /**
   * @param {string} label
   * @param {() => void} action
   */
  addButton(label, action) {
    this.stopper.before(button(label, action));
  }

  close() {
    for (const player of this.players) player.pause();
    this.observer?.disconnect();
    this.sizer?.disconnect();
    this.store.wishes = [];
  }
}
