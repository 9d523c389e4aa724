// This file runs a long request as a job, with a progress bar and a button that stops it.
import { anySeed, get, post, send } from "../api.js";
import { button, h } from "../dom.js";
import { dismiss, tray } from "./notices.js";

const POLL_MILLISECONDS = 250;

/**
 * Posts a request and returns its answer. The notice's button aborts the request, or with
 * `keepsWork` asks the server to answer early with what it has found.
 * @param {string} label
 * @param {string} path
 * @param {object} body
 * @param {{signal: AbortSignal, keepsWork?: boolean}} options
 */
export async function runJob(label, path, body, { signal, keepsWork = false }) {
  const ticket = `t${anySeed()}`;
  const request = new AbortController();
  const stop = () => send(`jobs/${ticket}`, { method: "DELETE", keepalive: true });
  const abandon = () => {
    request.abort();
    return stop();
  };
  const bar = h("progress", { "aria-label": label });
  const notice = h(
    "div",
    "notice",
    h("span", {}, label),
    bar,
    keepsWork ? button("Stop here", stop) : button("Cancel", abandon),
  );
  // A search that continues an archive does not count from 0, so the bar starts at the first
  // `done`.
  let start = Infinity;
  const timer = setInterval(async () => {
    if (!notice.isConnected) {
      (document.querySelector("dialog[open] > div") ?? tray).append(notice);
    }
    const { done, total } = await get(`jobs/${ticket}`);
    start = Math.min(start, done ?? start);
    if (total > start) {
      bar.value = (done - start) / (total - start);
    }
  }, POLL_MILLISECONDS);
  signal.addEventListener("abort", abandon);
  addEventListener("pagehide", stop);
  dismiss();
  try {
    return await post(`${path}?job=${ticket}`, body, signal.aborted ? signal : request.signal);
  } finally {
    clearInterval(timer);
    notice.remove();
    signal.removeEventListener("abort", abandon);
    removeEventListener("pagehide", stop);
  }
}
