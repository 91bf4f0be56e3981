// The present run as a script for trophica.

import { namesIn } from "../language/parse.js";
import { levelled, remark, renamed, timetable, translated } from "./translate.js";

/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Formula } from "../language/parse.js" */

const RESERVED = (
  "False None True and as assert async await break class continue def del elif else except finally " +
  "for from global if import in is lambda nonlocal not or pass raise return try while with yield " +
  "sympy __debug__"
).split(" ");

/** @type {import("./translate.js").Language} */
// biome-ignore format: a table
const PYTHON = {
  prefix: "sympy.", pi: "sympy.pi",
  number: "sympy.Piecewise((1, $0), (0, True))", truth: "sympy.Ne($0, 0)",
  forms: {
    negate: "-$0", "^": "$0**$1", abs: "sympy.Abs($0)", ceil: "sympy.ceiling($0)",
    min: "sympy.Min($0, $1)", max: "sympy.Max($0, $1)", mod: "sympy.Mod($0, $1)",
    step: "sympy.Heaviside($0)", if: "sympy.Piecewise(($1, $0), ($2, True))",
    "==": "sympy.Eq($0, $1)", "!=": "sympy.Ne($0, $1)",
    and: "sympy.And($0, $1)", or: "sympy.Or($0, $1)", not: "sympy.Not($0)",
  },
};

/** @param {Outcome} result @param {string} title @param {boolean} log Whether to plot on a logarithmic axis. */
export function pythonScript(result, title, log) {
  const { tape, states, settings } = result;
  const { terms, rates, parameters } = tape.system;
  const { names, spare } = renamed(result, levelled, RESERVED);
  const key = (/** @type {string} */ name) => JSON.stringify(names.get(name));
  const code = (/** @type {Formula} */ formula) =>
    translated(formula, PYTHON, (name) => names.get(name));
  /** @param {Record<string, number>} values */
  const mapping = (values) =>
    `{${states.flatMap((name) => (Object.hasOwn(values, name) ? `${key(name)}: ${values[name]}` : [])).join(", ")}}`;

  const timed = !names.has("t") && [...rates, ...terms.values()].flatMap(namesIn).includes("t");
  const keywords = [
    ...(timed ? ["t"] : []),
    ...parameters.map((name) => `${names.get(name)}=${settings.parameters[name]}`),
  ];
  const signature = [
    ...states.map((name) => names.get(name)),
    ...(keywords.length ? ["*", ...keywords] : []),
  ];
  const changed = states.map((name) => spare(`d${name}`));
  const body = [
    ...[...terms].map(([name, formula]) => `${names.get(name)} = ${code(formula)}`),
    ...rates.map((formula, i) => `${changed[i]} = ${code(formula)}`),
    `return ${changed.join(", ")}`,
  ];
  const changes = timetable(result).map(({ time, sets }) => {
    const now = (/** @type {string} */ name) =>
      names.has(name) ? `now[${key(name)}]` : name === "t" ? `${time}` : undefined;
    const entries = sets.map(({ name, formula }) => {
      const text = translated(formula, PYTHON, now);
      return `${key(name)}: ${Number.isNaN(+text) ? "lambda now: " : ""}${text}`;
    });
    return `    ${time}: {${entries.join(", ")}},`;
  });
  const below = settings.extinctBelow;
  const threshold =
    below === null || below === 0
      ? ""
      : `, extinct_below=${typeof below === "number" ? below : mapping(below)}`;
  const lines = [
    "",
    "@model",
    `def equations(${signature.join(", ")}):`,
    ...body.map((line) => `    ${line}`),
    "",
    "",
    `start = ${mapping(settings.start)}`,
    ...(settings.settle
      ? [
          `start = simulate(equations, start, ${settings.settle}${threshold}).iloc[-1]  # It settles first.`,
        ]
      : []),
    ...(changes.length ? ["changes = {", ...changes, "}"] : []),
    `run = simulate(equations, start, ${settings.tEnd}${threshold}${changes.length ? ", changes=changes" : ""})`,
    "",
    `run.plot(xlabel="Time", ylabel="Abundance"${log ? ", logy=True" : ""})`,
    "plt.show()",
  ];
  const imports = [
    "import matplotlib.pyplot as plt",
    ...(lines.some((line) => line.includes("sympy.")) ? ["import sympy"] : []),
  ];
  return [
    remark(`From a live figure of trophica: ${title}`),
    ...imports,
    "",
    "from trophica import model, simulate",
    "",
    ...lines,
    "",
  ].join("\n");
}
