// The drawer that chooses a sweep, and says what it found.

import { html, menu, write } from "../dom.js";
import { listed, num } from "../words.js";
import { ends } from "./ends.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Range } from "../analysis/sweep.js" */

/** @param {Figure} figure @returns {Control} */
export function sweeping(figure) {
  const range = () => /** @type {Range} */ (figure.settings.sweep);
  /** @param {Partial<Range>} changed @param {object} [gesture] */
  const set = (changed, gesture) => figure.update({ sweep: { ...range(), ...changed } }, gesture);
  /** @param {string} label @param {object} values */
  const choice = (label, values) =>
    menu(
      label,
      Object.keys(values).map((name) => [name, figure.names.title(name, false)]),
    );
  const state = choice("State to draw", figure.settings.start);
  const parameter = choice("Parameter to sweep", figure.settings.parameters);
  state.addEventListener("input", () => set({ state: state.value }));
  parameter.addEventListener("input", () => {
    const { low, high, log = false } = figure.slider(parameter.value);
    set({ parameter: parameter.value, low, high, log });
  });
  const span = ends(
    "Range of the sweep",
    () => (range() ? [range().low, range().high] : []),
    ([low, high], gesture) => set({ low, high, log: range().log && low > 0 }, gesture),
    () => false,
  );
  const [findings, method] = [html("div", { role: "status" }), html("small")];
  const row = html(
    "div",
    { class: "live-row" },
    state,
    html("label", {}, "against ", parameter),
    span.element,
  );
  return {
    element: html("div", {}, row, findings, method),
    show() {
      if (!range()) return;
      [state.value, parameter.value] = [range().state, range().parameter];
      span.show();
      const { sweep } = figure.stage.diagram;
      const sign = figure.names.symbol(range().parameter);
      const events = new Set(
        sweep?.events.map(({ kind, x }) => `${kind} at ${sign} = ${num(x, 4)}`),
      );
      write(
        findings,
        !sweep
          ? ""
          : !sweep.done
            ? "Sweeping…"
            : `Found: ${listed([...events]) || (sweep.searched ? "no bifurcation of the equilibria" : "the ends of the runs")}.`,
      );
      const words = [
        "This comes from simulation and search, and can miss a state that few starts lead to. It shows no unstable cycles.",
        sweep?.searched === false &&
          "This model’s equilibria cannot be sought, so it shows only where runs end.",
        sweep?.columns.some(({ failed }) => failed) &&
          "At some values a run blew up, or could not be finished.",
        figure.result?.changes.length &&
          "The other parameters have their last values, and there are no presses or pulses.",
      ];
      write(method, words.filter(Boolean).join(" "));
    },
  };
}
