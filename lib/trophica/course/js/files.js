// A record as a file: saving one, and reading one that the reader has picked.

import { button, html } from "../../browser/js/dom.js";
import { parsed, Refusal, written } from "./format.js";

/** @import { Work } from "./format.js" */

/** About what a browser will store. A whole course makes a twentieth of it. */
const LARGEST_MB = 5;

/** @param {Work} work @param {string} name */
export function save(work, name) {
  const url = URL.createObjectURL(new Blob([written(work)], { type: "application/json" }));
  html("a", { href: url, download: name }).click();
  // Some browsers fetch it only after asking where it should go.
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** @param {File} file */
async function contents(file) {
  if (file.size > LARGEST_MB * 1e6) {
    throw new Refusal(`it is over ${LARGEST_MB} MB, and no record is so large`);
  }
  let bytes;
  try {
    bytes = new Uint8Array(await file.arrayBuffer());
  } catch {
    throw new Refusal("it cannot be read");
  }
  // Notepad can save a file again as UTF-16, and marks it so.
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  const work = parsed(text);
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Refusal("it was saved again in an encoding other than UTF-8");
  }
  return work;
}

/**
 * A button that asks for a file.
 * @param {string} words
 * @param {(work: Work, name: string) => void} use May throw a Refusal.
 * @param {(message: string) => void} refuse
 */
export function picker(words, use, refuse) {
  const input = html("input", { type: "file", hidden: true, "aria-label": words });
  input.addEventListener("change", async () => {
    const [file] = input.files ?? [];
    if (!file) return;
    try {
      use(await contents(file), file.name);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refuse(`“${file.name}” was refused: ${error.message}. Nothing has changed.`);
    } finally {
      input.value = "";
    }
  });
  return [button(words, () => input.click()), input];
}
