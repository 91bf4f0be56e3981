// What the author sent, and everything that the reader can change.

import { isName, LIMITS, Problem, parseSystem, withGiven } from "./parse.js";

/** @import { Change } from "./simulate.js" */
/** @typedef {{name: string, how: string, amount: number, time: number, until: number | null}} Experiment */
/**
 * @typedef {object} Settings
 * @property {string} equations
 * @property {Record<string, number>} parameters
 * @property {Record<string, number>} start
 * @property {number} tEnd
 * @property {number} settle How long the model runs before time 0.
 * @property {Change[]} changes The author's.
 * @property {Experiment | null} experiment The reader's.
 * @property {number | Record<string, number> | null} extinctBelow
 * @property {boolean} log
 * @property {string[] | null} plane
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
 * @property {string} [group] Its heading in a menu of models.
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
 * @property {[string, Record<string, number>][]} presets
 * @property {boolean} compact
 * @property {string} alt
 */

export const HOW = ["multiply by", "set to", "add"];
const MOST_CHANGES = 200;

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

/** A name takes its written value, or else keeps its own. A new one starts at 1. @param {Settings} settings @param {string} equations @returns {Settings} */
export function withEquations(settings, equations) {
  if (equations === written(settings)) return settings;
  const { states, parameters, given } = parseSystem(equations, Object.keys(settings.parameters));
  const held = { ...settings.parameters, ...settings.start };
  /** @param {string[]} names */
  const values = (names) =>
    Object.fromEntries(names.map((name) => [name, given.get(name) ?? own(held, name) ?? 1]));
  /** @param {{name: string} | null} target */
  const remains = (target) => !!target && [...states, ...parameters].includes(target.name);
  const becomesPair = states.length === 2 && Object.keys(settings.start).length !== 2;
  const wanted = (settings.plane || becomesPair) && states.length > 1;
  const kept = settings.plane?.every((name) => states.includes(name));
  return {
    ...settings,
    equations,
    parameters: values(parameters),
    start: values(states),
    settle: states.some((name) => given.has(name)) ? 0 : settings.settle,
    changes: settings.changes.filter(remains),
    experiment: remains(settings.experiment) ? settings.experiment : null,
    plane: kept ? settings.plane : wanted ? states.slice(0, 2) : null,
  };
}

/** Settings from outside, checked field by field. @param {any} given @returns {Settings} */
export function checked(given) {
  /** @param {unknown} holds @param {string} what */
  const need = (holds, what) => {
    if (!holds) throw new Problem(`${what} cannot be read.`);
  };
  /** @param {any} value */
  const isValues = (value) =>
    value?.constructor !== Array &&
    value instanceof Object &&
    Object.keys(value).length <= LIMITS.parameters &&
    Object.entries(value).every(([name, number]) => isName(name) && Number.isFinite(number));
  /** @param {any} time */
  const isTime = (time) => Number.isFinite(time) && time >= 0;

  need(typeof given?.equations === "string", "The equations");
  const { equations, parameters, start, tEnd, settle = 0, changes = [], log = false } = given;
  const { experiment = null, extinctBelow = null, plane = null } = given;
  need(isValues(parameters), "The parameters");
  need(isValues(start), "The start");
  const system = parseSystem(equations, Object.keys(parameters));
  const { states } = system;
  for (const name of states) need(Object.hasOwn(start, name), `The start of ${name}`);
  for (const name of system.parameters)
    need(Object.hasOwn(parameters, name), `The value of ${name}`);
  need(Object.keys(start).length === states.length, "The start");
  need(!states.some((name) => Object.hasOwn(parameters, name)), "The parameters");
  need(isTime(tEnd) && tEnd > 0 && isTime(settle), "The length of the run");
  /** @param {any} c */
  const isAimed = (c) =>
    isTime(c?.time) && [...states, ...Object.keys(parameters)].includes(c.name);
  /** @param {any} c */
  const isChange = (c) => isAimed(c) && (typeof c.to === "string" || Number.isFinite(c.to));
  need(
    Array.isArray(changes) && changes.length <= MOST_CHANGES && changes.every(isChange),
    "A change",
  );
  if (experiment !== null) {
    const { how, amount, until } = experiment;
    const timed = isAimed(experiment) && (until === null || isTime(until));
    need(timed && HOW.includes(how) && Number.isFinite(amount), "The press or pulse");
  }
  need(extinctBelow === null || isTime(extinctBelow) || isValues(extinctBelow), "The threshold");
  const isPair = Array.isArray(plane) && plane.length === 2 && plane[0] !== plane[1];
  need(plane === null || (isPair && plane.every((name) => states.includes(name))), "The plane");
  return {
    equations,
    parameters,
    start,
    tEnd,
    settle,
    changes,
    experiment,
    extinctBelow,
    log: !!log,
    plane,
  };
}
