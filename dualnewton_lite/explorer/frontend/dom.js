/**
 * An HTML element. Strings among its children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  setAll(element, attributes);
  element.append(...children);
  return element;
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 */
export function vector(tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  setAll(element, attributes);
  return element;
}

/**
 * @param {Element} element
 * @param {Record<string, string | number>} attributes
 */
export function setAll(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

/**
 * @param {string} label
 * @param {() => void} action
 */
export function button(label, action) {
  const element = html("button", { type: "button" }, label);
  element.addEventListener("click", action);
  return element;
}

export function wantsStillness() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

/**
 * Keep JupyterLab from taking the keys that are pressed in a figure or in the playground. It looks for the attribute on
 * the focused element itself. Escape, Shift+Enter and Ctrl+S stay its own.
 * @param {KeyboardEvent} event
 */
function shareKey({ target, key, shiftKey, ctrlKey, metaKey, altKey }) {
  if (!(target instanceof Element && target.closest(".dn-figure, .dn-playground"))) return;
  const typing = target.matches("input[type=text]"); // to run the cell would take the box away
  const modified = ctrlKey || metaKey;
  const theirs = key === "Enter" ? !typing && (shiftKey || altKey || modified) : modified && !/^[azy]$/i.test(key);
  target.toggleAttribute("data-lm-suppress-shortcuts", !(theirs || key === "Escape"));
}

export function keepKeys() {
  if ("dnKeys" in document.documentElement.dataset) return; // every widget brings its own copy of this script
  document.documentElement.dataset.dnKeys = "";
  addEventListener("keydown", shareKey, true);
}
