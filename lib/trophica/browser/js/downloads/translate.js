// What the scripts for R and for Python share: formulas in another language, and a run's changes.

import { CODES, OPERATIONS } from "../language/operations.js";
import { PI, parseFormula } from "../language/parse.js";
import { acting } from "../solver/changes.js";

/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Formula } from "../language/parse.js" */
/**
 * @typedef {object} Language
 * @property {Record<string, string>} forms Each operation that is not a plain call, with $0, $1 and $2 for its arguments.
 * @property {string} prefix Of a plain call.
 * @property {string} pi
 * @property {string} number A condition $0 as 0 or 1.
 * @property {string} truth A number $0 as a condition.
 */
/** @typedef {{text: string, binds: number, logical: boolean}} Part */

/** How tightly each sign binds. Anything else is a call, and binds tightest. @type {Record<string, number | undefined>} */
const BINDS = { "+": 2, "-": 2, "*": 3, "/": 3, negate: 4, "^": 5 };
const TIGHTEST = 6;
const LOGICAL = ["<", "<=", ">", ">=", "==", "!=", "and", "or", "not"];

/** @param {string} form @param {string[]} parts */
const filled = (form, parts) => form.replace(/\$(\d)/g, (_, k) => parts[k]);

/** @param {Formula} formula @param {Language} language @param {(name: string) => string | undefined} named Undefined for π. */
export function translated(formula, language, named) {
  /** @param {Part} part @param {boolean} logical @returns {Part} */
  const cast = (part, logical) =>
    part.logical === logical
      ? part
      : {
          text: filled(logical ? language.truth : language.number, [part.text]),
          binds: TIGHTEST,
          logical,
        };
  /** @type {Part[]} */
  const stack = [];
  for (const { op, text, value } of formula) {
    if (op === "number" || op === "name") {
      const word =
        op === "number" ? `${value}` : (named(text) ?? (PI.includes(text) ? language.pi : text));
      stack.push({ text: word, binds: TIGHTEST, logical: false });
      continue;
    }
    const arity = op === "if" ? 3 : OPERATIONS[CODES.get(op) ?? 0].arity;
    const form = language.forms[op] ?? (BINDS[op] || LOGICAL.includes(op) ? `$0 ${op} $1` : null);
    const infix = !!form && !/^[\w.]+\(/.test(form);
    const binds = BINDS[op] ?? (infix ? 1 : TIGHTEST);
    const parts = stack.splice(-arity).map((given, k) => {
      const part = cast(given, ["and", "or", "not"].includes(op) || (op === "if" && !k));
      const tight = op === "^" || op === "mod" || op === "not" || op === "step";
      const loose = part.binds < (tight ? TIGHTEST : binds + +(k > 0 || binds === 1));
      return infix && loose ? `(${part.text})` : part.text;
    });
    const call = `${language.prefix}${op}(${parts.join(", ")})`;
    stack.push({ text: form ? filled(form, parts) : call, binds, logical: LOGICAL.includes(op) });
  }
  return cast(stack[0], false).text;
}

/**
 * A name in the script for each of the model's, and `spare` to make others that clash with none.
 * @param {Outcome} result @param {(name: string) => string} legal @param {string[]} reserved
 */
export function renamed({ tape }, legal, reserved) {
  const { states, parameters, terms } = tape.system;
  const own = [...states, ...parameters, ...terms.keys()];
  const fits = own.filter((name) => legal(name) === name && !reserved.includes(name));
  const taken = new Set([...reserved, ...fits]);
  /** @param {string} wish */
  const spare = (wish) => {
    let name = legal(wish);
    while (taken.has(name)) name += "_";
    taken.add(name);
    return name;
  };
  return {
    names: new Map(own.map((name) => [name, fits.includes(name) ? name : spare(name)])),
    spare,
  };
}

/** Digits that were typed as subscripts, as plain ones. @param {string} name */
export const levelled = (name) => name.normalize("NFKC");

/** One line of a comment. @param {string} text */
export const remark = (text) => `# ${text.replace(/[\p{C}\p{Z}]+/gu, " ")}`;

/** What each change sets its names to: a parameter's number, or a formula of the state just before. @param {Outcome} result */
export function timetable({ course, changes, settings }) {
  return course.segments.slice(1).map(({ time, parameters }) => {
    const names = new Set(changes.filter((change) => change.time === time).map(({ name }) => name));
    const sets = [...names].map((name) => {
      const text = Object.hasOwn(parameters, name)
        ? `${+parameters[name].toPrecision(15)}`
        : acting(settings, name, time).reduce((text, each) => {
            if ("to" in each) return `${each.to}`;
            return each.how === "set to"
              ? `${each.amount}`
              : `(${text}) ${each.how === "add" ? "+" : "*"} ${each.amount}`;
          }, name);
      return { name, formula: parseFormula(text) };
    });
    return { time, sets };
  });
}
