// The reader's record, in the browser's storage.
//
// Every change is made to what the storage holds at that moment, never to an older copy. But one tab
// sees another's writing only after a delay, so two can still cross. The record therefore counts the
// changes that it has of each tab, and a tab makes again any of its own that are missing.

import { keyOf, parsed, Refusal, written } from "./format.js";

/** @import { Entry, Fields, Kind, Work } from "./format.js" */
/** @typedef {(work: Work) => Work} Change */

// Books on one host share their storage, so the key holds this one's address.
const KEY = `trophica-work:${new URL(document.documentElement.dataset.content_root ?? ".", location.href).pathname}`;
const PAGE = location.pathname.replace(/^.*\/|\.html$/g, "") || "index";
const BLOCKED = "its storage is blocked";

const TAB = `tab ${Math.random().toString(36).slice(2)}`;
/** A change that has been in the storage for this many ms can no longer be crossed by another. */
const SETTLED = 5000;
/** How many tabs' counts are kept. Only those that have just written need theirs. */
const TABS = 8;

/** @type {{number: number, edit: Change, storedAt: number}[]} This tab's changes that have not settled. */
let changes = [];
let changesMade = 0;
/** Why nothing can be stored, as the end of a sentence. Empty when all is well. */
let trouble = "";
/** @type {{text: string | null, work: Work, tabs: Record<string, number>} | undefined} */
let lastRead;
/** @type {(() => void)[]} */
const watchers = [];

export const now = () => new Date().toISOString();
export const storageTrouble = () => trouble;
/** @returns {Work} */
const blank = () => ({ switches: [], entries: [] });

/** Null if the storage cannot be read, and so must not be written. */
function stored() {
  try {
    const text = localStorage.getItem(KEY);
    if (!lastRead || lastRead.text !== text) {
      const work = text ? parsed(text) : blank();
      lastRead = { text, work, tabs: { ...JSON.parse(text || "{}").tabs } };
    }
    return lastRead;
  } catch (error) {
    trouble =
      error instanceof Refusal
        ? `the record that it holds cannot be read: ${error.message}`
        : BLOCKED;
    return null;
  }
}

/** This tab's changes that the storage lacks. */
function missing() {
  const found = stored();
  // What has gone with the whole record was cleared on purpose.
  const since = Date.now() - (found?.text ? SETTLED : -1);
  changes = changes.filter(({ storedAt }) => storedAt > since);
  return changes.filter(({ number }) => number > (found?.tabs[TAB] ?? 0));
}

export const read = () =>
  missing().reduce((work, { edit }) => edit(work), stored()?.work ?? blank());

/** If `edit` throws, nothing changes. @param {Change} edit */
export function change(edit) {
  const work = edit(read());
  changes.push({ number: ++changesMade, edit, storedAt: Infinity });
  write(work);
}

/** What cannot be stored waits in memory, and is tried again with the next change. @param {Work} work */
function write(work) {
  const [before, found] = [trouble, stored()];
  if (found) {
    try {
      const others = Object.entries(found.tabs).filter(([tab]) => tab !== TAB);
      const tabs = Object.fromEntries([...others.slice(1 - TABS), [TAB, changesMade]]);
      const text = written({ ...work, tabs });
      localStorage.setItem(KEY, text);
      for (const each of changes) each.storedAt = Math.min(each.storedAt, Date.now());
      [lastRead, trouble] = [{ text, work, tabs }, ""];
    } catch (error) {
      trouble = /quota/i.test(`${error}`) ? "its storage is full" : BLOCKED;
    }
  }
  if (trouble !== before) document.dispatchEvent(new Event("record-trouble"));
}

/** Forgets all the work, even in a record that cannot be read. The switches stay. */
export function clear() {
  const { switches } = read();
  try {
    if (!stored()) localStorage.removeItem(KEY);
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
  if (missing().length) write(read());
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
