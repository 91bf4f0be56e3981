// What kind of equilibrium a point is.

import { allFinite, nudged, TINY } from "../language/tape.js";
import { stability } from "../solver/matrix.js";
import { reduced } from "./conservation.js";
import { eigenvalues } from "./eigenvalues.js";
import { invasion, rareStates } from "./invasion.js";

/** @import { Law } from "./conservation.js" */
/** @import { Tape, Vector } from "../language/tape.js" */
/**
 * @typedef {object} Equilibrium
 * @property {Vector} x
 * @property {"stable" | "neutral" | "unstable"} kind
 * @property {{free: number[], slopes: Vector} | null} jacobian Null where there is none.
 * @property {boolean} [oneSided] On a phase line: it attracts from one side only.
 */

/** A phase line is read this share of an equilibrium's value to either side of it. */
const BESIDE = 1e-5;

/** Slopes are taken from the side where populations live. @param {Tape} tape @param {Vector} x @param {Law[]} laws @returns {Equilibrium} */
export function classified(tape, x, laws) {
  const { n } = tape;
  /** @param {Vector} at */
  const slopes = (at) => {
    tape.evaluate(0, at, at.slice());
    return tape.slopes(new Float64Array(n * (n + 1)));
  };
  const inside = slopes(nudged(x, TINY));
  if (allFinite(slopes(x))) {
    const jacobian = reduced(inside, n, laws);
    const { length } = jacobian.free;
    const kind = length ? stability(jacobian.slopes, length) : "neutral";
    if (n > 1 || !length || !x[0]) return { x, kind, jacobian };
    // At a double root the slope is rounding error, but the signs beside it still tell.
    const [left, right] = [-BESIDE, BESIDE].map(
      (by) => tape.evaluate(0, Float64Array.of(x[0] + by * Math.abs(x[0])), x.slice())[0],
    );
    const attracts = left > 0 && right < 0;
    return { x, kind: attracts ? "stable" : "unstable", jacobian, oneSided: left * right > 0 };
  }
  // With no Jacobian, the residents must return to rest and the absent states must fail to invade.
  const rare = rareStates(tape, x);
  const kept = [...x.keys()].filter((i) => !rare.includes(i));
  const residents = kept.flatMap((i) => [...kept, n].map((j) => inside[i * (n + 1) + j]));
  const returns = !kept.length || stability(Float64Array.from(residents), kept.length) === "stable";
  const stable = rare.length && returns && invasion(tape, x, rare) < 0;
  return { x, kind: stable ? "stable" : "unstable", jacobian: null };
}

/** @param {Equilibrium} rest */
export const eigenvaluesOf = ({ jacobian }) =>
  jacobian ? eigenvalues(jacobian.slopes, jacobian.free.length) : [];

/** As a textbook names it: "stable spiral", "saddle". @param {Equilibrium} rest */
export function named(rest) {
  const values = eigenvaluesOf(rest);
  const turns = values.some(([, im]) => im);
  if (rest.oneSided) return "semi-stable";
  if (values.length < 2) return rest.kind;
  if (rest.kind === "neutral") return values.some(([re, im]) => im && !re) ? "centre" : "neutral";
  if (rest.kind === "unstable" && values.some(([re]) => re < 0))
    return turns ? "spiral saddle" : "saddle";
  return `${rest.kind} ${turns ? "spiral" : "node"}`;
}
