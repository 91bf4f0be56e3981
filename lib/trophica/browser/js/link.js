// A link holds a figure's whole state: #live-VERSION-DATA, where DATA is JSON in base64url.
// Links are stored data, so every version that has been released must keep opening.

import { Problem } from "./parse.js";
import { checked } from "./settings.js";

/** @import { Settings } from "./settings.js" */
/** @typedef {{model: string, place: number, settings: Settings}} Link `place` counts the page's figures of that model. */

const VERSION = 1;
const LONGEST = 100000;

/** @param {Link} link */
export function writeLink(link) {
  const bytes = new TextEncoder().encode(JSON.stringify(link));
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#live-${VERSION}-${data.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** Null if the fragment is not meant for a live figure. @param {string} hash @returns {Link | null} */
export function readLink(hash) {
  const [, version, data] = hash.match(/^#live-(\d+)-(.*)$/s) ?? [];
  if (!version) return null;
  if (Number(version) !== VERSION) throw new Problem("It was made by a later release of trophica.");
  if (data.length > LONGEST) throw new Problem("It is too long.");
  let link;
  try {
    const text = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
    link = JSON.parse(new TextDecoder().decode(Uint8Array.from(text, (c) => c.charCodeAt(0))));
  } catch {
    throw new Problem("It is damaged, or was cut short.");
  }
  const model = typeof link?.model === "string" ? link.model : "";
  const place = Number.isInteger(link?.place) ? link.place : 0;
  return { model, place, settings: checked(link?.settings) };
}
