// The page's side of worker.js: starting it on first use, one task at a time, and ending a task that does not end.

/** @import { Runtime, Task } from "./worker.js" */
/** @typedef {Runtime & {seconds: number, overtime: string}} Settings */
/** @typedef {{message: string, printed?: string}} Outcome */

const FROM_DISK = "not checked. Python cannot run in a page that is opened from disk: put the site on a web server.";
const SILENCE = 60; // seconds in which nothing arrives, after which a download has stalled

/** @type {Worker | null} */
let worker = null;
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/**
 * @param {Task} task
 * @param {Settings} settings
 * @param {(news: string) => void} tell
 * @returns {Promise<Outcome>}
 */
export function runPython(task, settings, tell) {
  tell(worker ? "Running…" : "Loading Python…");
  const outcome = queue.then(() => attempt(task, settings, tell));
  queue = outcome;
  return outcome;
}

/** @type {typeof runPython} */
function attempt(task, settings, tell) {
  if (location.protocol === "file:") return Promise.resolve({ message: FROM_DISK });
  const folder = new URL(settings.folder, location.href).href;
  worker ??= new Worker(`${folder}worker.js`, { type: "module" });
  const thread = worker;
  return new Promise((resolve) => {
    let timer = 0;
    const giveUp = (/** @type {string} */ message) => {
      clearTimeout(timer);
      thread.terminate();
      worker = null;
      resolve({ message });
    };
    const failure = (/** @type {string} */ why) => giveUp(`not checked. Python failed (${why}). Try again.`);
    const awaitNews = () => {
      timer = setTimeout(() => failure(`its download stood still for ${SILENCE} seconds`), 1000 * SILENCE);
    };
    awaitNews();
    thread.onerror = () => failure("it could not be loaded");
    thread.onmessage = ({ data }) => {
      clearTimeout(timer);
      if ("loaded" in data) {
        awaitNews();
        tell(data.loaded < 0.99 ? `Loading Python: ${5 * Math.floor(20 * data.loaded)}%` : "Starting Python…");
      } else if (data.failed) failure(data.failed);
      else if (data.running) {
        tell("Running…");
        timer = setTimeout(() => giveUp(settings.overtime), 1000 * settings.seconds);
      } else resolve(data);
    };
    thread.postMessage({ runtime: { ...settings, folder }, task });
  });
}
