// The present run as a script for R's deSolve.

import { TINY } from "../language/tape.js";
import { INTERVALS } from "../solver/recorder.js";
import { own } from "../state/settings.js";
import { spelled } from "../words.js";
import { levelled, remark, renamed, timetable, translated } from "./translate.js";

/** @import { Outcome } from "../solver/outcome.js" */
/** @typedef {ReturnType<typeof renamed>} Renamed */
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

const WITHIN = "with(as.list(c(state, parameters)),";

/** @param {Renamed} renaming @param {string[]} keys @param {(name: string) => unknown} value */
const vector = ({ names }, keys, value) =>
  keys.length
    ? `c(${keys.map((name) => `${names.get(name)} = ${value(name)}`).join(", ")})`
    : "numeric()";

/** Whether the script needs thresholds. A run that reaches none is the same without. @param {Outcome} result */
const loses = ({ course, settings }) =>
  course.lost || (!!settings.extinctBelow && settings.settle > 0);

/** @param {Outcome} result @param {Renamed} renaming */
function rateFunction(result, renaming) {
  const { tape, states, course } = result;
  const { names, spare } = renaming;
  const code = (/** @type {Formula} */ formula) =>
    translated(formula, R, (name) => names.get(name));
  const changes = states.map((name) => spare(`d${name}`));
  const body = [
    ...[...tape.system.terms].map(
      ([name, formula]) => `    ${names.get(name)} <- ${code(formula)}`,
    ),
    ...tape.system.rates.map((formula, i) => `    ${changes[i]} <- ${code(formula)}`),
  ];
  const closed = tape.closed();
  const absent = states.some((_, i) => closed[i] && course.columns[i].includes(0));
  const head = "rates <- function(t, state, parameters) {";
  if (!absent && !loses(result))
    return [head, `  ${WITHIN} {`, ...body, `    list(c(${changes.join(", ")}))`, "  })", "}"];
  const stays = (/** @type {string} */ name) =>
    closed[states.indexOf(name)] || course.extinct.has(name) ? "TRUE" : "FALSE";
  return [
    head,
    "  # A population that is gone stays gone. Terms such as N/P take their limit there.",
    `  gone <- state == 0 & ${vector(renaming, states, stays)}`,
    `  state[gone] <- ${TINY}`,
    `  change <- ${WITHIN} {`,
    ...[...body, `    c(${changes.join(", ")})`, "  })", "  list(ifelse(gone, 0, change))", "}"],
  ];
}

/** deSolve's root function and event for extinction. @param {Outcome} result @param {Renamed} renaming */
function extinction({ states, settings: { extinctBelow: below } }, renaming) {
  const level = (/** @type {string} */ name) =>
    typeof below === "number" ? below : own(below ?? {}, name);
  const fed = "rates(t, replace(state, low, 0), parameters)[[1]] > 0";
  return [
    "# A population that falls to its threshold is lost.",
    `threshold <- ${vector(renaming, states, (name) => level(name) || "-1e300")}`,
    "margin <- function(t, state, parameters) state - threshold",
    "lose <- function(t, state, parameters) {",
    "  low <- state < threshold * (1 + 1e-6)",
    ...(typeof below === "number" ? [`  low <- low & !(${fed})  # Unless it is fed.`] : []),
    ...["  replace(state, low, 0)", "}", ""],
  ];
}

/** The call that solves the model at the `times`. @param {Outcome} result @param {string} times */
function ode(result, times) {
  const { tape, course, settings } = result;
  const sizes = course.columns.slice(0, tape.n).flat().filter(Boolean).map(Math.abs);
  const trough = Math.floor(Math.log10(sizes.reduce((a, b) => Math.min(a, b), 1)));
  const options = [
    // The absolute tolerance lies beneath the deepest trough.
    `rtol = 1e-10, atol = 1e${Math.max(-100, trough - 10)}, maxsteps = 1e6`,
    ...(tape.usesTime || tape.switches.length ? [`hmax = ${settings.tEnd / INTERVALS}`] : []),
    ...(loses(result) ? ["rootfun = margin, events = list(func = lose, root = TRUE)"] : []),
  ];
  const state = loses(result) ? "lose(0, state, parameters)" : "state";
  return `ode(${state}, ${times}, rates, parameters,\n    ${options.join(", ")})`;
}

/** A run that stops at each change, and goes on from there. @param {Outcome} result @param {Renamed} renaming */
function inSegments(result, { names }) {
  const { tEnd } = result.settings;
  const lines = [
    "run <- NULL",
    "# Runs on from one time to another, and adds the rows before the second.",
    "advance <- function(from, to) {",
    "  rows <- times[times >= from & times < to]",
    `  part <- ${ode(result, "unique(c(from, rows, to))")}`,
    "  run <<- rbind(run, part[match(rows, part[, 1]), , drop = FALSE])",
    "  state[] <<- part[nrow(part), -1]",
    "}",
  ];
  let from = 0;
  for (const { time, sets } of timetable(result)) {
    if (time > from) lines.push(`advance(${from}, ${time})`);
    from = time;
    /** @param {{formula: Formula}} set */
    const code = ({ formula }) =>
      translated(formula, R, (name) => names.get(name) ?? (name === "t" ? `${time}` : undefined));
    const pulses = sets.filter(({ name }) => result.states.includes(name));
    const keys = pulses.map(({ name }) => `"${names.get(name)}"`).join(", ");
    if (keys) lines.push(`state[c(${keys})] <- ${WITHIN} c(${pulses.map(code).join(", ")}))`);
    for (const set of sets)
      if (!pulses.includes(set)) lines.push(`parameters["${names.get(set.name)}"] <- ${code(set)}`);
  }
  if (from < tEnd) lines.push(`advance(${from}, ${tEnd})`);
  return [...lines, `run <- rbind(run, c(${tEnd}, state))`];
}

/** @param {Outcome} result @param {string} title @param {boolean} log Whether to plot on a logarithmic axis. */
export function rScript(result, title, log) {
  const { states, settings, changes } = result;
  const { parameters, start, settle, tEnd } = settings;
  const renaming = renamed(result, legal, RESERVED);
  const look = `lty = 1, col = 1:${states.length}`;
  return [
    remark(`From a live figure of trophica: ${spelled(title).replace(/[^ -~]/g, "-")}`),
    'library(deSolve)  # install.packages("deSolve") gets it.',
    "",
    ...rateFunction(result, renaming),
    "",
    ...(loses(result) ? extinction(result, renaming) : []),
    `parameters <- ${vector(renaming, Object.keys(parameters), (name) => parameters[name])}`,
    `state <- ${vector(renaming, states, (name) => start[name])}`,
    ...(settle
      ? ["# It settles first.", `state[] <- tail(${ode(result, `c(0, ${settle})`)}, 1)[, -1]`]
      : []),
    `times <- signif(seq(0, ${tEnd}, length.out = ${INTERVALS + 1}), 14)`,
    ...(changes.length ? inSegments(result, renaming) : [`run <- ${ode(result, "times")}`]),
    "run <- as.data.frame(run)",
    "",
    `matplot(run[, 1], run[, -1], type = "l", ${look}, ${log ? 'log = "y", ' : ""}xlab = "Time", ylab = "Abundance")`,
    `legend("topright", names(state), ${look}, bty = "n")`,
    "",
  ].join("\n");
}
