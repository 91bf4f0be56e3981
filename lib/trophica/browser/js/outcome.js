// From settings to everything that the panels draw.

import { equilibria } from "./equilibria.js";
import { namesIn, PI, Problem, parseFormula, parseSystem, quoted } from "./parse.js";
import { simulate } from "./simulate.js";
import { Tape } from "./tape.js";

/** @import { Settings } from "./settings.js" */
/** @import { Course } from "./recorder.js" */
/** @import { Change } from "./simulate.js" */
/** @typedef {ReturnType<typeof prepare>} Prepared */
/** @typedef {ReturnType<typeof outcome>} Outcome */

/** A run that only settles may err this much in a step, since its attractor forgets all but the phase. */
const SETTLING = 1e-7;

/**
 * The part of the work that only new equations undo. A derived quantity whose names are gone is dropped.
 * @param {Settings} settings @param {Record<string, string>} derived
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

/** @param {Settings} settings @returns {Change[]} */
function readersChanges({ experiment, parameters }) {
  if (!experiment) return [];
  const { name, how, amount, time, until } = experiment;
  const to = how === "set to" ? amount : `${name} ${how === "add" ? "+" : "*"} ${amount}`;
  if (until === null || !Object.hasOwn(parameters, name)) return [{ time, name, to }];
  if (until <= time) throw new Problem("A press must end after it begins.");
  return [
    { time, name, to },
    { time: until, name, to: null },
  ];
}

/** The states at one of a course's times. @param {Course} course @param {number} n @param {number} at */
export const stateAt = (course, n, at = course.times.length - 1) =>
  Float64Array.from(course.columns.slice(0, n), (column) => column[at]);

/**
 * `control` is the run without the reader's experiment, or else without the author's changes.
 * @param {Prepared} prepared @param {Settings} settings
 */
export function outcome(prepared, settings) {
  const { tape, watch, states } = prepared;
  let { start } = settings;
  if (settings.settle) {
    const before = simulate(tape, {
      ...settings,
      tEnd: settings.settle,
      changes: [],
      tolerance: SETTLING,
    });
    const rest = stateAt(before, tape.n);
    start = Object.fromEntries(states.map((name, i) => [name, rest[i]]));
  }
  const changes = [...settings.changes, ...readersChanges(settings)].filter(
    (c) => c.time <= settings.tEnd,
  );
  const course = simulate(tape, { ...settings, start, changes }, watch);
  let control = null;
  try {
    const others = settings.experiment ? settings.changes : [];
    if (changes.length) control = simulate(tape, { ...settings, start, changes: others }, watch);
  } catch (error) {
    // A change may be what saves the run. There is then nothing to compare it with.
    if (!(error instanceof Problem)) throw error;
  }
  return { ...prepared, settings, start, changes, course, control };
}

/** The equilibria at the parameters' final values, or null if they cannot be sought. @param {Outcome} result */
export function equilibriaOf({ tape, course }) {
  const { n } = tape;
  const columns = course.columns.slice(0, n);
  const peaks = Float64Array.from(columns, (c) =>
    c.reduce((top, v) => Math.max(top, Math.abs(v)), 0),
  );
  const sizes = peaks.map((peak) => peak || Math.max(...peaks) || 1);
  const mean = Float64Array.from(columns, (c) => c.reduce((sum, v) => sum + v) / c.length);
  const signed = columns.some((column) => column.some((value) => value < 0));
  return equilibria(tape.set(course.parameters), sizes, [stateAt(course, n), mean], signed);
}

/** The even times at full precision. @param {Outcome} result */
export function csv({ course, states }) {
  const columns = [course.times, ...course.columns.slice(0, states.length)];
  const rows = course.rows.map((at) => columns.map((column) => column[at]));
  return `${[["t", ...states], ...rows].join("\n")}\n`;
}
