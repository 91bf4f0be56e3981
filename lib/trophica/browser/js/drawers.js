// What the toolbar's buttons open: the equations, the reader's experiment, and further settings.

import { around, bind, control } from "./controls.js";
import { button, html, menu, numberBox, write } from "./dom.js";
import { HOW, withEquations, written } from "./settings.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "./figure.js" */

const HELP =
  "A line for each state. A new name becomes a parameter. You may also write K = 3, N(0) = 1, or a " +
  "part such as eaten = a*N*P. Time is t. Functions: exp, log, sqrt, sin, cos, tanh, abs, min, max, " +
  "mod, and if(50 < t and t < 60, yes, no).";

/** @param {Figure} figure @returns {Control} */
export function editor(figure) {
  const area = html("textarea", {
    "aria-label": "Equations",
    spellcheck: "false",
    autocapitalize: "off",
    autocorrect: "off",
  });
  // On a phone the picture, and a fault that is shown there, are out of sight from here.
  const reply = html("div", { class: "live-reply", "aria-live": "polite" });
  const apply = () =>
    figure.attempt(() => {
      const settings = withEquations(figure.settings, area.value.trim());
      applied = "";
      figure.update(settings);
    });
  const fit = () => {
    area.style.height = "";
    area.style.height = `${area.scrollHeight + 22}px`;
  };
  area.addEventListener("input", fit);
  area.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) apply();
  });
  let [applied, shown] = ["", ""];
  return {
    element: html(
      "div",
      {},
      area,
      reply,
      html(
        "div",
        { class: "live-row" },
        button("Apply", apply, { class: "live-main" }),
        html("small", {}, HELP),
      ),
    ),
    show() {
      const { equations } = figure.settings;
      const now = written(figure.settings);
      // What is still being typed is left alone.
      if (applied !== equations || (now !== shown && area.value === shown)) {
        area.value = now;
        if (applied !== equations) fit();
        [applied, shown] = [equations, now];
      }
      const fault = figure.alert.textContent;
      reply.setAttribute("aria-hidden", `${!!fault}`);
      write(reply, `${fault} ${area.value === shown ? figure.remarks : ""}`.trim());
    },
  };
}

/** A press changes a parameter, and a pulse changes a state. @param {Figure} figure @returns {Control} */
export function experiment(figure) {
  const { start, parameters, tEnd } = figure.settings;
  /** @param {string} verb @param {object} values @returns {[string, string][]} */
  const options = (verb, values) =>
    Object.keys(values).map((name) => [name, `${verb}: ${figure.title(name, false)}`]);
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
  const time = numberBox("Time of the change", { value: +(0.4 * tEnd).toPrecision(2), min: 0 });
  const until = numberBox("End of the press", { placeholder: "the end", min: 0 });
  const ending = html("label", {}, "until ", until);
  const help = html(
    "small",
    {},
    "A press changes a parameter and holds it. A pulse changes a population once. Dotted lines show the run without it.",
  );
  const element = html(
    "div",
    { class: "live-row" },
    what,
    html("span", {}, how, " ", amount),
    html("label", {}, "at time ", time),
    ending,
    help,
  );
  element.addEventListener("input", () => {
    if (what.value && !(Number.isFinite(amount.valueAsNumber) && time.valueAsNumber >= 0)) return;
    const timing = {
      time: time.valueAsNumber,
      until: until.valueAsNumber >= 0 ? until.valueAsNumber : null,
    };
    const experiment = what.value
      ? { name: what.value, how: how.value, amount: amount.valueAsNumber, ...timing }
      : null;
    figure.update({ ...figure.settings, experiment });
  });
  return {
    element,
    show() {
      const now = figure.settings.experiment;
      what.value = now?.name ?? "";
      ending.hidden = Object.hasOwn(start, what.value);
      if (!now || element.contains(document.activeElement)) return;
      [how.value, amount.value, time.value, until.value] = [
        now.how,
        now.amount,
        now.time,
        now.until ?? "",
      ].map(String);
    },
  };
}

/** The run's length, the views, and every value that has no slider above. @param {Figure} figure @returns {Control} */
export function further(figure) {
  const { start, parameters } = figure.settings;
  const length = numberBox("Length of the run", { min: 0 });
  const showLength = bind(
    length,
    () => figure.settings.tEnd,
    (tEnd) => figure.update({ ...figure.settings, tEnd }),
    (value) => value > 0,
  );
  const log = html("input", { type: "checkbox" });
  log.addEventListener("input", () => figure.update({ ...figure.settings, log: log.checked }));

  const states = Object.keys(start);
  /** @type {[string, string][]} */
  const pairs = states.flatMap((x) =>
    states
      .filter((y) => y !== x)
      .map(
        (y) =>
          /** @type {[string, string]} */ ([
            `${x},${y}`,
            `${figure.words(y)} against ${figure.words(x)}`,
          ]),
      ),
  );
  const plane = menu("Phase plane", [["", "none"], ...pairs]);
  plane.addEventListener("input", () =>
    figure.update({ ...figure.settings, plane: plane.value ? plane.value.split(",") : null }),
  );

  const offered = figure.sliders
    .filter((slider) => (slider.change ?? null) === null)
    .map(({ name }) => name);
  const rest = [...Object.entries(start), ...Object.entries(parameters)]
    .filter(([name]) => !offered.includes(name))
    .map(([name, value]) => control(figure, around(name, value)));
  const views = html(
    "div",
    { class: "live-row" },
    html("label", {}, "Run until ", length),
    html("label", {}, log, " Logarithmic axes"),
    html("label", { hidden: !pairs.length }, "Phase plane ", plane),
  );
  const settling = html(
    "small",
    {},
    "The model runs from these starts until it has settled, and time 0 comes after that.",
  );
  return {
    element: html("div", {}, views, ...rest.map(({ element }) => element), settling),
    show() {
      showLength();
      log.checked = figure.settings.log;
      plane.value = `${figure.settings.plane ?? ""}`;
      settling.hidden = !figure.settings.settle;
      for (const each of rest) each.show();
    },
  };
}
