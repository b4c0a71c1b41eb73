// The entry for the website and for a saved page: scenes come from the parcels that parcels.py packed.

/** @import { Frame, Opening, Place, Scene, Source } from "./types.js" */
import { html } from "./dom.js";
import { Figure } from "./figure.js";

/** @typedef {Opening & {along: number, parcels: Record<string, string>, folder: string}} PageOpening */

const MOST_OPEN = 16; // parcels

/** @type {Map<string, Promise<unknown>>} */
const opened = new Map();

/**
 * @param {string} name
 * @param {string} folder
 */
async function unpack(name, folder) {
  const page = /** @type {{dnParcels?: Record<string, string>}} */ (globalThis);
  if (!page.dnParcels?.[name]) {
    const script = html("script", { src: `${folder}${name}.js` });
    await new Promise((resolve, reject) => {
      script.onload = resolve;
      script.onerror = () => reject(new Error("this picture could not be loaded; reload the page"));
      document.head.append(script);
    }).finally(() => script.remove());
  }
  const bytes = Uint8Array.from(atob(page.dnParcels?.[name] ?? ""), (letter) => letter.charCodeAt(0));
  if (folder) delete page.dnParcels?.[name]; // it can be loaded again
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/**
 * @param {string} name
 * @param {string} folder
 */
function openParcel(name, folder) {
  const parcel = opened.get(name) ?? unpack(name, folder);
  parcel.catch(() => opened.delete(name));
  opened.delete(name);
  opened.set(name, parcel);
  if (opened.size > MOST_OPEN) opened.delete([...opened.keys()][0]);
  return parcel;
}

/**
 * @param {PageOpening} opening
 * @returns {Source}
 */
function parcelSource({ along, parcels, folder }) {
  return {
    async fetch(place) {
      const name = parcels[String(place.filter((_, i) => i !== along))];
      const row = /** @type {Scene[]} */ (await openParcel(name, folder));
      const scene = row[Math.min(place[along], row.length - 1)];
      if ("error" in scene) return scene;
      return { ...scene, frame: /** @type {Frame} */ (await openParcel(scene.frame.parcel ?? "", folder)) };
    },
    stuck: "Still loading.",
  };
}

/**
 * Buttons call Python, so a page has only the two that it can imitate: it pins a copy of what moves.
 * The figure reports each change in a `dn-changed` event, and its twin in another window takes that as `dn-follow`.
 * @param {Figure} figure
 * @param {PageOpening} opening
 */
function addPinsAndEvents(figure, opening) {
  const { picture, element, source } = figure;
  const note = html("p", { class: "dn-pin-note" });
  /** @type {Place | null} */
  let pinned = null;
  /** @param {Place | null} place */
  const pin = async (place) => {
    pinned = place;
    const found = place && (await source.fetch(place, false));
    if (pinned !== place) return;
    const scene = found && "layer" in found ? found : null;
    picture.fill(picture.pinned, scene?.layer ?? "", "p");
    picture.fit(picture.width);
    note.textContent = scene ? `Pinned, in orange: ${scene.caption.split("\n")[0]}` : "";
    picture.element.after(note);
  };
  // On other axes the copy would be wrong.
  new MutationObserver(() => note.textContent && pin(null)).observe(picture.frame, { childList: true });

  const report = () => element.dispatchEvent(new CustomEvent("dn-changed", { detail: [figure.place, pinned] }));
  let isLed = false; // then it reports nothing, or a late echo would pull its twin back
  source.moved = () => isLed || report();
  for (const type of ["pointerdown", "keydown", "input", "click"]) {
    element.addEventListener(type, () => (isLed = false), { capture: true });
  }
  element.addEventListener("dn-follow", (event) => {
    const [place, toPin] = /** @type {CustomEvent<[Place, Place | null]>} */ (event).detail;
    isLed = true;
    for (const player of figure.players) player.pause();
    figure.goTo(place);
    if (String(toPin) !== String(pinned)) pin(toPin);
  });
  for (const { label, method } of opening.description.buttons) {
    if (method !== "pin" && method !== "unpin") continue;
    figure.addButton(label, () => {
      pin(method === "pin" ? figure.place : null);
      report();
    });
  }
}

/**
 * On a phone a caption has a fixed height. One that needs more gets it, but never while a finger is on the figure.
 * @param {Figure} figure
 */
function makeRoomForCaptions({ element, caption }) {
  let isHeld = false;
  const grow = () => {
    if (isHeld || caption.scrollHeight <= caption.clientHeight + 1) return;
    caption.style.height = `${caption.scrollHeight}px`;
  };
  for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
    const note = () => {
      isHeld = type === "pointerdown";
      requestAnimationFrame(grow);
    };
    (type === "pointerdown" ? element : window).addEventListener(type, note, { capture: true });
  }
  new MutationObserver(grow).observe(caption, { childList: true });
  new ResizeObserver(() => requestAnimationFrame(grow)).observe(caption);
}

function startFigures() {
  for (const data of document.querySelectorAll(".dn-place > script")) {
    /** @type {PageOpening} */
    const opening = JSON.parse(data.textContent ?? "");
    const figure = new Figure(opening, parcelSource(opening));
    addPinsAndEvents(figure, opening);
    makeRoomForCaptions(figure);
    data.replaceWith(figure.element);
  }
}

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", startFigures);
else startFigures();
