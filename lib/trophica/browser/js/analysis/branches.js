// Joins the equilibria of a sweep's columns into branches, and names the bifurcations between them.

import { eigenvaluesOf } from "./classify.js";

/** @import { Equilibrium } from "./classify.js" */
/** @import { Column } from "./sweep.js" */
/** @import { Vector } from "../language/tape.js" */

/** Shares of the states' sizes: two equilibria that meet, and the longest stride of one branch. */
const MEET = 0.03;
const STRIDE = 0.6;

/** Which states are present. @param {Equilibrium} rest */
const support = ({ x }) => x.map((value) => +!!value).join("");

/** It differs on the two sides of a bifurcation. @param {Column} column */
export const signature = ({ rests }) => `${rests.map((rest) => support(rest) + rest.kind).sort()}`;

/** @param {Equilibrium} a @param {Equilibrium} b @param {Vector} sizes */
const distance = (a, b, sizes) =>
  Math.max(
    ...a.x.map((v, i) => Math.abs(v - b.x[i]) / Math.max(sizes[i], Math.abs(v), Math.abs(b.x[i]))),
  );

/** Each equilibrium of `to` that continues one of `from`, nearest first. @param {Equilibrium[]} from @param {Equilibrium[]} to @param {Vector} sizes */
function matched(from, to, sizes) {
  const pairs = from
    .flatMap((a) => to.map((b) => ({ a, b, gap: distance(a, b, sizes) })))
    .filter(({ a, b, gap }) => gap < STRIDE && support(a) === support(b))
    .sort(
      (p, q) => +(p.a.kind !== p.b.kind) * MEET + p.gap - +(q.a.kind !== q.b.kind) * MEET - q.gap,
    );
  /** @type {Map<Equilibrium, Equilibrium>} */
  const before = new Map();
  for (const { a, b } of pairs)
    if (!before.has(b) && ![...before.values()].includes(a)) before.set(b, a);
  return before;
}

/** A line for each stretch of one stability. @param {Column[]} columns @param {number} i The state. @param {Vector} sizes */
export function branches(columns, i, sizes) {
  /** @type {Map<Equilibrium | undefined, {kind: string, x: number[], y: number[]}>} */
  const lineOf = new Map();
  columns.forEach(({ value, rests }, k) => {
    const before = matched(columns[k - 1]?.rests ?? [], rests, sizes);
    for (const rest of rests) {
      const last = lineOf.get(before.get(rest));
      const line =
        last?.kind === rest.kind
          ? last
          : { kind: rest.kind, x: last?.x.slice(-1) ?? [], y: last?.y.slice(-1) ?? [] };
      line.x.push(value);
      line.y.push(rest.x[i]);
      lineOf.set(rest, line);
    }
  });
  return [...new Set(lineOf.values())];
}

/**
 * What happens between two columns that are very close. Null if an equilibrium leaves for infinity,
 * or if the search has merely missed one.
 * @param {Column} left @param {Column} right @param {Vector} sizes
 */
export function bifurcation(left, right, sizes) {
  const before = matched(left.rests, right.rests, sizes);
  const paired = [...before].flat();
  for (const { rests } of [left, right]) {
    for (const lone of rests.filter((rest) => !paired.includes(rest))) {
      const met = rests.filter((rest) => rest !== lone && distance(rest, lone, sizes) < MEET);
      // Two that meet and vanish make a fold. A third, or one with other states, goes on through.
      const crossed = met.find(
        (rest) => paired.includes(rest) && (met.length > 1 || support(rest) !== support(lone)),
      );
      if (met.length) return { kind: crossed ? "branch point" : "fold", x: (crossed ?? lone).x };
    }
  }
  for (const [b, a] of before) {
    const [leading] = eigenvaluesOf(b);
    if (leading && [a.kind, b.kind].sort().join() === "stable,unstable")
      return { kind: leading[1] ? "Hopf" : "branch point", x: b.x };
  }
  return null;
}
