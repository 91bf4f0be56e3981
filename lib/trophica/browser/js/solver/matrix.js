// Small square matrices, stored by rows.

/** @import { Vector } from "../language/tape.js" */

/**
 * Gaussian elimination in place. Returns the determinant.
 * @param {Vector} A @param {number} n @param {Int32Array} swaps
 */
export function factorise(A, n, swaps) {
  let determinant = 1;
  for (let k = 0; k < n; k++) {
    let p = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(A[i * n + k]) > Math.abs(A[p * n + k])) p = i;
    swaps[k] = p;
    for (let j = k; p !== k && j < n; j++) {
      const kept = A[k * n + j];
      A[k * n + j] = A[p * n + j];
      A[p * n + j] = kept;
    }
    const pivot = A[k * n + k];
    determinant *= p === k ? pivot : -pivot;
    for (let i = k + 1; pivot !== 0 && i < n; i++) {
      A[i * n + k] /= pivot;
      for (let j = k + 1; j < n; j++) A[i * n + j] -= A[i * n + k] * A[k * n + j];
    }
  }
  return determinant;
}

/** Overwrites `b` with A⁻¹b. @param {Vector} A @param {number} n @param {Int32Array} swaps @param {Vector} b */
export function solve(A, n, swaps, b) {
  for (let k = 0; k < n; k++) {
    const value = b[swaps[k]];
    b[swaps[k]] = b[k];
    b[k] = value;
    for (let i = k + 1; i < n; i++) b[i] -= A[i * n + k] * value;
  }
  for (let k = n - 1; k >= 0; k--) {
    for (let j = k + 1; j < n; j++) b[k] -= A[k * n + j] * b[j];
    b[k] /= A[k * n + k];
  }
}

/**
 * A bound on the size of the eigenvalues that does not depend on the states' units.
 * @param {Vector} slopes As from `Tape.slopes`. @param {number} n
 */
export function fastestRate(slopes, n) {
  let fastest = 0;
  for (let i = 0; i < n; i++) {
    let row = 0;
    for (let j = 0; j < n; j++) {
      row += Math.sqrt(Math.abs(slopes[i * (n + 1) + j] * slopes[j * (n + 1) + i]));
    }
    fastest = Math.max(fastest, row);
  }
  return fastest;
}

/**
 * The coefficients of det(λI − J + shift·I), from λⁿ down: sums of principal minors.
 * @param {Vector} slopes @param {number} n @param {number} shift
 */
function polynomial(slopes, n, shift) {
  const coefficients = new Float64Array(n + 1);
  const [minor, swaps] = [new Float64Array(n * n), new Int32Array(n)];
  for (let set = 0; set < 1 << n; set++) {
    const chosen = [...swaps.keys()].filter((i) => set & (1 << i));
    let k = 0;
    for (const i of chosen) {
      for (const j of chosen) minor[k++] = (i === j ? shift : 0) - slopes[i * (n + 1) + j];
    }
    coefficients[chosen.length] += factorise(minor, chosen.length, swaps);
  }
  return coefficients;
}

/** Routh's test that every root has a negative real part. @param {Vector} coefficients */
function routh(coefficients) {
  const c = [...coefficients];
  for (let k = 1; k < c.length; k++) {
    if (!(c[k] > 0)) return false;
    for (let j = k + 1; j + 1 < c.length; j += 2) c[j] -= (c[k - 1] / c[k]) * c[j + 1];
  }
  return true;
}

/** A real part below this share of the slowest eigenvalue is rounding error, as at a centre. */
const NEUTRAL = 1e-9;

/** @param {Vector} slopes @param {number} n @returns {"stable" | "neutral" | "unstable"} */
export function stability(slopes, n) {
  const c = polynomial(slopes, n, 0);
  const slowest = Math.min(...c.slice(0, n).map((a, k) => Math.abs(c[n] / a) ** (1 / (n - k))));
  const margin = NEUTRAL * (slowest || fastestRate(slopes, n) || 1);
  if (routh(polynomial(slopes, n, -margin))) return "stable";
  return routh(polynomial(slopes, n, margin)) ? "neutral" : "unstable";
}
