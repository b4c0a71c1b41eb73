// The entry for the website's exercises. Answers stay in this browser.

import { startCodeBox } from "./code_box.js";
import { stepsIn, verdictOn } from "./marking.js";
import { runPython } from "./python.js";
import { watchScrollers } from "./scrolling.js";
import { startSearch } from "./search.js";

// Sites on one host share their storage, so a lecturer's course keeps its answers under its own address.
const SCRIPT = /** @type {HTMLScriptElement | null} */ (document.currentScript);
const SHELF = SCRIPT?.dataset.ownCourse
  ? `dualnewton-course ${new URL("..", SCRIPT.src).pathname} `
  : "dualnewton-lite ";
const EARLIER = "Before your change: ";

/** @type {Map<string, string>} Each name's released number, under which an earlier site kept its answer. */
const numbers = new Map();

/**
 * @typedef {object} Kept
 * @property {string} answer
 * @property {boolean} solved It stays true while the reader tries wrong answers.
 * @property {boolean} [unchecked] The answer was typed, and no verdict was asked for.
 */

/**
 * @param {string} name
 * @returns {Kept}
 */
function recall(name) {
  try {
    const stored = localStorage.getItem(SHELF + name) ?? localStorage.getItem(SHELF + (numbers.get(name) ?? name));
    const { answer, solved, unchecked } = JSON.parse(stored ?? "");
    return { answer: String(answer), solved: solved === true, unchecked: unchecked === true };
  } catch {
    return { answer: "", solved: false };
  }
}

/**
 * @param {string} name
 * @param {Kept | null} kept
 */
function keep(name, kept) {
  try {
    if (kept) localStorage.setItem(SHELF + name, JSON.stringify(kept));
    else for (const key of [name, numbers.get(name) ?? name]) localStorage.removeItem(SHELF + key);
  } catch {
    // A browser that stores nothing can still check answers.
  }
}

/**
 * Tick the heading of an exercise that has been solved.
 * @param {HTMLFormElement} form
 */
function markDone(form) {
  const { exercise: name = "" } = form.dataset;
  const inOrder = [...document.querySelectorAll("h3, form")];
  const headings = inOrder.slice(0, inOrder.indexOf(form)).filter((each) => each.matches("h3"));
  headings.pop()?.classList.toggle("dn-done", recall(name).solved);
}

/**
 * Keep an answer as it is typed, and take away the verdict on the one before.
 * @param {HTMLFormElement} form
 * @param {HTMLInputElement | HTMLTextAreaElement} box
 */
function keepTyping(form, box) {
  const { exercise: name = "" } = form.dataset;
  box.addEventListener("input", () => {
    keep(name, { ...recall(name), answer: box.value, unchecked: true });
    if (!form.dataset.state) return;
    // A diagnosis stays, because she reads it while she corrects her answer.
    const status = form.querySelector("[role=status]");
    if (status) status.textContent = form.dataset.state === "wrong" ? EARLIER + status.textContent : "";
    form.dataset.state = "";
  });
}

/** @param {HTMLFormElement} form */
function startCodeExercise(form) {
  const { exercise: name = "", code = "" } = form.dataset;
  const [box, status] = [form.querySelector("textarea"), form.querySelector("[role=status]")];
  const printout = form.querySelector("samp");
  if (!box || !status || !printout) return;
  box.value = recall(name).answer || box.defaultValue;
  startCodeBox(form, box);
  keepTyping(form, box);
  form.ariaBusy = "false";
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    const [{ task, settings }, source] = [JSON.parse(code), box.value];
    const boxes = [...document.querySelectorAll(/** @type {"textarea"} */ ("form[data-code] textarea"))];
    /** @type {string[]} */
    const earlier = [];
    for (const { form: other, value } of boxes.slice(0, boxes.indexOf(box)).reverse()) {
      const { variable } = JSON.parse(other?.dataset.code ?? "").task; // only what she calls, lest another one loop
      if (new RegExp(`\\b${variable}\\b`).test([source, ...earlier].join("\n"))) earlier.unshift(value);
    }
    [form.ariaBusy, form.dataset.state, printout.textContent] = ["true", "", ""];
    const { message, printed } = await runPython({ ...task, source, earlier }, settings, (news) => {
      if (status.textContent !== news) status.textContent = news;
    });
    const solved = message.startsWith("correct");
    form.dataset.state = solved ? "right" : message.startsWith("not yet") ? "wrong" : "";
    [form.ariaBusy, status.textContent] = ["false", `Exercise ${name}: ${message}`];
    printout.textContent = printed ? `It printed:\n${printed}` : "";
    if (box.value !== source) box.dispatchEvent(new Event("input")); // she typed while it ran
    keep(name, { answer: box.value, solved: solved || recall(name).solved });
    markDone(form);
  });
}

