// Works out compiled formulas, their exact slopes, and their limits where a state is zero.

import { compile } from "./compile.js";
import { CODES, OPERATIONS } from "./operations.js";

/** @import { Formula, System } from "./parse.js" */
/** @typedef {Float64Array} Vector */

/** Stands in for zero, relative to a state's size. Its cube is still a float. */
export const TINY = 1e-80;

/** @param {Vector} values */
export function allFinite(values) {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

/** `x` with each zero moved just above zero. @param {Vector} x @param {number} by */
export function nudged(x, by) {
  const size = Math.max(...x.map(Math.abs)) || 1;
  return x.map((value) => value || by * size);
}

/** @param {Int32Array} code Fours: operation, result, two arguments. @param {Vector} v */
function run(code, v) {
  for (let k = 0; k < code.length; k += 4) {
    const op = code[k];
    const a = v[code[k + 2]];
    const b = v[code[k + 3]];
    const to = code[k + 1];
    if (op === 2) v[to] = a * b;
    else if (op === 0) v[to] = a + b;
    else if (op === 1) v[to] = a - b;
    else if (op === 3) v[to] = a / b;
    else if (op === 4) v[to] = -a;
    else v[to] = OPERATIONS[op].value(a, b);
  }
}

export class Tape {
  /** @param {System} system @param {Formula[]} [formulas] The rates, unless others are given. */
  constructor(system, formulas = system.rates) {
    const { slots, outputs, switches } = compile(system, formulas);
    /** @param {boolean} varying */
    const code = (varying) =>
      Int32Array.from(
        slots.flatMap(({ op, a, b, varies }, i) =>
          op && !!varies === varying ? [CODES.get(op) ?? 0, i, a, b] : [],
        ),
      );
    this.system = system;
    this.n = system.states.length;
    this.slots = slots;
    this.outputs = Int32Array.from(outputs);
    this.switches = switches;
    this.usesTime = outputs.some((slot) => slots[slot].varies & 2);
    this.fixed = code(false);
    this.code = code(true);
    /** The work of one evaluation, in operations. */
    this.cost = this.code.length / 4 + 8 * this.n;
    this.values = Float64Array.from(slots, (slot) => slot.value);
    this.scratch = new Float64Array(slots.length);
    this.partials = new Float64Array(this.code.length / 2);
  }

  /** @param {Record<string, number>} parameters */
  set(parameters) {
    this.values.set(
      this.system.parameters.map((name) => parameters[name]),
      this.n + 1,
    );
    run(this.fixed, this.values);
    return this;
  }

  /** @param {number} t @param {Vector} x @param {Vector} out */
  evaluate(t, x, out) {
    const { values, outputs, n } = this;
    for (let i = 0; i < n; i++) values[i] = x[i];
    values[n] = t;
    run(this.code, values);
    for (let i = 0; i < outputs.length; i++) out[i] = values[outputs[i]];
    return out;
  }

  /**
   * As `evaluate`, but aNP/(N + P) and the like take their limit from above at zero.
   * @param {number} t @param {Vector} x @param {Vector} out
   */
  limit(t, x, out) {
    if (allFinite(this.evaluate(t, x, out)) || !x.includes(0)) return out;
    const [near, nearer] = [TINY ** 0.5, TINY].map((by) =>
      this.evaluate(t, nudged(x, by), out.slice()),
    );
    out.forEach((value, i) => {
      if (Number.isFinite(value) || !Number.isFinite(near[i])) return;
      if (Math.abs(nearer[i]) <= 1e-2 * Math.abs(near[i])) out[i] = 0;
      else if (Math.abs(nearer[i] - near[i]) <= 1e-6 * Math.abs(near[i])) out[i] = nearer[i];
    });
    return out;
  }

  /**
   * At the point last evaluated, d(output i)/d(state j) into `out[i*(n + 1) + j]`. Column n is time.
   * @param {Vector} out
   */
  slopes(out) {
    const { code, values, partials, outputs, n, scratch: d } = this;
    for (let k = 0; k < code.length; k += 4) {
      const { byA, byB } = OPERATIONS[code[k]];
      partials[k >> 1] = byA(values[code[k + 2]], values[code[k + 3]]);
      partials[(k >> 1) + 1] = byB(values[code[k + 2]], values[code[k + 3]]);
    }
    out.fill(0);
    for (let j = 0; j < n + Number(this.usesTime); j++) {
      d.fill(0);
      d[j] = 1;
      for (let k = 0; k < code.length; k += 4) {
        const a = d[code[k + 2]];
        const b = d[code[k + 3]];
        const byA = partials[k >> 1];
        const byB = partials[(k >> 1) + 1];
        // A part that does not count must not pass on its infinite or undefined slope.
        d[code[k + 1]] =
          (a === 0 || byA === 0 ? 0 : a * byA) + (b === 0 || byB === 0 ? 0 : b * byB);
      }
      for (let i = 0; i < outputs.length; i++) out[i * (n + 1) + j] = d[outputs[i]];
    }
    return out;
  }

  /** At the point last evaluated, the outputs with every term counted as positive. @param {Vector} out */
  gross(out) {
    const { code, values, outputs, scratch: g } = this;
    for (let i = 0; i < g.length; i++) g[i] = Math.abs(values[i]);
    for (let k = 0; k < code.length; k += 4) {
      const op = code[k];
      const a = g[code[k + 2]];
      if (op < 2) g[code[k + 1]] = a + g[code[k + 3]];
      else if (op === 2) g[code[k + 1]] = a * g[code[k + 3]];
      else if (op === 3) g[code[k + 1]] = a / Math.abs(values[code[k + 3]]);
      else if (op === 4) g[code[k + 1]] = a;
      else if (op === 5 && values[code[k + 3]] >= 2) g[code[k + 1]] = a ** values[code[k + 3]];
    }
    for (let i = 0; i < outputs.length; i++) out[i] = g[outputs[i]] || 0;
    return out;
  }

  /** Which states have a rate that vanishes when they do, whatever the others and the time. */
  closed() {
    const { code, n } = this;
    return this.system.states.map((_, i) => {
      // NaN stands for "any value".
      const v = this.values.slice().fill(NaN, 0, n + 1);
      v[i] = 0;
      for (let k = 0; k < code.length; k += 4) {
        const { name, value } = OPERATIONS[code[k]];
        const a = v[code[k + 2]];
        const b = v[code[k + 3]];
        const zeroByA = a === 0 && (name === "*" || (name === "/" && b !== 0));
        const zeroByB = b === 0 && (name === "*" || name === "when" || name === "unless");
        v[code[k + 1]] = zeroByA || zeroByB ? 0 : value(a, b);
      }
      return v[this.outputs[i]] === 0;
    });
  }

  /** The text of the part that leaves output `i` with no value, at the point last evaluated. @param {number} i */
  culprit(i) {
    let slot = this.slots[this.outputs[i]];
    while (slot.op) {
      const inner = [slot.a, slot.b].find((part) => !Number.isFinite(this.values[part]));
      if (inner === undefined) break;
      slot = this.slots[inner];
    }
    return slot.text;
  }
}
