// A mystery chain's link: ?mystery=VERSION&seed=TEXT names the chain, and #fieldwork-1-DATA may add
// what was done with it, as JSON in base64url. A fragment is sent to no server, and can be long.

import { areSteps, isTime, Refusal } from "../js/format.js";

/** @import { Step } from "../js/format.js" */
/** @import { Chain } from "./chain.js" */
/** @typedef {{began: string, steps: Step[]}} Played */

export const VERSION = 2;
export const LONGEST_SEED = 80;

/** @param {string} text */
export const tidy = (text) => [...text.normalize().trim()].slice(0, LONGEST_SEED).join("");

/** @param {Chain} chain */
export const chainQuery = ({ version, seed }) =>
  `?${new URLSearchParams({ mystery: `${version}`, seed })}`;

/** @param {Played} played */
export function fieldworkFragment({ began, steps }) {
  const bytes = new TextEncoder().encode(JSON.stringify({ began, steps }));
  const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#fieldwork-1-${data.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** The chain that the address names, if any. @returns {Chain | null} */
export function linkedChain() {
  const asked = new URLSearchParams(location.search);
  const version = asked.get("mystery") ?? "1";
  if (!/^[12]$/.test(version)) throw new Refusal("this copy of the book does not know its version");
  const seed = tidy(asked.get("seed") ?? "");
  return seed ? { version: Number(version), seed } : null;
}

/** The steps that the address carries, if any. @returns {Played | null} */
export function linkedFieldwork() {
  const [, version, data] = location.hash.match(/^#fieldwork-(\d*)-?(.*)$/s) ?? [];
  if (data === undefined) return null;
  if (Number(version) > 1) throw new Refusal("this copy of the book does not know its version");
  let played;
  try {
    const text = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
    played = JSON.parse(new TextDecoder().decode(Uint8Array.from(text, (c) => c.charCodeAt(0))));
  } catch {
    played = null;
  }
  if (!isTime(played?.began) || !areSteps(played.steps)) {
    throw new Refusal("it is damaged, or was cut short");
  }
  return { began: played.began, steps: played.steps };
}
