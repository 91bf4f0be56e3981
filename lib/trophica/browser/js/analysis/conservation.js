// Totals that a model conserves, such as S + I + R: weighted sums of states whose rates cancel.

/** @import { Tape, Vector } from "../language/tape.js" */
/** @typedef {{weights: number[], total: number, pivot: number}} Law The law fixes the state `pivot`, given the others. */

/** What is left of rates that cancel, as a share of them. A larger remainder is a leak. */
const CANCELLED = 1e-11;

/**
 * Gauss–Jordan elimination in place, on the `columns` in their order. Returns each row's pivot, for
 * as many rows as have one.
 * @param {number[][]} rows @param {number[]} columns @param {number} least
 */
function eliminate(rows, columns, least) {
  /** @type {number[]} */
  const pivots = [];
  for (const j of columns) {
    const k = pivots.length;
    let best = k;
    for (let i = k; i < rows.length; i++)
      if (Math.abs(rows[i][j]) > Math.abs(rows[best][j])) best = i;
    if (!(Math.abs(rows[best]?.[j]) > least)) continue;
    const row = rows[best].map((value) => value / rows[best][j]);
    rows[best] = rows[k];
    for (let i = 0; i < rows.length; i++)
      rows[i] = i === k ? row : rows[i].map((value, at) => value - rows[i][j] * row[at]);
    pivots.push(j);
  }
  return pivots;
}

/**
 * The null space of the rates at scattered `points`, with the totals that `x` has.
 * @param {Tape} tape @param {Vector[]} points More than there are states. @param {Vector} x @returns {Law[]}
 */
export function conserved(tape, points, x) {
  const all = [...x.keys()];
  const rates = points
    .map((point) => [...tape.evaluate(0, point, x.slice())])
    .filter((row) => row.every(Number.isFinite));
  if (rates.length <= tape.n) return [];
  // By the median, and then row by row: one huge exchange at one point would hide the leaks at all.
  const scales = all.map((j) => {
    const sizes = Float64Array.from(rates, (row) => Math.abs(row[j])).sort();
    return sizes[sizes.length >> 1] || sizes[sizes.length - 1] || 1;
  });
  const rows = rates.map((row) => {
    const scaled = row.map((rate, j) => rate / scales[j]);
    const largest = Math.max(...scaled.map(Math.abs)) || 1;
    return scaled.map((rate) => rate / largest);
  });
  const pivots = eliminate(rows, [...all].reverse(), CANCELLED);
  return all
    .filter((j) => !pivots.includes(j))
    .map((pivot) => {
      const weights = all.map((j) => {
        const share = j === pivot ? 1 : -(rows[pivots.indexOf(j)]?.[pivot] ?? 0);
        return Math.abs(share) > CANCELLED ? (share * scales[pivot]) / scales[j] : 0;
      });
      return { weights, total: sum(weights, x), pivot };
    });
}

/** @param {number[]} weights @param {Vector} x */
export const sum = (weights, x) => weights.reduce((total, w, i) => total + w * x[i], 0);

/** The same laws, each solved for one of the states `among`, as far as they can be. @param {Law[]} laws @param {number[]} among @returns {Law[]} */
export function solvedFor(laws, among) {
  const rows = laws.map(({ weights, total }) => [...weights, total]);
  return eliminate(rows, among, CANCELLED).map((pivot, k) => ({
    weights: rows[k].slice(0, -1),
    total: rows[k][rows[k].length - 1],
    pivot,
  }));
}

/**
 * The Jacobian of the states that the laws leave `free`, which lacks a zero eigenvalue for each law.
 * @param {Vector} slopes As from `Tape.slopes`. @param {number} n @param {Law[]} laws
 */
export function reduced(slopes, n, laws) {
  const free = [...Array(n).keys()].filter((i) => !laws.some(({ pivot }) => pivot === i));
  const rows = free.flatMap((i) => [
    ...free.map((j) =>
      laws.reduce(
        (slope, { weights, pivot }) => slope - slopes[i * (n + 1) + pivot] * weights[j],
        slopes[i * (n + 1) + j],
      ),
    ),
    0,
  ]);
  return { free, slopes: Float64Array.from(rows) };
}
