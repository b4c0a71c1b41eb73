// Choosing the verdict on a typed answer. site_exercises.py writes the scheme, and reading.py reads text in this way.

/**
 * @typedef {object} Scheme
 * @property {Record<string, string>} patterns
 * @property {string} unreadable
 * @property {Record<string, string>} [options] The verdict on each word.
 * @property {{value: number[], slack: number[], message: string}[]} [rules] The first that fits decides.
 * @property {string} [otherwise]
 * @property {string} [miscounted]
 * @property {[number, string][]} [samples] Verdicts on round numbers between the limits.
 * @property {[number, number]} [limits]
 * @property {Proof} [proof]
 */

/**
 * @typedef {object} Proof
 * @property {Record<string, [string, string][]>} needs For each true step, those it rests on, and what to say without.
 * @property {Record<string, string>} rejected What to say to each false step.
 * @property {string} unfinished
 * @property {string} done
 * @property {string} filler
 */

/**
 * The steps that a text names, in order.
 * @param {string} text
 * @param {Proof} proof
 */
export function stepsIn(text, { filler }) {
  return [...text.slice(0, 1000).toLowerCase().replace(new RegExp(filler, "g"), "")];
}

/**
 * @param {string[]} order
 * @param {Proof} proof
 * @param {string} unreadable
 */
function verdictOnOrder(order, { needs, rejected, unfinished, done }, unreadable) {
  const known = order.every((step) => step in needs || step in rejected);
  if (!order.length || !known || new Set(order).size < order.length) return unreadable;
  for (const [place, step] of order.entries()) {
    const fault = rejected[step] ?? needs[step].find(([needed]) => !order.slice(0, place).includes(needed))?.[1];
    if (fault) return fault;
  }
  return order.length === Object.keys(needs).length ? done : unfinished;
}

/**
 * @param {string} text
 * @param {Scheme} scheme
 * @returns {string}
 */
export function verdictOn(text, scheme) {
  const { patterns, unreadable, options, rules, otherwise, miscounted, samples, limits, proof } = scheme;
  if (proof) return verdictOnOrder(stepsIn(text, proof), proof, unreadable);
  const plain = text
    .slice(0, 1000)
    .replace(new RegExp(patterns.misread, "g"), "?")
    .normalize("NFKC")
    .replace(/[−–—]/g, "-")
    .replaceAll("⁄", "/")
    .toLowerCase()
    .replace(new RegExp(patterns.wrapping, "g"), "");
  if (options) {
    const word = plain.replace(new RegExp(patterns.option, "g"), "").replace(/\.0$/, "");
    return Object.hasOwn(options, word) ? options[word] : unreadable;
  }
  const wanted = rules?.[0].value ?? [0];
  const numbers = numbersIn(plain, wanted, patterns);
  if (!numbers.length || numbers.some(Number.isNaN)) return unreadable;
  if (samples && limits) {
    const [given] = numbers;
    if (numbers.length > 1 || given <= limits[0] || given >= limits[1]) return unreadable;
    const distance = (/** @type {[number, string]} */ [sample]) => Math.abs(Math.log(sample / given));
    const [sample, message] = samples.reduce((best, next) => (distance(next) < distance(best) ? next : best));
    return sample === given ? message : `${message} (This page judged the nearest value that it knows, ${sample}.)`;
  }
  const asLong = rules?.filter(({ value }) => value.length === numbers.length) ?? [];
  if (!asLong.length) return (miscounted ?? "").replace("{count}", String(numbers.length));
  const fitting = asLong.find(({ value, slack }) => numbers.every((x, i) => Math.abs(x - value[i]) <= slack[i]));
  return fitting?.message ?? otherwise ?? "";
}

/**
 * A word that is no number gives NaN.
 * @param {string} plain
 * @param {number[]} wanted
 * @param {Record<string, string>} patterns
 */
function numbersIn(plain, wanted, patterns) {
  let text = plain.replace(/([+-])\s+/g, "$1").replace(/\s*([/%])\s*/g, "$1");
  const isLarge = wanted.length === 1 && Math.abs(wanted[0]) >= 1000;
  if (isLarge && new RegExp(patterns.thousands).test(text)) text = text.replace(/[, ]/g, "");
  let words = text.split(/[,;]?\s+|;/);
  if (words.length !== wanted.length && !text.includes(";")) words = text.split(/[\s,]+/);
  return words.filter(Boolean).map((word) => {
    const [, top = "?", bottom = "1", percent] = word.match(new RegExp(patterns.number)) ?? [];
    const [above, below] = [top, bottom].map((part) => Number(part.replace(",", ".")));
    return below ? above / below / (percent ? 100 : 1) : Number.NaN;
  });
}
