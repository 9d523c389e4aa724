// These functions show one message at a time, at the foot of the window or in the open dialog.
import { button, h } from "../dom.js";

const SHOWN_MILLISECONDS = 8000;

export const tray = h("div", { className: "tray", "aria-live": "polite" });
document.body.append(tray);

/**
 * Shows a message in place of the last one. News goes away by itself, but an error stays until it
 * is closed or replaced, or the page changes.
 * @param {"news" | "error"} kind
 * @param {...import("../dom.js").Child} children
 */
export function notify(kind, ...children) {
  const close = button("✕", () => notice.remove(), { className: "plain", "aria-label": "Dismiss" });
  /** @type {HTMLElement} */
  const notice = h("div", `notice message ${kind}`, h("span", {}, ...children), close);
  const dialogs = [...document.querySelectorAll("dialog[open] > div")];
  dismiss();
  // An open dialog would cover the tray, so the notice goes into the topmost dialog.
  (dialogs.pop() ?? tray).append(notice);
  if (kind === "error") {
    notice.setAttribute("role", "alert");
  } else {
    setTimeout(() => notice.remove(), SHOWN_MILLISECONDS);
  }
}

export function dismiss() {
  document.querySelector(".notice.message")?.remove();
}

addEventListener("hashchange", () => document.querySelector(".notice.error")?.remove());
