// The system that the integrator sees. A closed population is held as log(x/size), so that it keeps
// its sign and its troughs are as accurate as its peaks. Other states are held as they are.

import { allFinite, TINY } from "../language/tape.js";

/** @import { Tape, Vector } from "../language/tape.js" */

/** The relative error allowed in one step. */
const TOLERANCE = 1e-8;
/** The share of the flows through a state that is lost to rounding. */
const ROUNDING = 1e-15;
/** Below this a float begins to lose digits. */
export const UNDERFLOW = 1e-290;
/** A rate per head is a quotient, so its divisor is kept above this. */
const FLOOR = Math.log(TINY);

/** A value that is below zero only by underflow is zero. @param {number} value */
export const cleaned = (value) => (value < 0 && value > -1e3 * UNDERFLOW ? 0 : value);

export class Coordinates {
  /** @param {Tape} tape @param {Vector} x @param {boolean[]} extinct */
  constructor(tape, x, extinct, tolerance = TOLERANCE) {
    const closed = tape.closed();
    this.tape = tape;
    this.tolerance = tolerance;
    this.n = tape.n;
    this.gone = closed.map((is, i) => extinct[i] || (is && x[i] === 0));
    this.log = closed.map((is, i) => is && !this.gone[i]);
    this.size = x.map((value) => Math.sign(value) * Math.max(Math.abs(value), 1e-200));
    this.start = x.map((value, i) => (this.log[i] ? Math.log(value / this.size[i]) : value));
    /** What a state that starts from nothing is measured against. */
    this.smallest = Math.min(1, ...x.filter(Boolean).map(Math.abs));
    this.x = x.slice();
    this.work = x.slice();
  }

  /** @param {Vector} u @param {Vector} x @param {number} [floor] */
  states(u, x, floor = -Infinity) {
    const { log, size, n } = this;
    for (let i = 0; i < n; i++) x[i] = log[i] ? size[i] * Math.exp(Math.max(u[i], floor)) : u[i];
    return x;
  }

  /** @param {number} t @param {Vector} u @param {Vector} out */
  rates(t, u, out) {
    const { log, gone, x, n } = this;
    this.tape.limit(t, this.states(u, x, FLOOR), out);
    for (let i = 0; i < n; i++) {
      if (gone[i]) out[i] = 0;
      else if (log[i]) out[i] /= x[i];
    }
    return out;
  }

  /** The slopes of `rates`, laid out as `Tape.slopes` does. @param {number} t @param {Vector} u @param {Vector} out */
  slopes(t, u, out) {
    const { log, gone, x, n, work } = this;
    this.rates(t, u, work);
    this.tape.slopes(out);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= n; j++) {
        const at = i * (n + 1) + j;
        const byLog = j < n && log[j];
        let slope = (out[at] * (byLog ? x[j] : 1)) / (log[i] ? x[i] : 1);
        if (i === j && byLog) slope -= work[i];
        const still = gone[i] || (j < n && gone[j]) || (byLog && u[j] < FLOOR);
        out[at] = still || !Number.isFinite(slope) ? 0 : slope;
      }
    }
    return out;
  }

  /**
   * A step's error as a share of what is allowed. It is relative for every state, so that a
   * population spread over patches or stages keeps its troughs too.
   * @param {Vector} u @param {Vector} next The point last evaluated. @param {Vector} error @param {number} h
   */
  errorNorm(u, next, error, h) {
    const { tolerance } = this;
    let flows = null;
    let worst = 0;
    for (let i = 0; i < this.n; i++) {
      if (this.gone[i]) continue;
      let allowed = tolerance * Math.max(1, u[i] / FLOOR);
      if (!this.log[i]) {
        const size = Math.max(Math.abs(u[i]) || tolerance * this.smallest, Math.abs(next[i]));
        allowed = tolerance * size + UNDERFLOW;
        if (Math.abs(error[i]) > allowed) {
          flows ??= this.tape.gross(this.work);
          allowed += ROUNDING * h * flows[i];
        }
      }
      worst = Math.max(worst, Math.abs(error[i]) / allowed);
    }
    return worst;
  }

  /**
   * The populations in a joint collapse under ratio dependence, which must end before the floor
   * bends their ratio.
   * @param {number} t @param {Vector} u
   */
  collapsed(t, u) {
    const { n, tape } = this;
    /** @type {number[]} */
    const deep = [];
    for (let i = 0; i < n; i++) if (this.log[i] && u[i] < 0.6 * FLOOR) deep.push(i);
    if (deep.length < 2) return [];
    const x = this.states(u, this.x);
    for (const i of deep) x[i] = 0;
    return allFinite(tape.evaluate(t, x, this.work)) ? [] : deep;
  }
}
