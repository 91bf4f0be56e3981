// What a game shows: the counts, the steps in their order, and the explanation.

import { html } from "../../browser/js/dom.js";
import { capital } from "../../browser/js/words.js";

/** @import { Step } from "../js/format.js" */
/** @import { Mechanism, Tally } from "./chain.js" */

/** @param {number[]} counts */
const total = (counts) => counts.reduce((sum, count) => sum + count, 0);
/** @param {Tally} tally */
const ratio = ({ controls, treated }) => (total(treated) / total(controls)).toFixed(2);

/** @param {string} caption @param {string[]} heads @param {string[][]} rows */
function table(caption, heads, rows) {
  const head = html("tr", {}, ...heads.map((words) => html("th", { scope: "col" }, words)));
  const body = rows.map(([name, ...cells]) =>
    html("tr", {}, html("th", { scope: "row" }, name), ...cells.map((x) => html("td", {}, x))),
  );
  const parts = [html("thead", {}, head), html("tbody", {}, ...body)];
  return html("table", {}, html("caption", {}, caption), ...parts);
}

/** A table for each experiment that has been run. @param {Tally[]} tallies */
export function fieldNotes(tallies) {
  const run = tallies.filter((x) => x.treated.length);
  return [...new Set(run.map((x) => x.experiment))].map((experiment) => {
    const rows = run
      .filter((x) => x.experiment === experiment)
      .map((x) => [x.what, x.controls.join(", "), x.treated.join(", "), ratio(x)]);
    return table(capital(experiment), ["Count", "Control", "Treated", "Ratio"], rows);
  });
}

/** Everything that was done, in its order. @param {Step[]} steps */
export function journal(steps) {
  let [runs, answered] = [0, false];
  const lines = steps.map(([kind, text]) => {
    if (kind === "run") return [`Run ${++runs}: `, text];
    if (kind === "note") return [`Reasoning${answered ? ", after seeing the answer" : ""}: `, text];
    answered = true;
    return [
      `Answer, ${runs ? `after ${runs} run${runs > 1 ? "s" : ""}` : "a guess before any run"}: `,
      text,
    ];
  });
  const items = lines.map(([label, text]) => html("li", {}, html("b", {}, label), text));
  return html("ol", { class: "journal", "aria-label": "What was done, in order" }, ...items);
}

/** @param {Mechanism} hidden @param {string} named @param {Tally[]} tallies */
export function explanation(hidden, named, tallies) {
  const verdict = named === hidden.name ? "Right." : `No, not ${named}.`;
  const rows = hidden.telling
    .map((i) => tallies[i])
    .map((x) => [
      `${capital(x.experiment)}: ${x.what}`,
      x.truth.toFixed(2),
      x.treated.length ? ratio(x) : "not measured",
    ]);
  return [
    html("p", {}, html("b", {}, `${verdict} The answer is ${hidden.name}. `), hidden.clue),
    table("What gives it away", ["Count", "True ratio", "Measured"], rows),
  ];
}
