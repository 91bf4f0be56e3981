// What the author sent, and everything that the reader can change.

import { withGiven } from "../language/parse.js";

/** @import { Change, Experiment } from "../solver/changes.js" */
/** @import { Range } from "../analysis/sweep.js" */
/**
 * @typedef {object} Recipe All that decides one run.
 * @property {string} equations
 * @property {Record<string, number>} parameters
 * @property {Record<string, number>} start
 * @property {number} tEnd
 * @property {number} settle How long the model runs before time 0.
 * @property {Change[]} changes The author's.
 * @property {Experiment[]} experiments The reader's.
 * @property {number | Record<string, number> | null} extinctBelow
 */
/**
 * @typedef {object} Display
 * @property {boolean} log
 * @property {string[] | null} plane Two states, or the one of a phase line.
 * @property {boolean | null} relative Null leaves it to the author.
 * @property {boolean} plain The reader has put away the author's words, sliders and axes.
 * @property {Record<string, number[]>} axes Limits that the reader typed.
 * @property {Recipe[]} kept
 * @property {Range | null} sweep
 */
/** @typedef {Recipe & Display} Settings */
/**
 * @typedef {object} Web
 * @property {{name: string, level: number, drawing: [kind: string, path: string][]}[]} nodes
 * @property {{from: string | null, to: string | null, flow: string, gain: string}[]} arrows An arrow is as thick as the `flow` that leaves its source.
 */
/** @typedef {{name: string, low: number, high: number, log?: boolean, change?: number | null}} Slider */
/**
 * @typedef {object} Diagram
 * @property {string} parameter
 * @property {string} state
 * @property {Record<string, number>} parameters The values for which it was computed.
 * @property {{kind: string, x: number[], y: number[]}[]} lines
 * @property {{kind: string, x: number, y: number}[]} events
 * @property {boolean} unfinished
 */
/**
 * @typedef {object} Spec Written by `spec.py`.
 * @property {string} name
 * @property {string} [group] Its heading in the sandbox's menu. Only the sandbox's have one.
 * @property {Settings} settings
 * @property {Slider[]} sliders
 * @property {Record<string, string>} labels
 * @property {Record<string, string>} symbols
 * @property {Record<string, string>} colours
 * @property {string[]} palette
 * @property {Record<string, string>} derived
 * @property {string[]} show
 * @property {Record<string, number[]>} limits
 * @property {number[] | null} ylim
 * @property {string} ylabel
 * @property {boolean} relative
 * @property {Diagram | null} diagram
 * @property {Web | null} [web]
 * @property {[string, Record<string, number>][]} presets
 * @property {boolean} compact
 * @property {string} alt
 */

export const MOST = { changes: 200, kept: 24 };

/** What a figure has until the reader gives it more. */
export const BLANK = {
  experiments: [],
  relative: null,
  plain: false,
  axes: {},
  kept: [],
  sweep: null,
};

/** @param {Recipe} settings @returns {Recipe} */
export function recipeOf(settings) {
  const { equations, parameters, start, tEnd, settle, changes, experiments, extinctBelow } =
    settings;
  return { equations, parameters, start, tEnd, settle, changes, experiments, extinctBelow };
}

/**
 * The least parts of `after` that differ from `before`, each with the keys that lead to it.
 * @param {any} before @param {any} after @param {string[]} [path] @returns {[string[], unknown][]}
 */
export function differences(before, after, path = []) {
  if (before === after) return [];
  const keys = after instanceof Object ? Object.keys(after) : [];
  const alike =
    before instanceof Object &&
    after instanceof Object &&
    Object.keys(before).length === keys.length &&
    keys.every((key) => Object.hasOwn(before, key));
  if (!alike) return [[path, after]];
  return keys.flatMap((key) => differences(before[key], after[key], [...path, key]));
}

/** @param {unknown} a @param {unknown} b */
export const same = (a, b) => !differences(a, b).length;

/**
 * A lookup that is safe for a name such as "constructor".
 * @template T @param {Record<string, T>} record @param {string} name
 */
export const own = (record, name) => (Object.hasOwn(record, name) ? record[name] : undefined);

/** @param {Settings} settings @param {Slider} slider */
export function valueAt(settings, { name, change }) {
  const set = settings.changes[change ?? -1];
  if (set?.name === name && typeof set.to === "number") return set.to;
  return own(settings.parameters, name) ?? own(settings.start, name) ?? NaN;
}

/** @param {Settings} settings @param {Slider} slider @param {number} value @returns {Settings} */
export function withValue(settings, { name, change }, value) {
  if (settings.changes[change ?? -1]?.name === name) {
    const changes = settings.changes.map((c, i) => (i === change ? { ...c, to: value } : c));
    return { ...settings, changes };
  }
  const kind = Object.hasOwn(settings.start, name) ? "start" : "parameters";
  return { ...settings, [kind]: { ...settings[kind], [name]: value } };
}

/** The equations, in which a line such as `K = 3` has followed its slider. @param {Settings} settings */
export const written = ({ equations, parameters, start }) =>
  withGiven(equations, new Map(Object.entries({ ...parameters, ...start })));
