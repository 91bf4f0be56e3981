// Equilibria, by Newton's method from many starts, for each set of states that might coexist.

import { allFinite } from "../language/tape.js";
import { factorise, solve } from "../solver/matrix.js";
import { classified } from "./classify.js";
import { conserved, solvedFor, sum } from "./conservation.js";

/** @import { Equilibrium } from "./classify.js" */
/** @import { Law } from "./conservation.js" */
/** @import { Tape, Vector } from "../language/tape.js" */
/** @typedef {{rests: Equilibrium[], laws: Law[], continuum: boolean}} Found `continuum`: there are also lines of equilibria. */

/** Beyond this there are too many sets of states to search between two frames. */
const MOST_STATES = 6;
/** A rate counts as zero when it is this small a share of the flows that cancel in it. */
const BALANCE = 1e-9;
/** The weight among those flows of a rate's slope times its state. */
const ROUNDED = 1e-3;
/** These give equilibria without end, of which only those within `NEAR` times the states' sizes count. */
const PERIODIC = ["sin", "cos", "tan"];
const NEAR = 2.5;
/** Two roots that agree to this share are one. */
const SAME = 1e-5;
/** A state that has strayed by this factor from its usual size is leaving for zero or infinity. */
const ASTRAY = 1e9;
/** A state this small beside the largest may only be rare in this run, and common at some rest. */
const RARE = 0.03;
/** A line of equilibria is looked for this share of a state's size away from one of them. */
const ALONG = 0.0123;
/** Newton's method has converged at the first relative step. At a double root it gets only to the second. */
const CONVERGED = { simple: 1e-10, double: 1e-7 };
const STARTS = 16;
/** One state is cheap to search, so it gets this many times the starts. */
const ON_A_LINE = 4;
const ITERATIONS = 40;
/** Operations allowed in one search. */
const MOST_WORK = 3e7;
/** Multiples of these, less their whole parts, fill a cube evenly. */
const SPREAD = [2, 3, 5, 7, 11, 13].map(Math.sqrt);

/** @param {Tape} tape @param {boolean[]} closed @param {Law[]} laws */
function newton(tape, closed, laws) {
  const { n } = tape;
  const [rates, step] = [new Float64Array(n), new Float64Array(n)];
  const [slopes, matrix] = [new Float64Array(n * (n + 1)), new Float64Array(n * n)];
  const swaps = new Int32Array(n);
  /**
   * Moves the `present` states of `x` to a root, and says whether it got there.
   * @param {Vector} x @param {number[]} present @param {Vector} sizes @param {boolean} signed
   */
  return (x, present, sizes, signed) => {
    const m = present.length;
    // A conservation law takes the place of a rate that the others imply.
    const held = laws.length
      ? solvedFor(
          laws,
          [...present].sort((i, j) => +closed[i] - +closed[j]),
        )
      : [];
    let moved = 0;
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      tape.limit(0, x, rates);
      tape.slopes(slopes);
      for (let a = 0; a < m; a++) {
        const i = present[a];
        step[a] = -rates[i];
        for (let b = 0; b < m; b++) matrix[a * m + b] = slopes[i * (n + 1) + present[b]];
        // The rate per head has no root at zero to be drawn to.
        if (closed[i] && !signed) matrix[a * m + a] -= rates[i] / x[i];
      }
      for (const { weights, total, pivot } of held) {
        const a = present.indexOf(pivot);
        step[a] = total - sum(weights, x);
        for (let b = 0; b < m; b++) matrix[a * m + b] = weights[present[b]];
      }
      factorise(matrix, m, swaps);
      solve(matrix, m, swaps, step);
      moved = 0;
      for (let a = 0; a < m; a++) {
        const i = present[a];
        const to = signed
          ? x[i] + step[a]
          : Math.min(Math.max(x[i] + step[a], x[i] / 8), x[i] * 30);
        moved = Math.max(moved, Math.abs(step[a] / (signed ? sizes[i] : x[i])));
        x[i] = signed && Math.abs(to) < 1e-12 * sizes[i] ? 0 : to;
        if (!(Math.abs(to) < ASTRAY * sizes[i] && (signed || to > sizes[i] / ASTRAY))) return false;
      }
      if (moved < CONVERGED.simple) return true;
    }
    return moved < CONVERGED.double;
  };
}

/** @param {number} k @param {number} i A number from −1 to 1. */
const scatter = (k, i) => 2 * ((0.5 + k * SPREAD[i]) % 1) - 1;

