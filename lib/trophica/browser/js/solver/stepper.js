// One step, by either of two methods from Hairer and Wanner's "Solving Ordinary Differential
// Equations": Dormand and Prince's explicit pair of orders 5 and 4, or RODAS, for stiff stretches.

import { factorise, fastestRate, solve } from "./matrix.js";

/** @import { Coordinates } from "./coordinates.js" */
/** @import { Vector } from "../language/tape.js" */

const LAST = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895];
// biome-ignore format: a table
const IMPLICIT = {
  gamma: 0.25,
  times: [0, 0.386, 0.21, 0.63, 1, 1],
  drift: [0.25, -0.1043, 0.1035, -0.0362, 0, 0],
  weights: [
    [],
    [1.544],
    [0.9466785280815826, 0.2557011698983284],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    LAST,
    [...LAST, 1],
    [...LAST, 1, 1],
  ].map((row) => Float64Array.from(row)),
  feedback: [
    [],
    [-5.6688],
    [-2.430093356833875, -0.2063599157091915],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
  ].map((row) => Float64Array.from(row)),
  curve: [
    [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
    [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872],
  ].map((row) => Float64Array.from(row)),
};

/** A step this many times the fastest time scale is held back by stability, not by accuracy. */
const STIFF = 1.2;
/**
 * A fast state can end a stiff step in the right place however long the step, and be wrong within it.
 * So this share of the last term of the curve through the step counts as error too.
 */
const UNSEEN = 1e-3;

export class Stepper {
  /** @param {Coordinates} system @param {number} t */
  constructor(system, t) {
    const { n } = system;
    const vector = () => new Float64Array(n);
    this.system = system;
    this.stiff = false;
    this.u = system.start.slice();
    this.rate = system.rates(t, this.u, vector());
    this.next = vector();
    this.error = vector();
    this.zero = vector();
    this.stages = Array.from({ length: 7 }, vector);
    /** How the step last tried departs from a straight line, as `within` reads it. */
    this.curve = Array.from({ length: 3 }, vector);
    this.slopes = new Float64Array(n * (n + 1));
    this.matrix = new Float64Array(n * n);
    this.swaps = new Int32Array(n);
  }

  /** The work of one step, in operations. */
  get cost() {
    const { n, tape } = this.system;
    return 8 * tape.cost + (this.stiff ? (n + 8) * (tape.cost + n * n) : 0);
  }

  /** @param {Vector} out @param {Vector} from @param {Vector} weights @param {number} scale */
  combine(out, from, weights, scale) {
    const { stages } = this;
    for (let i = 0; i < out.length; i++) {
      let sum = 0;
      for (let j = 0; j < weights.length; j++) sum += weights[j] * stages[j][i];
      out[i] = from[i] + scale * sum;
    }
    return out;
  }

  /** Tries a step to `next`, and returns its error as a share of what is allowed. @param {number} t @param {number} h */
  attempt(t, h) {
    if (this.stiff) this.implicit(t, h);
    else this.explicit(t, h);
    let check = 0;
    for (let i = 0; i < this.u.length; i++) check += 0 * this.stages[6][i];
    return check + this.system.errorNorm(this.u, this.next, this.error, h);
  }

  /** The point a share `s` of the way through the step last tried. @param {number} s @param {Vector} out */
  within(s, out) {
    const { u, next, curve } = this;
    for (let i = 0; i < u.length; i++) {
      const bend = curve[0][i] + s * (curve[1][i] + (1 - s) * curve[2][i]);
      out[i] = u[i] + s * (next[i] - u[i] + (1 - s) * bend);
    }
    return out;
  }

  accept() {
    const { u, next, rate, stages } = this;
    for (let i = 0; i < u.length; i++) {
      u[i] = next[i];
      rate[i] = stages[6][i];
    }
  }

  /** Takes up the method that suits steps of `h`. @param {number} t @param {number} h */
  choose(t, h) {
    const reach = h * fastestRate(this.system.slopes(t, this.u, this.slopes), this.system.n);
    this.stiff = reach > (this.stiff ? STIFF / 2 : STIFF);
  }

  /** Written out, which is faster than a table. @param {number} t @param {number} h */
  // biome-ignore format: a stage to a line
  explicit(t, h) {
    const { system, u, next: y, error, stages, curve, rate: a } = this;
    const { n } = system;
    const b = stages[1], c = stages[2], d = stages[3], e = stages[4], f = stages[5], g = stages[6];
    for (let i = 0; i < n; i++) y[i] = u[i] + h * (a[i] / 5);
    system.rates(t + h / 5, y, b);
    for (let i = 0; i < n; i++) y[i] = u[i] + h * (3 / 40 * a[i] + 9 / 40 * b[i]);
    system.rates(t + 0.3 * h, y, c);
    for (let i = 0; i < n; i++) y[i] = u[i] + h * (44 / 45 * a[i] - 56 / 15 * b[i] + 32 / 9 * c[i]);
    system.rates(t + 0.8 * h, y, d);
    for (let i = 0; i < n; i++) {
      y[i] = u[i] + h * (19372 / 6561 * a[i] - 25360 / 2187 * b[i] + 64448 / 6561 * c[i] - 212 / 729 * d[i]);
    }
    system.rates(t + 8 / 9 * h, y, e);
    for (let i = 0; i < n; i++) {
      y[i] = u[i] + h * (9017 / 3168 * a[i] - 355 / 33 * b[i] + 46732 / 5247 * c[i] + 49 / 176 * d[i]
        - 5103 / 18656 * e[i]);
    }
    system.rates(t + h, y, f);
    for (let i = 0; i < n; i++) {
      y[i] = u[i] + h * (35 / 384 * a[i] + 500 / 1113 * c[i] + 125 / 192 * d[i] - 2187 / 6784 * e[i]
        + 11 / 84 * f[i]);
    }
    system.rates(t + h, y, g);
    for (let i = 0; i < n; i++) {
      error[i] = h * (71 / 57600 * a[i] - 71 / 16695 * c[i] + 71 / 1920 * d[i] - 17253 / 339200 * e[i]
        + 22 / 525 * f[i] - g[i] / 40);
      curve[0][i] = h * a[i] - (y[i] - u[i]);
      curve[1][i] = y[i] - u[i] - h * g[i] - curve[0][i];
      curve[2][i] = h * (-12715105075 / 11282082432 * a[i] + 87487479700 / 32700410799 * c[i]
        - 10690763975 / 1880347072 * d[i] + 701980252875 / 199316789632 * e[i]
        - 1453857185 / 822651844 * f[i] + 69997945 / 29380423 * g[i]);
    }
  }

  /** @param {number} t @param {number} h */
  implicit(t, h) {
    const { system, u, next, stages, slopes, matrix, swaps, curve } = this;
    const { n } = system;
    system.slopes(t, u, slopes);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) matrix[i * n + j] = -slopes[i * (n + 1) + j];
      matrix[i * n + i] += 1 / (IMPLICIT.gamma * h);
    }
    factorise(matrix, n, swaps);
    for (let s = 0; s < 6; s++) {
      const stage = stages[s];
      if (s === 0) stage.set(this.rate);
      else
        system.rates(
          t + IMPLICIT.times[s] * h,
          this.combine(next, u, IMPLICIT.weights[s], 1),
          stage,
        );
      this.combine(stage, stage, IMPLICIT.feedback[s], 1 / h);
      for (let i = 0; i < n; i++) stage[i] += h * IMPLICIT.drift[s] * slopes[i * (n + 1) + n];
      solve(matrix, n, swaps, stage);
    }
    for (let k = 0; k < 2; k++) this.combine(curve[k], this.zero, IMPLICIT.curve[k], 1);
    curve[2].fill(0);
    for (let i = 0; i < n; i++)
      this.error[i] = Math.max(Math.abs(stages[5][i]), UNSEEN * Math.abs(curve[1][i]));
    system.rates(t + h, this.combine(next, u, IMPLICIT.weights[6], 1), stages[6]);
  }
}
