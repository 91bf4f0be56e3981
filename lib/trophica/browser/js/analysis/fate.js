// Where a run ends up: at rest, on a cycle, or in irregular motion. It is judged from the turning
// points of one state, and worked out a little at a time.

import { INTERVALS } from "../solver/recorder.js";
import { Run } from "../solver/simulate.js";

/** @import { Equilibrium } from "./classify.js" */
/** @import { Plan } from "../solver/simulate.js" */
/** @import { Tape, Vector } from "../language/tape.js" */
/**
 * @typedef {object} Fate
 * @property {"rest" | "cycle" | "irregular" | "unsettled"} kind
 * @property {number[]} values Of the state: where it rests, or its highs and lows.
 * @property {Vector} x Where the run ended.
 * @property {number} [period]
 */

/** The relative error allowed in one step. */
const TOLERANCE = 1e-7;
/** Operations between two looks at the run: a fraction of a millisecond. */
const CHUNK = 2e4;
/** A run is given up after this many steps for each state, or operations, or turning points. */
const MOST = { steps: 4000, work: 2e7, turns: 200 };
/** Or after this many times the length of the figure's own run. */
const HORIZON = 1e4;
/** The longest step under smooth forcing, in intervals of the figure's own run. */
const FORCED = 10;
/** A run within this share of a stable equilibrium will stay there. */
const ARRIVED = 1e-3;
/** Movement below this share of a state's usual size is rest. */
const STILL = 1e-6;
/** Shares of the swing: turning points that repeat to rounding, and those that converge closely enough. */
const REPEATS = { exactly: 3e-5, nearly: 2e-3 };
/** The most turning points in one period, and those that stand for irregular motion. */
const TURNS = { period: 16, irregular: 64 };

/** A run that keeps only the turning points of state `i`. */
class TurningPoints extends Run {
  /** @param {Tape} tape @param {Plan} plan @param {number} i */
  constructor(tape, plan, i) {
    super(tape, { ...plan, tolerance: TOLERANCE });
    this.i = i;
    if (!tape.switches.length) this.maxIntervals = tape.usesTime ? FORCED : HORIZON * INTERVALS;
    /** @type {number[]} */
    this.times = [];
    /** @type {number[]} */
    this.values = [];
  }

  /** @param {number} h */
  recordWithin(h) {
    const { stepper, between, i } = this;
    const rising = stepper.rate[i] > 0;
    if (rising === stepper.stages[6][i] > 0) return null;
    let s = 0.5;
    for (let half = 0.25; half > 1e-4; half /= 2) {
      const [before, after] = [s - 1e-4, s + 1e-4].map((at) => stepper.within(at, between)[i]);
      s += after > before === rising ? half : -half;
    }
    this.times.push(this.t + s * h);
    this.values.push(stepper.system.states(stepper.within(s, between), between)[i]);
    return null;
  }
}

/** @param {number[]} values */
export const swing = (values) => Math.max(...values) - Math.min(...values);

/** How many turning points make one period, or 0 if they do not yet repeat. @param {number[]} values */
function repetition(values) {
  /** The largest change over `lag` turning points, `back` periods ago. @param {number} lag @param {number} back */
  const change = (lag, back) => {
    let most = 0;
    for (let j = values.length - lag * (back + 1); j < values.length - lag * back; j++)
      most = Math.max(most, Math.abs(values[j] - values[j - lag]));
    return most / swing(values.slice(-lag));
  };
  for (let lag = 2; lag <= TURNS.period && 4 * lag <= values.length; lag += 2) {
    const last = change(lag, 0);
    if (!(last < REPEATS.nearly)) continue;
    const [earlier, earliest] = [change(lag, 1), change(lag, 2)];
    // Changes that shrink by a steady ratio add up to a geometric series.
    const ratio = Math.max(last / earlier, earlier / earliest);
    const converges = ratio < 1 && earlier < REPEATS.nearly * (1 - ratio);
    if (!converges && Math.max(last, earlier) > REPEATS.exactly) continue;
    // A cycle that is approached from either side in turn seems at first to have twice its period.
    return lag % 4 === 0 && change(lag / 2, 0) < 5 * REPEATS.nearly ? lag / 2 : lag;
  }
  return 0;
}

/** Whether every fourth turning point moves one way, as they do on the way to an attractor. @param {number[]} values */
function drifting(values) {
  const steps = values.slice(4).flatMap((value, j) => (j % 4 ? [] : value - values[j]));
  return steps.every((step) => step >= 0) || steps.every((step) => step <= 0);
}

/**
 * Throws a Problem if the run cannot go on.
 * @param {Tape} tape @param {Plan} plan @param {number} i The state to judge by.
 * @param {Vector} sizes The usual size of each state. @param {Equilibrium[]} rests
 * @returns {Generator<void, Fate>}
 */
export function* fate(tape, plan, i, sizes, rests) {
  const run = new TurningPoints(tape, plan, i);
  const { x, times, values } = run;
  const [horizon, longest] = [HORIZON, run.maxIntervals / INTERVALS].map((by) => by * plan.tEnd);
  const stable = rests.filter(({ kind }) => kind === "stable");
  /** @type {number[]} The state after each chunk. */
  const trail = [];
  const spent = () =>
    run.steps > MOST.steps * Math.max(2, tape.n) || run.work > MOST.work || run.t >= horizon;
  while (!spent() && values.length < MOST.turns) {
    const [pause, turns] = [run.work + CHUNK, values.length];
    while (run.work < pause && run.t < horizon)
      run.advance(Math.min(horizon, run.t + longest), pause);
    trail.push(x[i]);
    const reached = stable.find((rest) =>
      rest.x.every((value, j) => Math.abs(x[j] - value) <= ARRIVED * (Math.abs(value) || sizes[j])),
    );
    if (reached) return { kind: "rest", values: [reached.x[i]], x };
    if (values.length > turns && values.length >= 8) {
      const growing = Math.abs(values[values.length - 1]) > 1.01 * Math.abs(values.at(-3) ?? 0);
      if (swing(values.slice(-8)) < STILL * sizes[i] && !growing)
        return { kind: "rest", values: [x[i]], x };
      const lag = repetition(values);
      const period = times[times.length - 1] - times[times.length - 1 - lag];
      if (lag) return { kind: "cycle", values: values.slice(-lag), x, period };
    }
    yield;
  }
  const late = values
    .filter((_, j) => times[j] > (run.t + (plan.from ?? 0)) / 2)
    .slice(-TURNS.irregular);
  const rate = Math.abs(tape.limit(run.t, x, x.slice())[i]);
  const still = swing([...late, ...trail.slice(-2)]) + rate * plan.tEnd < ARRIVED * sizes[i];
  if (still) return { kind: "rest", values: [x[i]], x };
  // Two states on their own cannot move irregularly (Poincaré and Bendixson).
  const may = tape.n > 2 || tape.usesTime;
  if (may && late.length >= TURNS.period && !drifting(late))
    return { kind: "irregular", values: late, x };
  return { kind: "unsettled", values: late.length ? late.slice(-2) : [x[i]], x };
}
