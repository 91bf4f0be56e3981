// The present run as a script for R's deSolve.

import { TINY } from "../language/tape.js";
import { INTERVALS } from "../solver/recorder.js";
import { own } from "../state/settings.js";
import { spelled } from "../words.js";
import { levelled, remark, renamed, timetable, translated } from "./translate.js";

/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Formula } from "../language/parse.js" */

// T, c and gamma need no care: within `with` the model's values come first, and a call skips them.
const RESERVED = (
  "if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_ " +
  "NA_character_ NA_complex_ recursive time"
).split(" ");

/** @type {import("./translate.js").Language} */
// biome-ignore format: a table
const R = {
  prefix: "", pi: "base::pi", number: "as.numeric($0)", truth: "($0 != 0)",
  forms: {
    negate: "-$0", "^": "$0^$1", ceil: "ceiling($0)", mod: "$0 %% $1", step: "(sign($0) + 1) / 2",
    if: "ifelse($0, $1, $2)", and: "$0 & $1", or: "$0 | $1", not: "!$0",
  },
};

/** Plain letters, since what R takes for a letter depends on the locale. @param {string} name */
const legal = (name) => spelled(levelled(name)).replace(/\W/g, "x").replace(/^_/, "x_");

/** Stops at each change, and takes up the run again. */
const advancing = (/** @type {string} */ solve) => [
  "# Runs on from one time to another, and adds the rows before the second.",
  "advance <- function(from, to) {",
  "  rows <- times[times >= from & times < to]",
  `  part <- ${solve}`,
  "  run <<- rbind(run, part[match(rows, part[, 1]), , drop = FALSE])",
  "  state[] <<- part[nrow(part), -1]",
  "}",
];

