// A mystery chain, and the counts that its experiments give. Both depend on the seed alone.
// Links are stored data: whatever changes the chain or the counts of a seed needs a new version.

/**
 * @typedef {{experiment: string, what: string, control: number}} Count
 * @typedef {{name: string, clue: string, telling: number[], chains: number[][]}} Mechanism
 * @typedef {{budget: number, noise: number, counts: Count[], mechanisms: Mechanism[]}} Game
 * @typedef {Count & {truth: number, controls: number[], treated: number[]}} Tally
 * @typedef {{version: number, seed: string}} Chain
 */
/** @import { Step } from "../js/format.js" */

/**
 * A number between 0 and 1 that depends on the words alone: FNV-1a, then MurmurHash3's mixing.
 * @param {(string | number)[]} words
 */
function chance(...words) {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(JSON.stringify(words))) {
    hash = Math.imul(hash ^ byte, 0x01000193);
  }
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return (((hash ^ (hash >>> 16)) >>> 0) + 0.5) / 2 ** 32;
}

/** A standard normal deviate, by Box and Muller's method. @param {(string | number)[]} words */
function normal(...words) {
  const radius = Math.sqrt(-2 * Math.log(chance("radius", ...words)));
  return radius * Math.cos(2 * Math.PI * chance("angle", ...words));
}

/** @template T @param {T[]} items @param {number} share */
const pick = (items, share) => items[Math.floor(share * items.length)];

/**
 * What decides the chain. Version 1 took the seed as it was typed. Version 2 takes no notice of
 * capitals, accents or spacing, so that a name gives one chain.
 * @param {Chain} chain
 */
export function essence({ version, seed }) {
  if (version === 1) return seed;
  const bare = seed.normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  return bare.toUpperCase().toLowerCase().replace(/\s+/g, " ").trim();
}

/** The mechanism, and the counts after these steps. @param {Game} game @param {Chain} chain @param {Step[]} steps */
export function fieldwork(game, chain, steps) {
  const seed = essence(chain);
  const hidden = pick(game.mechanisms, chance("mechanism", seed));
  const truths = pick(hidden.chains, chance("chain", seed));
  /** @type {Tally[]} */
  const tallies = game.counts.map((x, i) => {
    const runs = steps.filter(([kind, name]) => kind === "run" && name === x.experiment);
    // The noise belongs to the run, so the order of the experiments changes no count.
    const counts = (/** @type {string} */ plot, /** @type {number} */ mean) =>
      runs.map((_, run) =>
        Math.round(mean * Math.exp(game.noise * normal(plot, seed, x.experiment, x.what, run))),
      );
    const [controls, treated] = [
      counts("control", x.control),
      counts("treated", x.control * truths[i]),
    ];
    return { ...x, truth: truths[i], controls, treated };
  });
  return { hidden, tallies };
}

/** @param {Step[]} steps */
export const answerIn = (steps) => steps.find(([kind]) => kind === "answer")?.[1];

/** An answer ends the fieldwork. @param {Game} game @param {Step[]} steps */
export const runsLeft = (game, steps) =>
  answerIn(steps) ? 0 : game.budget - steps.filter(([kind]) => kind === "run").length;

/** Whether the rules allow this step after those. @param {Game} game @param {Step[]} steps @param {Step} step */
export function allows(game, steps, [kind, name]) {
  if (kind === "run")
    return runsLeft(game, steps) > 0 && game.counts.some((x) => x.experiment === name);
  return kind === "note" || (!answerIn(steps) && game.mechanisms.some((x) => x.name === name));
}
