// The reader's record as stored data: what it holds, how it is read, and how two are joined.
// docs/readers-work.md describes it. Every later release must open what this one writes.

/**
 * An entry carries its own wording, so that any edition can show it.
 * @typedef {{page: string, name: string, lesson: string, title: string, time: string}} Common
 * @typedef {{given: string, right: boolean, time: string}} Try
 * @typedef {["run" | "note" | "answer", string]} Step
 * @typedef {object} Fields
 * @property {{choice: string, right: boolean, why: string, seen: boolean, told: boolean}} prediction
 * @property {{tries: Try[], draft: string}} answer
 * @property {{state: string, earlier: string[], shown: string}} figure
 * @property {{version: number, seed: string, began: string, steps: Step[], draft: string, right: boolean}} mystery
 */
/** @typedef {keyof Fields} Kind */
/** @template {Kind} [K=Kind] @typedef {{[P in K]: {kind: P} & Common & Fields[P]}[K]} Entry */
/** @typedef {{by: string, time: string}} HandIn */
/** @typedef {{switches: string[], entries: Entry[], handedIn?: HandIn}} Work */
/** @typedef {(value: any) => boolean} Test */

/** Stored data that cannot be used. The message says why, as the end of a sentence. */
export class Refusal extends Error {}

const [FORMAT, VERSION] = ["trophica work", 1];
/** A whole course makes a few hundred. */
const MOST_ENTRIES = 5000;
/** How many versions of one figure, or tries at one answer, are kept. */
export const KEPT = 50;

/** @type {Test} */
export const isText = (value) => typeof value === "string";
/** @type {Test} */
const isFlag = (value) => typeof value === "boolean";
/** @type {Test} */
export const isTime = (value) =>
  isText(value) && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value) && !Number.isNaN(Date.parse(value));
/** @param {Test} test @param {number} most @returns {Test} */
const listOf = (test, most) => (value) =>
  Array.isArray(value) && value.length <= most && value.every(test);
/** @param {Record<string, Test>} tests @returns {Test} */
const having = (tests) => (value) =>
  Object.entries(tests).every(([key, test]) => test(value?.[key]));

/** No game has more steps. */
export const MOST_STEPS = 200;
export const areSteps = listOf(
  (step) => listOf(isText, 2)(step) && /^(run|note|answer)$/.test(step[0]) && !!step[1],
  MOST_STEPS,
);
const isCommon = having({
  // It goes into the addresses of links.
  page: (page) => isText(page) && /^[\w%.-]+$/.test(page),
  name: isText,
  lesson: isText,
  title: isText,
  time: isTime,
});
/** @type {Map<unknown, Test>} */
const KINDS = new Map(
  Object.entries({
    prediction: having({ choice: isText, right: isFlag, why: isText, seen: isFlag, told: isFlag }),
    answer: having({
      tries: listOf(having({ given: isText, right: isFlag, time: isTime }), KEPT),
      draft: isText,
    }),
    figure: having({ state: isText, earlier: listOf(isText, KEPT), shown: isText }),
    mystery: having({
      version: Number.isInteger,
      seed: isText,
      began: isTime,
      steps: areSteps,
      draft: isText,
      right: isFlag,
    }),
  }),
);
/** @type {Test} */
const isEntry = (entry) => isCommon(entry) && !!KINDS.get(entry.kind)?.(entry);
const isWork = having({
  switches: listOf(isText, KEPT),
  entries: listOf(isEntry, MOST_ENTRIES),
  handedIn: (value) => value === undefined || having({ by: isText, time: isTime })(value),
});

/** @param {Work & {tabs?: Record<string, number>}} work */
export const written = (work) => JSON.stringify({ format: FORMAT, version: VERSION, ...work });

/** @param {string} text @returns {Work} */
export function parsed(text) {
  const alien = new Refusal("it is not a record of work from this book");
  let data;
  try {
    data = JSON.parse(text);
  } catch {
    throw text.includes(`"${FORMAT}"`) ? new Refusal("it is damaged, or was cut short") : alien;
  }
  if (data?.format !== FORMAT) throw alien;
  if (Number.isInteger(data.version) && data.version > VERSION) {
    throw new Refusal("it was made by a later release of trophica");
  }
  if (data.version !== VERSION || !isWork(data)) {
    const at = Array.isArray(data.entries) ? data.entries.map(isEntry).indexOf(false) : -1;
    throw new Refusal(at < 0 ? "it is damaged" : `its entry ${at + 1} is damaged`);
  }
  return { switches: data.switches, entries: data.entries, handedIn: data.handedIn };
}

/** @param {{kind: Kind, page: string, name: string}} entry */
export const keyOf = ({ kind, page, name }) => `${kind} ${page} ${name}`;

/** The first try and the latest ones. @param {Try[]} tries */
export const thinned = (tries) => [...tries.slice(0, 1), ...tries.slice(1).slice(1 - KEPT)];

/** A figure's other versions, the newest first. @param {string[]} states @param {string} present */
export const versions = (states, present) =>
  [...new Set(states)].filter((state) => state && state !== present).slice(0, KEPT);

/** Whether one game is the other at an earlier moment. @param {{began: string, steps: Step[]}} start @param {{began: string, steps: Step[]}} whole */
export const leadsTo = (start, whole) =>
  start.began === whole.began &&
  JSON.stringify(start.steps) === JSON.stringify(whole.steps.slice(0, start.steps.length));

/** The entries of both. Where both have one thing, the first choice counts and no try is lost. @param {Entry[]} mine @param {Entry[]} loaded */
export function joined(mine, loaded) {
  const entries = new Map(mine.map((entry) => [keyOf(entry), entry]));
  for (const entry of loaded) {
    const own = entries.get(keyOf(entry));
    for (const kept of own ? reconciled(own, entry) : [entry]) entries.set(keyOf(kept), kept);
  }
  if (entries.size > MOST_ENTRIES) throw new Refusal("the record would be too large");
  return [...entries.values()];
}

/** @param {Entry} a @param {Entry} b Of the same kind. @returns {Entry[]} */
function reconciled(a, b) {
  const [older, newer] = a.time <= b.time ? [a, b] : [b, a];
  if (older.kind === "prediction" && newer.kind === "prediction") {
    return [older.choice ? older : { ...newer, seen: true }];
  }
  if (older.kind === "answer" && newer.kind === "answer") {
    const all = new Map([...older.tries, ...newer.tries].map((x) => [x.time + x.given, x]));
    const tries = [...all.values()].sort((x, y) => x.time.localeCompare(y.time));
    return [{ ...newer, tries: thinned(tries) }];
  }
  if (older.kind === "figure" && newer.kind === "figure") {
    const earlier = versions([...newer.earlier, older.state, ...older.earlier], newer.state);
    return [{ ...newer, earlier }];
  }
  if (older.kind === "mystery" && newer.kind === "mystery") {
    if (leadsTo(older, newer) || (!older.steps.length && !older.draft)) return [newer];
    if (leadsTo(newer, older) || (!newer.steps.length && !newer.draft)) return [older];
    // One chain was played twice. The first game stays the one that the page shows.
    return [older, { ...newer, name: `${newer.name}\n${newer.time}` }];
  }
  return [newer];
}
