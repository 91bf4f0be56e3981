// What a figure keeps when the reader writes in the equations.

import { parseSystem } from "../language/parse.js";
import { around } from "../tools/controls.js";
import { BLANK, own, valueAt } from "./settings.js";

/** @import { Range } from "../analysis/sweep.js" */
/** @import { Settings, Slider, Spec } from "./settings.js" */
/** @typedef {Pick<Settings, "start" | "parameters">} Names */

/**
 * A model that has lost a state, or most of its parameters, is another model. Its letters may mean
 * other things. @param {Names} before @param {Names} after
 */
export function isAnother(before, after) {
  const parameters = Object.keys(before.parameters);
  const kept = parameters.filter((name) => Object.hasOwn(after.parameters, name));
  const whole = Object.keys(before.start).every((name) => Object.hasOwn(after.start, name));
  return !whole || 2 * kept.length < parameters.length;
}

/** How many states and parameters one has that the other lacks. @param {Names} a @param {Names} b */
const distance = (a, b) =>
  [
    [a.start, b.start],
    [b.start, a.start],
    [a.parameters, b.parameters],
    [b.parameters, a.parameters],
  ].flatMap(([these, those]) => Object.keys(these).filter((name) => !Object.hasOwn(those, name)))
    .length;

/** @param {Names} settings @param {string} name */
const has = ({ start, parameters }, name) =>
  Object.hasOwn(start, name) || Object.hasOwn(parameters, name);

/**
 * A name takes its written value, or else keeps its own, and a new one starts at 1. Another model
 * starts with no presses, thresholds or scaling. What a slip of the pen took away comes back when it
 * is mended, from whichever `earlier` settings are most like the new ones.
 * @param {Settings} now @param {string} equations @param {Settings[]} earlier The latest first.
 * @returns {{settings: Settings, fresh: string[]}} `fresh` are the names that start at 1.
 */
export function withEquations(now, equations, earlier) {
  const { states, parameters, given } = parseSystem(equations, Object.keys(now.parameters));
  /** @param {(name: string) => number} value @returns {Names} */
  const valued = (value) => ({
    start: Object.fromEntries(states.map((name) => [name, value(name)])),
    parameters: Object.fromEntries(parameters.map((name) => [name, value(name)])),
  });
  const names = valued(() => 1);
  const nearest = earlier.reduce((a, b) => (distance(b, names) < distance(a, names) ? b : a), now);
  const like = isAnother(nearest, names) ? now : nearest;
  const held = { ...like.parameters, ...like.start, ...now.parameters, ...now.start };
  const base = isAnother(like, now) ? like : now;
  /** @template {{name: string, time: number}} T @param {T[]} present @param {T[]} former */
  const merged = (present, former) =>
    [...former.filter(({ name }) => !has(base, name)), ...present]
      .filter(({ name }) => has(names, name))
      .sort((a, b) => a.time - b.time);
  const conditions = isAnother(base, names)
    ? { ...BLANK, changes: [], settle: 0, extinctBelow: null, log: false }
    : {
        changes: merged(base.changes, like.changes),
        experiments: merged(base.experiments, like.experiments),
        settle: states.some((name) => given.has(name)) ? 0 : base.settle,
      };
  const settings = {
    ...base,
    ...conditions,
    ...valued((name) => given.get(name) ?? own(held, name) ?? 1),
    equations,
    plane: planeFor(base, names),
  };
  const sweep = now.sweep && (like.sweep ?? now.sweep);
  const sweeps =
    sweep && !isAnother(base, names) && Object.hasOwn(names.parameters, sweep.parameter);
  return {
    settings: { ...settings, sweep: sweeps ? sweep : sweep && firstSweep(settings, []) },
    fresh: [...states, ...parameters].filter(
      (name) => !given.has(name) && !has(now, name) && !has(like, name),
    ),
  };
}

/** A model of one or two states gets its phase line or plane unasked. @param {Settings} before @param {Names} after */
function planeFor(before, after) {
  const states = Object.keys(after.start);
  const fits = before.plane?.length === Math.min(2, states.length);
  if (fits && before.plane?.every((name) => states.includes(name))) return before.plane;
  const resized = states.length !== Object.keys(before.start).length;
  const unasked = states.length <= 2 && (resized || isAnother(before, after));
  return before.plane || unasked ? states.slice(0, 2) : null;
}

/** Over a slider's range, of the last state. @param {Settings} settings @param {Slider[]} sliders @returns {Range | null} */
export function firstSweep({ parameters, start }, sliders) {
  const {
    name,
    low,
    high,
    log = false,
  } = [
    ...sliders.filter(({ name }) => Object.hasOwn(parameters, name)),
    ...Object.entries(parameters).map(([name, value]) => around(name, value)),
  ][0] ?? { name: "", low: 0, high: 0 };
  return name ? { parameter: name, state: Object.keys(start).pop() ?? "", low, high, log } : null;
}

/** Another model gets none of the author's words, sliders or axes. @param {Spec} spec @param {Settings} settings @returns {Spec} */
export function specFor(spec, settings) {
  if (!settings.plain && !isAnother(spec.settings, settings)) return spec;
  return {
    ...spec,
    settings: { ...spec.settings, parameters: {}, start: {} },
    ...{ sliders: [], presets: [], show: [], derived: {}, labels: {}, symbols: {} },
    ...{ limits: {}, ylim: null, ylabel: "", relative: false, diagram: null, web: null },
    ...{ name: "my model", alt: "A live figure of your own equations." },
  };
}

/**
 * The author's sliders, wide enough for their values, and one for each new or written parameter.
 * @param {Spec} spec @param {Settings} settings @returns {Slider[]}
 */
export function slidersFor(spec, settings) {
  const edited = settings.equations !== spec.settings.equations;
  const known = Object.keys(settings.parameters);
  const given = edited ? parseSystem(settings.equations, known).given : null;
  const kept = spec.sliders.flatMap((slider) => {
    const value = valueAt(settings, slider);
    if (Number.isNaN(value)) return [];
    const fits = slider.low <= value && value <= slider.high;
    return fits ? slider : { ...slider, ...around(slider.name, value), log: false };
  });
  const added = Object.entries(settings.parameters).filter(
    ([name]) =>
      (given?.has(name) || !Object.hasOwn(spec.settings.parameters, name)) &&
      !kept.some((slider) => slider.name === name),
  );
  return [...kept, ...added.map(([name, value]) => around(name, value))];
}
