// The eigenvalues of a small real matrix, by the QR algorithm with Wilkinson's shift.

/** @import { Vector } from "../language/tape.js" */
/** @typedef {[re: number, im: number]} Complex */

/** A part of an eigenvalue below this share of it is rounding error, as where two coincide. */
const NEGLIGIBLE = 1e-7;
/** A row has converged when it is this small beside the whole matrix. */
const CONVERGED = 1e-16;
const ITERATIONS = 60;

/** @param {Complex} a @param {Complex} b @returns {Complex} */
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
/** a + k·b. @param {Complex} a @param {Complex} b @returns {Complex} */
const plus = ([a, b], [c, d], k = 1) => [a + k * c, b + k * d];
/** @param {Complex} z @returns {Complex} */
const conjugate = ([a, b]) => [a, -b];
/** @param {Complex} z */
const size = (z) => Math.hypot(...z);

/** The eigenvalue of the last two rows and columns that is nearer the corner. @param {Complex[][]} A @param {number} m */
function shift(A, m) {
  const half = times(plus(A[m - 1][m - 1], A[m][m], -1), [0.5, 0]);
  const square = plus(times(half, half), times(A[m - 1][m], A[m][m - 1]));
  const [length, angle] = [Math.sqrt(size(square)), Math.atan2(square[1], square[0]) / 2];
  /** @type {Complex} */
  const root = [length * Math.cos(angle), length * Math.sin(angle)];
  const [a, b] = [plus(half, root), plus(half, root, -1)];
  return plus(A[m][m], size(a) < size(b) ? a : b);
}

/** A − σI = QR becomes RQ + σI, by Givens rotations of rows 0 to `m`. @param {Complex[][]} A @param {number} m @param {Complex} sigma */
function step(A, m, sigma) {
  /** @type {[number, number, Complex, Complex][]} */
  const rotations = [];
  for (let i = 0; i <= m; i++) A[i][i] = plus(A[i][i], sigma, -1);
  for (let i = 0; i < m; i++) {
    for (let j = i + 1; j <= m; j++) {
      if (!size(A[j][i])) continue;
      const length = Math.hypot(...A[i][i], ...A[j][i]);
      const [c, s] = [A[i][i], A[j][i]].map((z) => times(z, [1 / length, 0]));
      rotations.push([i, j, c, s]);
      for (let k = 0; k <= m; k++) {
        const [a, b] = [A[i][k], A[j][k]];
        A[i][k] = plus(times(conjugate(c), a), times(conjugate(s), b));
        A[j][k] = plus(times(c, b), times(s, a), -1);
      }
    }
  }
  for (const [i, j, c, s] of rotations) {
    for (let k = 0; k <= m; k++) {
      const [a, b] = [A[k][i], A[k][j]];
      A[k][i] = plus(times(a, c), times(b, s));
      A[k][j] = plus(times(b, conjugate(c)), times(a, conjugate(s)), -1);
    }
  }
  for (let i = 0; i <= m; i++) A[i][i] = plus(A[i][i], sigma);
}

/** Rescales the states so that no row dwarfs its column, as units can make it. @param {number[][]} A */
function balance(A) {
  for (let pass = 0; pass < 4 * A.length; pass++) {
    const i = pass % A.length;
    const row = Math.hypot(...A[i].filter((_, j) => j !== i));
    const column = Math.hypot(...A.map((entries, j) => (j === i ? 0 : entries[i])));
    // With an empty row or column, the rest of them has no effect on the eigenvalues.
    const by = row && column ? Math.sqrt(row / column) : 0;
    for (let j = 0; j < A.length; j++) {
      if (j !== i) [A[i][j], A[j][i]] = by ? [A[i][j] / by, A[j][i] * by] : [0, 0];
    }
  }
  return A;
}

/** From the largest real part down. @param {Vector} slopes As from `Tape.slopes`. @param {number} n */
export function eigenvalues(slopes, n) {
  const rows = Array.from({ length: n }, (_, i) => [...slopes.subarray(i * (n + 1)).slice(0, n)]);
  const A = balance(rows).map((row) => row.map((value) => /** @type {Complex} */ ([value, 0])));
  const whole = Math.hypot(...A.flat(2));
  for (let m = n - 1; m > 0; m--) {
    for (let k = 1; k <= ITERATIONS; k++) {
      const rest = Math.hypot(...A[m].slice(0, m).flat());
      if (rest <= CONVERGED * whole) break;
      // An odd shift now and then breaks a symmetry on which the usual one would stall.
      step(A, m, k % 10 ? shift(A, m) : plus(A[m][m], [rest, rest / 2]));
    }
  }
  return A.map((row, i) => {
    const least = Math.max(NEGLIGIBLE * size(row[i]), 100 * CONVERGED * whole);
    return /** @type {Complex} */ (row[i].map((part) => (Math.abs(part) > least ? part : 0)));
  }).sort((a, b) => b[0] - a[0] || b[1] - a[1]);
}
