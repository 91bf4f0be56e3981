// What each operation of a formula does, and its slope by each of its two arguments.

/** `Tape` knows the first six by their places here, and works out the commonest in line. */
/** @typedef {(a: number, b: number) => number} Rule */
/** @typedef {{name: string, value: Rule, byA: Rule, byB: Rule, arity: number}} Operation */

const flat = () => 0;
/** @param {string} name @param {Rule} value @param {Rule} [byA] @returns {Operation} */
const unary = (name, value, byA = flat) => ({ name, value, byA, byB: flat, arity: 1 });
/** @param {string} name @param {Rule} value @param {Rule} [byA] @param {Rule} [byB] */
const binary = (name, value, byA = flat, byB = flat) => ({ name, value, byA, byB, arity: 2 });
/** An unknown stays unknown. @param {string} name @param {(a: number, b: number) => unknown} holds */
const test = (name, holds) =>
  binary(name, (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? NaN : holds(a, b) ? 1 : 0));

/** @type {Operation[]} */
// biome-ignore format: a table
export const OPERATIONS = [
  binary("+", (a, b) => a + b, () => 1, () => 1),
  binary("-", (a, b) => a - b, () => 1, () => -1),
  binary("*", (a, b) => a * b, (_, b) => b, (a) => a),
  binary("/", (a, b) => a / b, (_, b) => 1 / b, (a, b) => -a / b / b),
  unary("negate", (a) => -a, () => -1),
  binary("^", (a, b) => (b === 1 ? a : b === 2 ? a * a : a ** b),
    (a, b) => b && b * a ** (b - 1), (a, b) => a && a ** b * Math.log(a)),
  unary("exp", Math.exp, Math.exp),
  unary("expm1", Math.expm1, Math.exp),
  unary("log", Math.log, (a) => 1 / a),
  unary("log1p", Math.log1p, (a) => 1 / (1 + a)),
  unary("sqrt", Math.sqrt, (a) => 0.5 / Math.sqrt(a)),
  unary("sin", Math.sin, Math.cos),
  unary("cos", Math.cos, (a) => -Math.sin(a)),
  unary("tan", Math.tan, (a) => Math.cos(a) ** -2),
  unary("atan", Math.atan, (a) => 1 / (1 + a * a)),
  unary("sinh", Math.sinh, Math.cosh),
  unary("cosh", Math.cosh, Math.sinh),
  unary("tanh", Math.tanh, (a) => Math.cosh(a) ** -2),
  unary("abs", Math.abs, (a) => (a < 0 ? -1 : 1)),
  binary("min", Math.min, (a, b) => +(a <= b), (a, b) => +(a > b)),
  binary("max", Math.max, (a, b) => +(a >= b), (a, b) => +(a < b)),
  // The two halves of if(a, …, …).
  binary("when", (a, b) => (a ? b : a), flat, (a) => +!!a),
  binary("unless", (a, b) => (a ? 0 : a + b), flat, (a) => +!a),
  unary("sign", Math.sign),
  unary("step", (a) => (Math.sign(a) + 1) / 2),
  unary("floor", Math.floor),
  unary("ceil", Math.ceil),
  unary("not", (a) => (a ? 0 : a + 1)),
  test("<", (a, b) => a < b),
  test("<=", (a, b) => a <= b),
  test(">", (a, b) => a > b),
  test(">=", (a, b) => a >= b),
  test("==", (a, b) => a === b),
  test("!=", (a, b) => a !== b),
  test("and", (a, b) => a && b),
  test("or", (a, b) => a || b),
];

export const CODES = new Map(OPERATIONS.map(({ name }, code) => [name, code]));