/** @param {Outcome} result @param {string} title @param {boolean} log Whether to plot on a logarithmic axis. */
export function rScript(result, title, log) {
  const { tape, states, settings, course } = result;
  const { terms, rates, parameters } = tape.system;
  const { names, spare } = renamed(result, legal, RESERVED);
  const code = (/** @type {Formula} */ formula) =>
    translated(formula, R, (name) => names.get(name));
  /** @param {string[]} keys @param {(name: string) => unknown} value */
  const vector = (keys, value) =>
    `c(${keys.map((name) => `${names.get(name)} = ${value(name)}`).join(", ")})`;
  const changed = states.map((name) => spare(`d${name}`));
  const within = "with(as.list(c(state, parameters)),";

  const below = settings.extinctBelow;
  const level = (/** @type {string} */ name) =>
    typeof below === "number" ? below : own(below ?? {}, name);
  // Only a run that reaches a threshold, or has a population at zero, needs the words for that.
  const losing = course.lost || (!!below && settings.settle > 0);
  const closed = tape.closed();
  const absent = states.filter((_, i) => closed[i] && course.columns[i].includes(0));
  const guarded = losing || absent.length > 0;
  const held = states.filter((name, i) => closed[i] || (below instanceof Object && level(name)));
  const rate = [
    "rates <- function(t, state, parameters) {",
    ...(guarded
      ? [
          "  # A population that is gone stays gone. Terms such as N/P take their limit there.",
          `  gone <- state == 0 & ${states.map((name) => held.includes(name)).every(Boolean) ? "TRUE" : `c(${states.map((name) => (held.includes(name) ? "TRUE" : "FALSE")).join(", ")})`}`.replace(
            / & TRUE$/,
            "",
          ),
          `  state[gone] <- ${TINY}`,
        ]
      : []),
    `  ${within} {`,
    ...[...terms].map(([name, formula]) => `    ${names.get(name)} <- ${code(formula)}`),
    ...rates.map((formula, i) => `    ${changed[i]} <- ${code(formula)}`),
    `    list(c(${changed.join(", ")}))`,
    guarded ? "  })[[1]] -> change" : "  })",
    ...(guarded ? ["  list(ifelse(gone, 0, change))"] : []),
    "}",
  ];
  const loss = [
    "# A population that falls to its threshold is lost.",
    `threshold <- ${vector(states, (name) => level(name) || "-1e300")}`,
    "margin <- function(t, state, parameters) state - threshold",
    "lose <- function(t, state, parameters) {",
    "  low <- state < threshold * (1 + 1e-6)",
    ...(typeof below === "number"
      ? [
          "  low <- low & !(rates(t, replace(state, low, 0), parameters)[[1]] > 0)  # Unless it is fed.",
        ]
      : []),
    "  replace(state, low, 0)",
    "}",
    "",
  ];
  const brief = tape.usesTime || tape.switches.length;
  const options = `rtol = 1e-10, atol = ${absoluteTolerance(result)}, maxsteps = 1e6${brief ? `, hmax = ${settings.tEnd / INTERVALS}` : ""}`;
  const events = losing ? ",\n      rootfun = margin, events = list(func = lose, root = TRUE)" : "";
  /** @param {string} times */
  const solve = (times) =>
    `ode(${losing ? "lose(0, state, parameters)" : "state"}, ${times}, rates, parameters, ${options}${events})`;

  const steps = [];
  let from = 0;
  for (const { time, sets } of timetable(result)) {
    if (time > from) steps.push(`advance(${from}, ${time})`);
    from = time;
    const pulses = sets.filter(({ name }) => states.includes(name));
    const presses = sets.filter((set) => !pulses.includes(set));
    const now = (/** @type {string} */ name) =>
      names.get(name) ?? (name === "t" ? `${time}` : undefined);
    const keys = pulses.map(({ name }) => `"${names.get(name)}"`).join(", ");
    const values = pulses.map(({ formula }) => translated(formula, R, now)).join(", ");
    if (pulses.length) steps.push(`state[c(${keys})] <- ${within} c(${values}))`);
    steps.push(
      ...presses.map(({ name, formula }) => `parameters["${names.get(name)}"] <- ${code(formula)}`),
    );
  }
  if (from < settings.tEnd) steps.push(`advance(${from}, ${settings.tEnd})`);
  const run =
    course.segments.length > 1
      ? [
          "run <- NULL",
          ...advancing(solve("unique(c(from, rows, to))")),
          ...steps,
          `run <- rbind(run, c(${settings.tEnd}, state))`,
        ]
      : [`run <- ${solve("times")}`];
  return [
    remark(`From a live figure of trophica: ${spelled(title).replace(/[^ -~]/g, "-")}`),
    'library(deSolve)  # install.packages("deSolve") gets it.',
    "",
    ...rate,
    "",
    ...(losing ? loss : []),
    `parameters <- ${parameters.length ? vector(parameters, (name) => settings.parameters[name]) : "numeric()"}`,
    `state <- ${vector(states, (name) => settings.start[name])}`,
    ...(settings.settle
      ? ["# It settles first.", `state[] <- tail(${solve(`c(0, ${settings.settle})`)}, 1)[, -1]`]
      : []),
    `times <- signif(seq(0, ${settings.tEnd}, length.out = ${INTERVALS + 1}), 14)`,
    ...run,
    "run <- as.data.frame(run)",
    "",
    `matplot(run[, 1], run[, -1], type = "l", lty = 1, col = 1:${states.length}, ${log ? 'log = "y", ' : ""}xlab = "Time", ylab = "Abundance")`,
    `legend("topright", names(state), lty = 1, col = 1:${states.length}, bty = "n")`,
    "",
  ].join("\n");
}

/** An absolute tolerance beneath the deepest trough. @param {Outcome} result */
function absoluteTolerance({ course, tape }) {
  const sizes = course.columns
    .slice(0, tape.n)
    .flatMap((column) => column.filter(Boolean).map(Math.abs));
  const least = sizes.reduce((a, b) => Math.min(a, b), 1);
  return `1e${Math.max(-100, Math.floor(Math.log10(least)) - 10)}`;
}
