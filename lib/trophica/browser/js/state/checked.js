// Settings from outside, checked field by field.

import { isName, LIMITS, Problem, parseSystem } from "../language/parse.js";
import { HOW } from "../solver/changes.js";
import { BLANK, MOST, recipeOf } from "./settings.js";

/** @import { Recipe, Settings } from "./settings.js" */

/** @param {unknown} holds @param {string} what */
export function need(holds, what) {
  if (!holds) throw new Problem(`${what} cannot be read.`);
}

/** @param {any} value @param {(entry: [string, any]) => boolean} holds */
const isRecord = (value, holds) =>
  value instanceof Object && !Array.isArray(value) && Object.entries(value).every(holds);
/** @param {any} value @param {number} most @param {(item: any) => boolean} holds */
const isList = (value, most, holds) =>
  Array.isArray(value) && value.length <= most && value.every(holds);
/** @param {any} value */
const isValues = (value) =>
  isRecord(value, ([name, number]) => isName(name) && Number.isFinite(number)) &&
  Object.keys(value).length <= LIMITS.parameters;
/** @param {any} time */
const isTime = (time) => Number.isFinite(time) && time >= 0;
/** Two ends that are far enough apart to put ticks between. @param {any} ends */
export const isSpan = (ends) =>
  isList(ends, 2, Number.isFinite) &&
  Number.isFinite(ends[1] - ends[0]) &&
  ends[1] - ends[0] > 1e-12 * Math.abs(ends[0]) + 1e-300;
/** @param {any} value */
export const isSpans = (value) => isRecord(value, ([, ends]) => isSpan(ends));

/** @param {any} given @returns {Recipe} */
function checkedRecipe(given) {
  need(typeof given?.equations === "string", "The equations");
  const recipe = recipeOf({
    settle: 0,
    changes: [],
    experiments: [],
    extinctBelow: null,
    ...given,
  });
  const { parameters, start, tEnd, settle, changes, extinctBelow } = recipe;
  need(isValues(parameters), "The parameters");
  need(isValues(start), "The start");
  const system = parseSystem(recipe.equations, Object.keys(parameters));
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
  need(isList(changes, MOST.changes, isChange), "A change");
  /** @param {any} c */
  const isExperiment = (c) =>
    isAimed(c) &&
    (c.until === null || isTime(c.until)) &&
    HOW.includes(c.how) &&
    Number.isFinite(c.amount) &&
    !("to" in c);
  const { experiment = null } = given;
  // Version 1 has one experiment, which displaces any change of the same name and time.
  if (experiment !== null) {
    recipe.experiments = [experiment];
    recipe.changes = changes.filter(
      (c) => c.name !== experiment.name || c.time !== experiment.time,
    );
  }
  need(isList(recipe.experiments, MOST.changes, isExperiment), "The press or pulse");
  need(extinctBelow === null || isTime(extinctBelow) || isValues(extinctBelow), "The threshold");
  return recipe;
}

/** A kept run may leave out whatever it shares with the present one. @param {any} given @returns {Settings} */
export function checked(given) {
  const recipe = checkedRecipe(given);
  const { log, plane = null, relative, plain, axes, kept, sweep } = { ...BLANK, ...given };
  const states = Object.keys(recipe.start);
  const isPlane =
    isList(plane, 2, (name) => states.includes(name)) &&
    new Set(plane).size === Math.min(2, states.length);
  need(plane === null || isPlane, "The plane");
  need(isSpans(axes), "An axis");
  need(
    isList(kept, MOST.kept, (run) => run instanceof Object),
    "A kept run",
  );
  if (sweep !== null) {
    const named = Object.hasOwn(recipe.parameters, sweep.parameter) && states.includes(sweep.state);
    need(named && isSpan([sweep.low, sweep.high]) && (!sweep.log || sweep.low > 0), "The sweep");
  }
  return {
    ...recipe,
    ...{ log: !!log, plane, relative: relative === null ? null : !!relative, plain: !!plain },
    ...{
      axes,
      sweep,
      kept: kept.map((/** @type {any} */ run) => checkedRecipe({ ...recipe, ...run })),
    },
  };
}
