// Whether rare populations grow, where there is no Jacobian to say. As in Python's `invasion`, a
// mixture that keeps its proportions takes the place of an eigenvector.

import { TINY } from "../language/tape.js";

/** @import { Tape, Vector } from "../language/tape.js" */

/** So rare that crowding is lost in rounding, and yet a product of several states is still a float. */
const RARE = TINY ** 0.5;
/** Each mixture starts with one state this many times as common as the others. */
const LOPSIDED = 100;
const STEPS = 200;
/** A mixture has settled when no rate per head changes by this share in a step. */
const SETTLED = 1e-9;

/** The states that are zero at `x`, and stay so when the others are disturbed. @param {Tape} tape @param {Vector} x */
export function rareStates(tape, x) {
  const beside = x.map((value, i) => value * (1.01 + i / 100));
  const rates = tape.limit(0, beside, x.slice());
  return [...x.keys()].filter((i) => x[i] === 0 && !(Math.abs(rates[i]) > 0));
}

/**
 * The fastest growth per head of a steady mixture of the `rare` states, at the equilibrium `x`.
 * @param {Tape} tape @param {Vector} x @param {number[]} rare
 */
export function invasion(tape, x, rare) {
  const unit = RARE * (Math.max(...x.map(Math.abs)) || 1);
  const [point, out] = [x.slice(), x.slice()];
  /** @param {number[]} mixture */
  const rates = (mixture) => {
    for (let k = 0; k < rare.length; k++) point[rare[k]] = unit * mixture[k];
    tape.limit(0, point, out);
    return rare.map((i) => out[i] / unit);
  };
  let fastest = -Infinity;
  // A state alone is a steady mixture, if it gives rise to no other.
  rare.forEach((_, k) => {
    const alone = rates(rare.map((_, j) => +(j === k)));
    if (alone.every((rate, j) => j === k || rate === 0) && alone[k] > fastest) fastest = alone[k];
  });
  for (let k = 0; k < rare.length && fastest <= 0; k++) {
    const start = rare.map((_, j) => (j === k ? 1 : 1 / LOPSIDED));
    fastest = Math.max(fastest, settled(rates, start));
  }
  return fastest;
}

/** Lets a mixture grow until its proportions settle. @param {(mixture: number[]) => number[]} rates @param {number[]} mixture */
function settled(rates, mixture) {
  /** @type {number[]} */
  let growth = [];
  for (let step = 0; step < STEPS; step++) {
    const [now, before] = [rates(mixture), growth];
    growth = now.map((rate, k) => rate / mixture[k]);
    if (growth.every((g, k) => Math.abs(g - before[k]) <= SETTLED * Math.abs(g))) break;
    const turnover = mixture.map((share, k) => {
      const doubled = mixture.map((other, j) => (j === k ? 2 * share : other));
      return (now[k] - rates(doubled)[k]) / share;
    });
    // Euler's method keeps a steady mixture steady, and does not overshoot in half a lifetime.
    const pace = Math.max(...turnover, -Math.min(...growth), Math.min(...growth.map(Math.abs)));
    const grown = mixture.map((share, k) => share * (1 + growth[k] / (2 * (pace || 1))));
    mixture = grown.map((share) => Math.max(share / Math.max(...grown), RARE));
  }
  return Math.max(...growth);
}