/**
 * The isolated equilibria that a search finds, or null if it cannot be made. It can miss one whose
 * basin is small. It pauses after each set of states.
 * @param {Tape} tape With its parameters set.
 * @param {Vector} sizes The usual size of each state.
 * @param {Vector} origin A state that has the totals which the equilibria must have.
 * @param {Vector[]} hints Other places to try first.
 * @param {boolean} signed Whether states may be negative.
 * @returns {Generator<void, Found | null>}
 */
export function* search(tape, sizes, origin, hints, signed) {
  const { n } = tape;
  /** @type {Equilibrium[]} */
  const found = [];
  let continuum = false;
  const work = 2 ** n * STARTS * 10 * (n + 3) * tape.cost;
  if (n > MOST_STATES || tape.usesTime || work > MOST_WORK) return null;
  const largest = Math.max(...sizes);
  const samples = Array.from({ length: n + 3 }, (_, k) =>
    sizes.map((size, i) => (k % 3 ? largest : size) * 10 ** scatter(k * k + 1, i)),
  );
  const laws = conserved(tape, samples, origin);
  const refine = newton(tape, tape.closed(), laws);
  const [rates, flows] = [sizes.slice(), sizes.slice()];
  const slopes = new Float64Array(n * (n + 1));
  const periodic = tape.slots.some(({ op, varies }) => varies && PERIODIC.includes(op));

  /** @param {Vector} x */
  const balanced = (x) => {
    tape.limit(0, x, rates);
    tape.gross(flows);
    // In log(K/N) or sin(x) nothing cancels, but rounding the state still moves the rate.
    tape.slopes(slopes);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const shift = Math.abs(slopes[i * (n + 1) + j] * x[j]);
        if (shift < Infinity) flows[i] += ROUNDED * shift;
      }
    }
    const keeps = (/** @type {Law} */ { weights, total }) =>
      Math.abs(sum(weights, x) - total) <= BALANCE * sum(weights.map(Math.abs), x.map(Math.abs));
    const still = rates.every((rate, i) => Math.abs(rate) <= BALANCE * flows[i]);
    return allFinite(rates) && still && laws.every(keeps);
  };
  /** Whether one state can be moved, and the others follow, to another equilibrium. @param {Vector} x */
  const onLine = (x) =>
    x.some((_, i) =>
      [false, true].some((all) => {
        const free = [...x.keys()].filter((j) => j !== i && (all || x[j]));
        const moved = x.map((value, j) => value || (free.includes(j) ? ALONG * sizes[j] : 0));
        moved[i] += ALONG * sizes[i];
        return refine(moved, free, sizes, signed) && balanced(moved);
      }),
    );
  /** @param {Vector} x */
  const keep = (x) => {
    /** @param {Equilibrium} known */
    const same = (known) => known.x.every((v, i) => Math.abs(v - x[i]) <= SAME * Math.abs(v));
    if (periodic && x.some((value, i) => Math.abs(value) > NEAR * sizes[i])) return;
    if (found.some(same) || !balanced(x)) return;
    if (onLine(x)) continuum = true;
    else found.push(classified(tape, x, laws));
  };

  for (let set = 0; set < 1 << n; set++) {
    const present = [...sizes.keys()].filter((i) => set & (1 << i));
    /** @param {(size: number, i: number) => number} value */
    const point = (value) => sizes.map((size, i) => (set & (1 << i) ? value(size, i) : 0));
    // An absent state that is fed at every probe cannot stay absent.
    const probes = [1e-3, 1, 1e3].map((by) =>
      tape.limit(
        0,
        point((size) => by * size),
        sizes.slice(),
      ),
    );
    if (sizes.some((_, i) => !(set & (1 << i)) && probes.every((probe) => probe[i] > 0))) continue;
    const starts = [origin, ...hints].map((hint) =>
      point((size, i) => Math.max(hint[i], 1e-6 * size)),
    );
    for (let k = 0; k < (set ? STARTS * (n > 1 ? 1 : ON_A_LINE) : 1); k++) {
      starts.push(point((size, i) => size * 10 ** ((k % 2 ? 3 : 1.2) * scatter(k, i) - 0.3)));
    }
    for (const x of starts) if (refine(x, present, sizes, false)) keep(x);
    yield;
    if (!present.some((i) => sizes[i] < RARE * largest)) continue;
    const common = sizes.map(() => largest);
    for (let k = 0; k < STARTS / 2; k++) {
      const x = point((_, i) => largest * 10 ** (1.2 * scatter(k, i) - 0.6));
      if (refine(x, present, common, false)) keep(x);
    }
  }
  for (let k = 0; signed && k < 2 * STARTS; k++) {
    const x = sizes.map((size, i) => 1.5 * size * scatter(k, i));
    if (refine(x, [...sizes.keys()], sizes, true)) keep(x);
  }
  return { rests: found, laws, continuum };
}
