// Long requests, with a bar of progress and a way to cancel.
import { anySeed, get, post, send } from "../api.js";
import { button, h } from "../dom.js";
import { dismiss, tray } from "./notices.js";

const POLL_MILLISECONDS = 250;

/**
 * Cancelling aborts the request, unless it `keepsWork`: it then ends early with what it has.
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
  // An archive that is grown does not start from 0.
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
