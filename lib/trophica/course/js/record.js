// The reader's record, in the browser's storage.
//
// Every change is made to what the storage holds at that moment, never to an older copy, so two
// tabs keep each other's work. What cannot be stored waits in memory, and is tried again.

import { keyOf, parsed, Refusal, written } from "./format.js";

/** @import { Entry, Fields, Kind, Work } from "./format.js" */
/** @typedef {(work: Work) => Work} Change */

// Books on one host share their storage, so the key holds this one's address.
const KEY = `trophica-work:${new URL(document.documentElement.dataset.content_root ?? ".", location.href).pathname}`;
const PAGE = location.pathname.replace(/^.*\/|\.html$/g, "") || "index";
const BLOCKED = "its storage is blocked";

/** @type {Change[]} */
let unstored = [];
/** Why nothing can be stored, as the end of a sentence. Empty when all is well. */
let trouble = "";
/** @type {{text: string | null, work: Work} | undefined} */
let lastRead;
/** @type {(() => void)[]} */
const watchers = [];

export const now = () => new Date().toISOString();
export const storageTrouble = () => trouble;
/** @returns {Work} */
const blank = () => ({ switches: [], entries: [] });

/** Null if the storage cannot be read, and so must not be written. @returns {Work | null} */
function stored() {
  try {
    const text = localStorage.getItem(KEY);
    if (!lastRead || lastRead.text !== text)
      lastRead = { text, work: text ? parsed(text) : blank() };
    return lastRead.work;
  } catch (error) {
    trouble =
      error instanceof Refusal
        ? `the record that it holds cannot be read: ${error.message}`
        : BLOCKED;
    return null;
  }
}

export const read = () => unstored.reduce((work, edit) => edit(work), stored() ?? blank());

/** @param {Change} edit */
export function change(edit) {
  const work = edit(read());
  const before = trouble;
  unstored.push(edit);
  if (stored()) {
    try {
      const text = written(work);
      localStorage.setItem(KEY, text);
      [lastRead, unstored, trouble] = [{ text, work }, [], ""];
    } catch (error) {
      trouble = /quota/i.test(`${error}`) ? "its storage is full" : BLOCKED;
    }
  }
  if (trouble !== before) document.dispatchEvent(new Event("record-trouble"));
}

/** Forgets all the work, even in a record that cannot be read. The switches stay. */
export function clear() {
  const { switches } = read();
  unstored = [];
  try {
    localStorage.removeItem(KEY);
  } catch {
    // Blocked storage holds nothing to forget, and the change below reports it.
  }
  change(() => ({ switches, entries: [] }));
}

/** Calls `show` now, and whenever another tab or page may have changed the record. @param {() => void} show */
export function watch(show) {
  watchers.push(show);
  show();
}

function refresh() {
  for (const show of watchers) show();
}
window.addEventListener("storage", ({ key }) => (key === KEY || key === null) && refresh());
// A page that comes back from the browser's cache has missed those events.
window.addEventListener("pageshow", ({ persisted }) => persisted && refresh());

export const gamesHere = () =>
  read().entries.flatMap((entry) => (entry.kind === "mystery" && entry.page === PAGE ? entry : []));

/**
 * The place in the record of one thing on this page.
 * @template {Kind} K
 * @param {K} kind @param {string} name @param {string} title
 * @param {Fields[K]} untouched What it holds before the reader has done anything.
 */
export function slot(kind, name, title, untouched) {
  const place = { kind, page: PAGE, name };
  const isHere = (/** @type {Entry} */ entry) => keyOf(entry) === keyOf(place);
  const within = (/** @type {Work} */ work) =>
    /** @type {Fields[K] & {time?: string}} */ (work.entries.find(isHere) ?? untouched);
  return {
    get: () => within(read()),
    /** @param {(old: Fields[K] & {time?: string}) => Partial<Fields[K]> & {time?: string}} edit */
    set(edit) {
      const lesson = document.querySelector("article h1")?.firstChild?.textContent ?? PAGE;
      const stamp = { ...place, lesson, title, time: now() };
      change((work) => {
        const old = within(work);
        const entry = /** @type {Entry} */ ({ ...old, ...stamp, ...edit(old) });
        const entries = work.entries.map((each) => (isHere(each) ? entry : each));
        return { ...work, entries: old === untouched ? [...entries, entry] : entries };
      });
    },
  };
}
