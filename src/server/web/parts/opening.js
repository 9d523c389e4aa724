// These functions open the user's files. The server reads the levels in them, as every command does.
import { post, Refusal, refusalIn } from "../api.js";
import { button, h } from "../dom.js";

const FORMATS = ["txt", "csv", "json", "jsonl"];
const MOST_BYTES = 800000;

/** @param {string} label @param {(files: File[]) => unknown} onOpen */
export function openButton(label, onOpen, multiple = false) {
  return button(label, () => {
    const input = h("input", { type: "file", multiple });
    input.onchange = () => input.files?.length && onOpen([...input.files]);
    input.click();
  });
}

/** @param {File} file */
export function stemOf(file) {
  return file.name.replace(/(.)\.[^.]*$/, "$1");
}

/** @param {File} file */
export async function textOf(file) {
  if (file.size > MOST_BYTES) {
    throw new Refusal(`${file.name} is over ${MOST_BYTES / 1000} kB, the limit.`);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marks = /** @type {Record<number, string>} */ ({ 0xfffe: "utf-16le", 0xfeff: "utf-16be" });
  return new TextDecoder(marks[bytes[0] * 256 + bytes[1]] ?? "utf-8").decode(bytes);
}

/**
 * Returns a definition whose examples are a file's levels.
 * @param {File} file
 * @param {{domain?: string, definition?: object}} tiles With neither, the file shows its own tiles.
 * @returns {Promise<import("../types.js").Definition>}
 */
export async function readLevels(file, tiles) {
  const extension = file.name.toLowerCase().replace(/^.*\./, "");
  if (["h5", "hdf5", "tmx", "tmj", "png"].includes(extension)) {
    throw new Refusal(`${file.name} cannot be opened here. Convert it to .txt with mlqd convert.`);
  }
  const format = FORMATS.includes(extension) ? extension : "txt";
  const text = await textOf(file);
  return post("read", { ...tiles, format, text }).catch((error) => {
    throw new Refusal(refusalIn(error).replace(/^Levels\.\w+/, () => file.name));
  });
}
