// This file calls the server's routes, and turns a failure into a Refusal that a page can show.
import { h } from "./dom.js";
import { queryOf } from "./links.js";

/** A Refusal is an error whose message is meant for the user. */
export class Refusal extends Error {}

export class NoAnswer extends Refusal {}

/**
 * Returns the message of a Refusal, and throws any other error again.
 * @param {unknown} error
 */
export function refusalIn(error) {
  if (error instanceof Refusal) {
    return error.message;
  }
  throw error;
}

/** @param {string} path @param {RequestInit} options */
export async function send(path, options) {
  const response = await fetch(`/api/v1/${path}`, options).catch((error) => {
    throw isAbort(error)
      ? error
      : new NoAnswer("The server does not answer. Is mlqd serve running?");
  });
  if (!response.ok) {
    const { error } = await response.json();
    throw new Refusal(`${error.charAt(0).toUpperCase()}${error.slice(1)}.`);
  }
  return response;
}

/** @param {unknown} error */
export function isAbort(error) {
  return error instanceof DOMException && error.name === "AbortError";
}

/**
 * @param {string} path
 * @param {import("./links.js").Params} params
 * @param {AbortSignal} [signal]
 */
export async function get(path, params = {}, signal = undefined) {
  return (await send(`${path}?${queryOf(params)}`, { signal })).json();
}

/** @param {string} path @param {object} body @param {AbortSignal} [signal] */
export async function post(path, body, signal = undefined) {
  return (await send(path, { method: "POST", body: JSON.stringify(body), signal })).json();
}

/** @param {Blob} content @param {string | undefined} name */
export function saveAs(content, name) {
  const href = URL.createObjectURL(content);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/**
 * @param {string} path
 * @param {object} [body]
 * @param {string} [name] The file gets this name in place of the server's.
 */
export async function download(path, body = undefined, name = undefined) {
  const response = await send(path, body ? { method: "POST", body: JSON.stringify(body) } : {});
  saveAs(await response.blob(), name ?? response.headers.get("Content-Disposition")?.split('"')[1]);
}

/**
 * Returns a function that gives a new signal and aborts the one before, so that only the latest
 * request is answered. Aborting `parent` aborts them all.
 * @param {AbortSignal} parent
 */
export function latestOnly(parent) {
  let controller = new AbortController();
  parent.addEventListener("abort", () => controller.abort());
  return () => {
    controller.abort();
    controller = new AbortController();
    if (parent.aborted) {
      controller.abort();
    }
    return controller.signal;
  };
}

export function anySeed() {
  return crypto.getRandomValues(new Uint32Array(1))[0];
}

export const PICTURES = { pictures: "true" };
