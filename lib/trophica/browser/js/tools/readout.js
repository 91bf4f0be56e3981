// What happened, in words: the effect of a press or pulse on each level, and any loss.

import { look } from "../panels/frame.js";
import { peak } from "../solver/outcome.js";
import { capital, num } from "../words.js";

/** @import { Mark } from "../dom.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Course } from "../solver/recorder.js" */

/** A level that moves by more than this share of its peak in the last tenth of a run has not settled. */
const SETTLED = 0.01;

/** @param {Course} course @param {number} i */
function moving({ columns, rows }, i) {
  const late = columns[i].slice(rows[Math.floor(0.9 * rows.length)]);
  return Math.max(...late) - Math.min(...late) > SETTLED * peak(columns[i]);
}

/** @param {number} without @param {number} after */
function effect(without, after) {
  const percent = 100 * (after / without - 1);
  if (without === after || Math.abs(percent) < 0.05) return "no change";
  if (!(without > 0 && Math.abs(percent) < 1e4)) return `${num(without)} → ${num(after)}`;
  return `${percent > 0 ? "+" : ""}${num(+percent.toFixed(1))}%`;
}

/** @param {Figure} figure @param {Outcome} result @returns {Mark[]} */
export function readout(figure, { course, control, names, settings }) {
  const time = figure.names.symbol("t");
  /** @type {(Mark | string)[]} */
  const parts = [];
  if (control) {
    const columns = figure.shown.map((name) => names.indexOf(name));
    const unsettled = columns.some((i) => moving(course, i) || moving(control, i));
    parts.push(
      `Against a run without the ${settings.experiments.length > 1 ? "changes" : "change"}, at ${time} = ${num(settings.tEnd)}${unsettled ? " (not yet at rest)" : ""}: `,
    );
    columns.forEach((i, k) => {
      const [without, after] = [control, course].map((run) => run.columns[i][run.times.length - 1]);
      const words = `${figure.names.words(names[i])} ${effect(without, after)}`;
      parts.push(
        ["b", look("", figure.names.colour(names[i])), words],
        k < columns.length - 1 ? ", " : ". ",
      );
    });
  }
  /** @param {string} name */
  const subject = (name) => capital(figure.names.words(name, "")) || figure.names.symbol(name);
  for (const [name, when] of course.extinct)
    parts.push(`${subject(name)}: lost at ${time} = ${num(when)}. `);
  const { negative } = course;
  if (negative)
    parts.push(`${subject(negative.name)} turned negative at ${time} = ${num(negative.time)}.`);
  return parts.map((part) => (typeof part === "string" ? ["span", {}, part] : part));
}
