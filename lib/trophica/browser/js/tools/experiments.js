// The reader's presses and pulses. A press changes a parameter, and a pulse changes a state.

import { button, html, menu, numberBox } from "../dom.js";
import { HOW } from "../solver/changes.js";
import { MOST } from "../state/settings.js";

/** @import { Experiment } from "../solver/changes.js" */
/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */

const HELP =
  "A press changes a parameter and holds it. A pulse changes a population once. Dotted lines show " +
  "the run without any of them.";

/** The row of the experiment at `k`, which is blank if there is none yet. @param {Figure} figure @param {number} k @returns {Control} */
function row(figure, k) {
  const { start, parameters, tEnd } = figure.settings;
  /** @param {string} verb @param {object} values @returns {[string, string][]} */
  const options = (verb, values) =>
    Object.keys(values).map((name) => [name, `${verb}: ${figure.names.title(name, false)}`]);
  const what = menu("What to change", [
    ["", "Choose what to change"],
    ...options("Press", parameters),
    ...options("Pulse", start),
  ]);
  const how = menu(
    "How to change it",
    HOW.map((words) => [words, words]),
  );
  const amount = numberBox("Amount", { value: 0.5 });
  const later = +(tEnd * (1 - 0.6 / 1.5 ** k)).toPrecision(2);
  const time = numberBox("Time of the change", { value: later, min: 0 });
  const until = numberBox("End of the press", { placeholder: "the end", min: 0 });
  const ending = html("label", {}, "until ", until);
  const parts = [
    what,
    html("span", {}, how, " ", amount),
    html("label", {}, "at time ", time),
    ending,
  ];
  const element = html("div", { class: "live-row live-experiment" }, ...parts);
  let gesture = {};
  element.addEventListener("change", () => {
    gesture = {};
  });
  element.addEventListener("input", () => {
    if (what.value && !(Number.isFinite(amount.valueAsNumber) && time.valueAsNumber >= 0)) return;
    /** @type {Experiment} */
    const made = {
      ...{ name: what.value, how: how.value, amount: amount.valueAsNumber },
      ...{ time: time.valueAsNumber, until: until.valueAsNumber >= 0 ? until.valueAsNumber : null },
    };
    const experiments = [...figure.settings.experiments];
    experiments.splice(k, 1, ...(what.value ? [made] : []));
    figure.update({ experiments }, gesture);
  });
  // A box that was left empty goes back to the value that is being solved.
  element.addEventListener("focusout", () => show(true));
  const show = (all = false) => {
    const now = figure.settings.experiments[k];
    what.value = now?.name ?? "";
    ending.hidden = Object.hasOwn(start, what.value);
    if (!now) return;
    how.value = now.how;
    [now.amount, now.time, now.until ?? ""].forEach((value, at) => {
      const box = [amount, time, until][at];
      if (all || box !== document.activeElement) box.value = `${value}`;
    });
  };
  return { element, show };
}

/** @param {Figure} figure @returns {Control} */
export function experiments(figure) {
  /** @type {Control[]} */
  const rows = [];
  const list = html("div");
  /** The place of a blank row that the reader has asked for. */
  let blank = 0;
  const another = button("Add another", () => {
    blank = figure.settings.experiments.length;
    show();
    list.lastElementChild?.querySelector("select")?.focus();
  });
  const show = () => {
    const { length } = figure.settings.experiments;
    if (blank !== length) blank = 0;
    const count = Math.max(length, blank + 1);
    while (rows.length < count) rows.push(row(figure, rows.length));
    for (const extra of rows.splice(count)) extra.element.remove();
    for (const each of rows) {
      if (!each.element.parentNode) list.append(each.element);
      each.show();
    }
    another.hidden = count > length || length >= MOST.changes;
  };
  const help = html("div", { class: "live-row" }, another, html("small", {}, HELP));
  return { element: html("div", {}, list, help), show };
}
