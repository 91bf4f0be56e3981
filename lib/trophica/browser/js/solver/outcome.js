// From settings to everything that the panels draw.

import { search } from "../analysis/equilibria.js";
import { finished } from "../background.js";
import { namesIn, PI, Problem, parseFormula, parseSystem, quoted } from "../language/parse.js";
import { Tape } from "../language/tape.js";
import { same } from "../state/settings.js";
import { scheduled } from "./changes.js";
import { simulate } from "./simulate.js";

/** @import { Plan } from "./simulate.js" */
/** @import { Found } from "../analysis/equilibria.js" */
/** @import { Recipe } from "../state/settings.js" */
/** @import { Course } from "./recorder.js" */
/** @typedef {ReturnType<typeof prepare>} Prepared */
/** @typedef {ReturnType<typeof outcome>} Outcome */

/** A run that only settles may err this much in a step, since its attractor forgets all but the phase. */
const SETTLING = 1e-7;

/**
 * The part of the work that only new equations undo. A derived quantity whose names are gone is dropped.
 * @param {Recipe} settings @param {Record<string, string>} derived
 */
export function prepare({ equations, parameters }, derived = {}) {
  const system = parseSystem(equations, Object.keys(parameters));
  system.parameters = Object.keys(parameters);
  const known = [...system.states, ...system.parameters, "t", ...PI];
  const formulas = Object.entries(derived)
    .map(([name, text]) => ({ name, formula: parseFormula(text) }))
    .filter(
      ({ name, formula }) =>
        !known.includes(name) && namesIn(formula).every((used) => known.includes(used)),
    );
  return {
    states: system.states,
    names: [...system.states, ...formulas.map(({ name }) => name)],
    tape: new Tape(system),
    /** @type {Map<string, {plan: Plan, course: Course}>} */
    earlier: new Map(),
    watch: formulas.length
      ? new Tape(
          system,
          formulas.map(({ formula }) => formula),
        )
      : undefined,
  };
}

/** @param {string} text */
export function evaluate(text) {
  const none = { states: [], rates: [], terms: new Map(), parameters: [], given: new Map() };
  const tape = new Tape(none, [parseFormula(text)]).set({});
  const [value] = tape.evaluate(0, new Float64Array(), new Float64Array(1));
  if (tape.usesTime || !Number.isFinite(value)) throw new Problem(`${quoted(text)} has no value.`);
  return value;
}

/** The states at one of a course's times. @param {Course} course @param {number} n @param {number} at */
export const stateAt = (course, n, at = course.times.length - 1) =>
  Float64Array.from(course.columns.slice(0, n), (column) => column[at]);

/**
 * `control` is the run without the reader's experiments, or else without the author's changes.
 * @param {Prepared} prepared @param {Recipe} settings
 */
export function outcome(prepared, settings) {
  const { tape, watch, states, earlier } = prepared;
  /** A slider that moves a press leaves these runs as they were. @param {string} role @param {Plan} plan @param {Tape} [watch] */
  const reused = (role, plan, watch) => {
    const last = earlier.get(role);
    const course = last && same(last.plan, plan) ? last.course : simulate(tape, plan, watch);
    earlier.set(role, { plan, course });
    return course;
  };
  const { parameters, tEnd, extinctBelow } = settings;
  let { start } = settings;
  if (settings.settle) {
    const before = reused("settling", {
      parameters,
      start,
      extinctBelow,
      tEnd: settings.settle,
      tolerance: SETTLING,
    });
    const rest = stateAt(before, tape.n);
    start = Object.fromEntries(states.map((name, i) => [name, rest[i]]));
  }
  const changes = scheduled(settings);
  const course = simulate(tape, { ...settings, start }, watch);
  let control = null;
  try {
    const others = settings.experiments.length ? settings.changes : [];
    if (changes.length)
      control = reused(
        "control",
        { parameters, start, extinctBelow, tEnd, changes: others },
        watch,
      );
  } catch (error) {
    // A change may be what saves the run. There is then nothing to compare it with.
    if (!(error instanceof Problem)) throw error;
  }
  return { ...prepared, settings, start, changes, course, control };
}

/** The parameters at one of a course's times. @param {Course} course @param {number} at */
export const parametersAt = ({ segments, times }, at) =>
  segments.reduce((last, each) => (each.time <= times[at] ? each : last)).parameters;

/** The least and the greatest of zero and the finite `values`. @param {number[]} values */
export function bounds(values) {
  let [low, high] = [0, 0];
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return [low, high];
}

/** The greatest size of any of the `values`. @param {number[]} values */
export const peak = (values) => Math.max(...bounds(values).map(Math.abs));

/** The usual size of each state, and whether any turns negative. @param {Outcome} result */
export function extent({ tape, course }) {
  const all = course.columns.slice(0, tape.n).map(bounds);
  const peaks = Float64Array.from(all, peak);
  const sizes = peaks.map((size) => size || Math.max(...peaks) || 1);
  return { sizes, signed: all.some(([low]) => low < 0) };
}

/** @type {WeakMap<Outcome, Found | null>} */
const searched = new WeakMap();

/** The equilibria at the run's last parameters and totals, or null if they cannot be sought. @param {Outcome} result */
export function equilibriaOf(result) {
  if (!searched.has(result)) {
    const { tape, course } = result;
    const { sizes, signed } = extent(result);
    const mean = sizes.map(
      (_, i) => course.columns[i].reduce((a, b) => a + b) / course.times.length,
    );
    const end = stateAt(course, tape.n);
    searched.set(result, finished(search(tape.set(course.parameters), sizes, end, [mean], signed)));
  }
  return searched.get(result) ?? null;
}

/** @type {WeakMap<Recipe, Outcome | null>} */
const solved = new WeakMap();

/** A kept run, solved once. Null if it cannot be. @param {Recipe} recipe @param {Record<string, string>} derived */
export function keptOutcome(recipe, derived) {
  try {
    if (!solved.has(recipe)) solved.set(recipe, outcome(prepare(recipe, derived), recipe));
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    solved.set(recipe, null);
  }
  return solved.get(recipe) ?? null;
}

/** The even times at full precision. @param {Outcome} result */
export function csv({ course, states }) {
  const columns = [course.times, ...course.columns.slice(0, states.length)];
  const rows = course.rows.map((at) => columns.map((column) => column[at]));
  return `${[["t", ...states], ...rows].join("\n")}\n`;
}
