// A figure's whole state as text: live-VERSION-DATA, where DATA is JSON in base64url. A link has it
// as its fragment. It is stored data, so every version that has been released must keep opening.

import { Problem } from "../language/parse.js";
import { checked, isSpans, need } from "./checked.js";
import { same } from "./settings.js";

/** @import { Settings } from "./settings.js" */
/**
 * @typedef {object} View What the figure has come to show, without being told to.
 * @property {Record<string, number[]>} axes How far each has grown.
 * @property {Record<string, number[]>} sliders Their ends.
 * @property {boolean} fitted Whether the author's limits were given up.
 * @property {string[]} open The drawers.
 */
/**
 * @typedef {object} Snapshot
 * @property {string} model
 * @property {Settings} settings
 * @property {View} [view]
 * @property {string | null} [draft] Text in the box that is not what is solved.
 * @property {boolean} [refused] Whether it was applied, and could not be read.
 */

const VERSION = 2;
/** Bytes that one call can take as arguments. */
const CHUNK = 8192;
const LONGEST = 1e6;

/** @param {Snapshot} snapshot @param {number} place Which of the page's figures of that model. */
export function writeLink(snapshot, place) {
  const settings = /** @type {Record<string, any>} */ (snapshot.settings);
  const kept = snapshot.settings.kept.map((run) =>
    Object.fromEntries(Object.entries(run).filter(([key, value]) => !same(value, settings[key]))),
  );
  const text = JSON.stringify({ ...snapshot, place, settings: { ...settings, kept } });
  const bytes = new TextEncoder().encode(text);
  let binary = "";
  for (let at = 0; at < bytes.length; at += CHUNK)
    binary += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + CHUNK));
  const data = btoa(binary);
  return `live-${VERSION}-${data.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** @param {string} text */
export const isLink = (text) => /^#?live-\d+-/.test(text);

/** @param {string} text @returns {Snapshot & {place: number}} */
export function readLink(text) {
  const [, version, data = ""] = text.match(/^#?live-(\d+)-(.*)$/s) ?? [];
  if (Number(version) > VERSION) throw new Problem("It was made by a later release of trophica.");
  if (data.length > LONGEST) throw new Problem("It is too long.");
  let link;
  try {
    const bytes = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
    link = JSON.parse(new TextDecoder().decode(Uint8Array.from(bytes, (c) => c.charCodeAt(0))));
  } catch {
    throw new Problem("It is damaged, or was cut short.");
  }
  const settings = checked(link?.settings);
  const { model, place, view, draft = null, refused } = link;
  const isView = isSpans(view?.axes) && isSpans(view.sliders) && Array.isArray(view.open);
  need(view === undefined || isView, "The view");
  need(draft === null || typeof draft === "string", "The text in the box");
  return {
    model: typeof model === "string" ? model : "",
    place: Number.isInteger(place) ? place : 0,
    ...{ settings, view, draft, refused: !!refused },
  };
}