/** @param {HTMLFormElement} form */
function startExercise(form) {
  const { exercise: name = "" } = form.dataset;
  const scheme = atob(form.dataset.scheme ?? "");
  const [input, status] = [form.querySelector("input"), form.querySelector("[role=status]")];
  if (!input || !status) return;
  const show = () => {
    const message = input.value.trim() ? verdictOn(input.value, JSON.parse(scheme)) : "";
    form.dataset.state = message && (message.startsWith("correct") ? "right" : "wrong");
    status.textContent = message && `Exercise ${name}: ${message}`;
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    show();
    keep(name, { answer: input.value, solved: form.dataset.state === "right" || recall(name).solved });
    markDone(form);
  });
  for (const option of form.querySelectorAll("button[value]")) {
    option.addEventListener("click", () => {
      input.value = option.getAttribute("value") ?? "";
      form.requestSubmit();
    });
  }
  input.value = recall(name).answer;
  const { proof } = JSON.parse(scheme);
  if (proof) startSteps(form, input, proof);
  keepTyping(form, input);
  if (!recall(name).unchecked) show();
}

/**
 * A step's button adds it to the order, or takes it out again.
 * @param {HTMLFormElement} form
 * @param {HTMLInputElement} input
 * @param {import("./marking.js").Proof} proof
 */
function startSteps(form, input, proof) {
  const buttons = [...form.querySelectorAll("button")].filter((button) => button.dataset.step);
  const mark = () => {
    const order = stepsIn(input.value, proof);
    for (const button of buttons) button.ariaPressed = String(order.includes(button.dataset.step ?? ""));
  };
  for (const button of buttons) {
    button.addEventListener("click", () => {
      const [order, step] = [stepsIn(input.value, proof), button.dataset.step ?? ""];
      input.value = (order.includes(step) ? order.filter((each) => each !== step) : [...order, step]).join(" ");
      input.dispatchEvent(new Event("input"));
    });
  }
  input.addEventListener("input", mark);
  mark();
}

/** @param {Element} progress */
function startProgress(progress) {
  const rows = [...progress.querySelectorAll("tr")].map((row) => ({
    row,
    names: row.dataset.exercises?.match(/\S+/g) ?? [],
  }));
  const table = (/** @type {string} */ key) => JSON.parse(progress.getAttribute(key) ?? "{}");
  for (const [name, number] of Object.entries(table("data-numbers"))) numbers.set(name, number);
  const labels = new Map(Object.entries(table("data-labels")));
  const listed = rows.flatMap(({ names = [] }) => names);
  const dropped = [...numbers.keys()].filter((name) => !listed.includes(name));
  const show = () => {
    const earlier = dropped.filter((name) => recall(name).solved).map((name) => `${numbers.get(name)} (${name})`);
    const textContent = `Also done, in an earlier edition: ${earlier.join(", ")}`;
    Object.assign(progress.querySelector("p") ?? {}, { textContent, hidden: !earlier.length });
    for (const { row, names = [] } of rows) {
      const done = names.filter((name) => recall(name).solved);
      const solved = done.length;
      const list = row.querySelector("small") ?? row.cells[0].appendChild(document.createElement("small"));
      const titles = done.map((name) => (labels.has(name) ? `${labels.get(name)} (${name})` : name));
      list.textContent = solved ? `Done: ${titles.join(", ")}` : "";
      Object.assign(row.querySelector("progress") ?? {}, { max: names.length, value: solved });
      row.cells[2].textContent = names.length ? `${solved} of ${names.length}` : "";
    }
  };
  progress.querySelector("button")?.addEventListener("click", () => {
    if (!confirm("Forget all the answers that this browser has kept?")) return;
    for (const name of [...listed, ...dropped]) keep(name, null);
    show();
  });
  addEventListener("pageshow", show); // also on coming back from a lesson
  show();
}

function startExercises() {
  for (const form of [...document.forms].filter((each) => each.matches(".dn-exercise"))) {
    const { exercise: name = "", name: number = name } = form.dataset;
    if (number !== name) numbers.set(name, number);
    (form.dataset.code ? startCodeExercise : startExercise)(form);
    markDone(form);
  }
  watchScrollers();
  startSearch();
  document.querySelectorAll(".dn-progress").forEach(startProgress);
}

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", startExercises);
else startExercises();
