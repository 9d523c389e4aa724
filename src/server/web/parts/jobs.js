// This file runs a long request as a job, with a progress bar and a button that stops it.
import { anySeed, get, NoAnswer, post, send } from "../api.js";
import { button, h } from "../dom.js";
import { dismiss, tray } from "./notices.js";

const POLL_MILLISECONDS = 250;

/** @param {string} ticket */
async function awaitEnd(ticket) {
  while ((await get(`jobs/${ticket}`)).running) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}

/**
 * Posts a request and returns its answer. The notice's button aborts the request, or with
 * `keepsWork` asks the server to answer early with what it has found. A browser may stop
 * waiting for a job that `isLong`, which is then followed to its end and has no answer.
 * @param {string} label
 * @param {string} path
 * @param {object} body
 * @param {{signal: AbortSignal, keepsWork?: boolean, isLong?: boolean}} options
 */
export async function runJob(label, path, body, { signal, keepsWork = false, isLong = false }) {
  const ticket = `t${anySeed()}`;
  const request = new AbortController();
  const stop = () => send(`jobs/${ticket}`, { method: "DELETE", keepalive: true });
  const abandon = () => {
    request.abort();
    return stop();
  };
  const bar = h("progress", { "aria-label": label });
  const words = h("span", {}, label);
  const notice = h(
    "div",
    "notice",
    words,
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
    const { stage, done, total } = await get(`jobs/${ticket}`);
    start = isLong ? 0 : Math.min(start, done ?? start);
    words.textContent = isLong && stage ? `${label}: ${stage}` : label;
    if (total > start) {
      bar.value = (done - start) / (total - start);
    }
  }, POLL_MILLISECONDS);
  signal.addEventListener("abort", abandon);
  addEventListener("pagehide", stop);
  dismiss();
  try {
    return await post(`${path}?job=${ticket}`, body, signal.aborted ? signal : request.signal);
  } catch (error) {
    if (!(isLong && error instanceof NoAnswer)) {
      throw error;
    }
    return await awaitEnd(ticket);
  } finally {
    clearInterval(timer);
    notice.remove();
    signal.removeEventListener("abort", abandon);
    removeEventListener("pagehide", stop);
  }
}
