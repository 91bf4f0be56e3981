// Lays formulas out as one list of operations on numbered slots, each shared part once.

import { CODES, OPERATIONS } from "./operations.js";
import { PI, Problem } from "./parse.js";

/** @import { Formula, System } from "./parse.js" */
/**
 * @typedef {object} Slot The states come first, then time, then the parameters.
 * @property {string} op An operation on the slots `a` and `b`, or "" for an input or a number.
 * @property {number} a
 * @property {number} b
 * @property {number} value
 * @property {number} varies With the states (1), with time (2), both or neither.
 * @property {string} text
 */

const JUMPS = ["sign", "step", "floor", "ceil", "<", "<=", ">", ">=", "==", "!="];

/**
 * `switches` are the slots whose change of value marks a jump, or a corner in time.
 * @param {System} system @param {Formula[]} formulas
 */
export function compile(system, formulas) {
  /** @type {Slot[]} */
  const slots = [];
  /** @type {Map<string, number>} */
  const known = new Map();
  /** @type {Set<number>} */
  const switches = new Set();

  /** @param {string} text @param {number} varies @param {number} [value] */
  const input = (text, varies, value = NaN) =>
    slots.push({ op: "", a: 0, b: 0, value, varies, text }) - 1;
  /** @param {string} key @param {() => number} make */
  const once = (key, make) => {
    const slot = known.get(key) ?? make();
    known.set(key, slot);
    return slot;
  };
  /** @param {number} value */
  const number = (value) => once(`#${value}`, () => input(`${value}`, 0, value));

  for (const name of system.states) known.set(name, input(name, 1));
  const time = input("t", 2);
  for (const name of system.parameters) known.set(name, input(name, 0));
  once("t", () => time);
  for (const name of PI) once(name, () => number(Math.PI));
  const one = number(1);

  /** @param {string} op @param {string} text @param {number} a @param {number} b @returns {number} */
  function apply(op, text, a, b = a) {
    const [A, B] = [slots[a], slots[b]];
    // In a deep trough, 1 − exp(−x) and log(1 + x) would round to zero.
    if (op === "-" && a === one && B.op === "exp")
      return apply("negate", text, apply("-", text, b, a));
    if (op === "-" && b === one && A.op === "exp") return apply("expm1", text, A.a);
    if (op === "log" && A.op === "+" && (A.a === one || A.b === one)) {
      return apply("log1p", text, A.a === one ? A.b : A.a);
    }
    if (op === "mod") {
      const wholes = apply("floor", text, apply("/", text, a, b));
      return apply("-", text, a, apply("*", text, b, wholes));
    }
    const varies = A.varies | B.varies;
    const slot = once(
      `${op} ${a} ${b}`,
      () => slots.push({ op, a, b, value: NaN, varies, text }) - 1,
    );
    if (varies && JUMPS.includes(op)) switches.add(slot);
    if (varies === 2 && op === "abs") apply("sign", text, a);
    if (varies === 2 && (op === "min" || op === "max")) apply("<", text, a, b);
    return slot;
  }

  /** @param {Formula} formula */
  function add(formula) {
    /** @type {number[]} */
    const stack = [];
    for (const { op, text, value = NaN } of formula) {
      if (op === "number") stack.push(number(value));
      else if (op === "name") {
        const slot = known.get(text);
        if (slot === undefined) throw new Problem(`${text} is not in the equations.`);
        stack.push(slot);
      } else if (op === "if") {
        const [test, yes, no] = stack.splice(-3);
        stack.push(
          apply("+", text, apply("when", text, test, yes), apply("unless", text, test, no)),
        );
      } else {
        const [a, b] = stack.splice(-OPERATIONS[CODES.get(op) ?? 0].arity);
        stack.push(apply(op, text, a, b));
      }
    }
    return stack[0];
  }

  for (const [name, formula] of system.terms) known.set(name, add(formula));
  const outputs = formulas.map(add);
  return { slots, outputs, switches: [...switches] };
}
