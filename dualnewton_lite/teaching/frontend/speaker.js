// Figures stand alike on the audience's screen and in the speaker's window. Messages work from disk too.

export function mirrorFigures() {
  const figures = [...document.querySelectorAll("figure.dn-figure")];
  /** @type {Window | null} The speaker's window shows the deck in frames, and the audience's window opened it. */
  const audience = parent === window ? null : parent.opener;
  const others = new Set(audience ? [audience] : []);
  /** @type {Map<number, unknown>} */
  const states = new Map();

  /**
   * @param {number} number
   * @param {unknown} state
   * @param {Window} [from]
   */
  const share = (number, state, from) => {
    states.set(number, state);
    for (const other of others) if (other !== from) other.postMessage({ figures: [[number, state]] }, "*");
  };
  for (const [number, figure] of figures.entries()) {
    figure.addEventListener("dn-changed", (event) => share(number, /** @type {CustomEvent} */ (event).detail));
  }
  addEventListener("message", ({ data, source }) => {
    const from = /** @type {Window | null} */ (source);
    if (!from || !data?.figures || (from !== audience && from.parent?.opener !== window)) return;
    if (!others.has(from)) from.postMessage({ figures: [...states] }, "*");
    others.add(from);
    for (const [number, state] of data.figures) {
      figures[number]?.dispatchEvent(new CustomEvent("dn-follow", { detail: state }));
      share(number, state, from);
    }
  });
  audience?.postMessage({ figures: [] }, "*");
}
