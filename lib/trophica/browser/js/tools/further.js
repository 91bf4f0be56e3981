// The drawers for the sweep, the axes, and the values that have no slider.

import { button, checkbox, html, menu, numberBox, write } from "../dom.js";
import { Axis } from "../panels/axis.js";
import { extent } from "../solver/outcome.js";
import { isSpan } from "../state/checked.js";
import { MOST, recipeOf } from "../state/settings.js";
import { listed, num } from "../words.js";
import { around, bind, control } from "./controls.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Recipe } from "../state/settings.js" */
/** @import { Range } from "../analysis/sweep.js" */

/** Shares of the two axes, from which runs start round the edge of a plane. */
// biome-ignore format: a table
const RING = [[0.06, 0.35], [0.1, 0.9], [0.5, 0.95], [0.95, 0.9], [0.95, 0.4], [0.85, 0.06], [0.4, 0.05], [0.04, 0.08]];

/** @param {Figure} figure @param {Recipe[]} runs */
export const keep = (figure, runs) =>
  figure.update({ kept: [...figure.settings.kept, ...runs].slice(0, MOST.kept) });

/** Starts spread over the phase plane or line, or else over the first two states. @param {Figure} figure */
function manyStarts({ result, settings, stage }) {
  if (!result) return [];
  const pair = settings.plane ?? result.states.slice(0, 2);
  const offered = stage.visible.flatMap(({ offered }) => offered);
  const { sizes } = extent(result);
  return RING.map((shares, k) => {
    const start = { ...result.start };
    pair.forEach((name, at) => {
      const drawn = offered.find((each) => each.name === `plane ${name}`)?.axis;
      const axis = drawn ?? new Axis([0, 1.5 * sizes[result.states.indexOf(name)]], false);
      start[name] = axis.picked(
        pair.length > 1 ? 0.8 * shares[at] : (0.8 * (k + 0.4)) / RING.length,
      );
    });
    return { ...recipeOf(settings), start, settle: 0 };
  });
}

/**
 * Two boxes for the ends of a range.
 * @param {string} title @param {() => number[]} read
 * @param {(ends: number[], gesture: object) => void} set @param {() => boolean} log
 */
function ends(title, read, set, log) {
  const boxes = ["from", "to"].map((word) => numberBox(`${title}: ${word}`));
  const typed = () => boxes.map((box) => box.valueAsNumber);
  const valid = () => isSpan(typed()) && (typed()[0] > 0 || !log());
  const element = html("span", {}, "from ", boxes[0], " to ", boxes[1]);
  let gesture = {};
  // One end may pass the other on the way to a new range, so both stand until the reader leaves them.
  element.addEventListener("input", () => {
    for (const box of boxes) box.ariaInvalid = `${!valid()}`;
    if (valid()) set(typed(), gesture);
  });
  const restore = () => {
    gesture = {};
    read().forEach((value, k) => {
      [boxes[k].value, boxes[k].ariaInvalid] = [`${+value.toPrecision(12)}`, "false"];
    });
  };
  element.addEventListener("focusout", (event) => {
    if (!element.contains(/** @type {Node | null} */ (event.relatedTarget))) restore();
  });
  return { element, show: () => element.contains(document.activeElement) || restore() };
}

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

/** The run's length, the views, and each axis's limits. @param {Figure} figure @returns {Control} */
export function axes(figure) {
  const { names } = figure;
  const length = numberBox("Length of the run", { min: 0 });
  const showLength = bind(
    length,
    () => figure.settings.tEnd,
    (tEnd, gesture) => figure.update({ tEnd }, gesture),
    (value) => value > 0,
  );
  const log = checkbox("Logarithmic axes", (log) => figure.update({ log }));
  const relative = checkbox("Divide by the start", (relative) => figure.update({ relative }));
  const states = Object.keys(figure.settings.start);
  /** @type {[string, string][]} */
  const pairs = states.length > 1 ? [] : [[states[0], names.words(states[0])]];
  for (const x of states) {
    for (const y of states)
      if (y !== x) pairs.push([`${x},${y}`, `${names.words(y)} against ${names.words(x)}`]);
  }
  const kind = states.length > 1 ? "Phase plane" : "Phase line";
  const plane = menu(kind, [["", "none"], ...pairs]);
  plane.addEventListener("input", () =>
    figure.update({ plane: plane.value ? plane.value.split(",") : null }),
  );

  const limits = html("div");
  const offered = () => figure.stage.visible.flatMap(({ offered }) => offered);
  /** @type {{show: () => unknown}[]} */
  let rows = [];
  let listing = "";
  /** @param {{name: string, title: string}} each */
  const row = ({ name, title }) => {
    const axis = () => offered().find((each) => each.name === name)?.axis;
    const span = ends(
      title,
      () => [axis()?.low ?? 0, axis()?.high ?? 1],
      (ends, gesture) =>
        figure.update({ axes: { ...figure.settings.axes, [name]: ends } }, gesture),
      () => !!axis()?.log,
    );
    limits.append(
      html("div", { class: "live-row live-limits" }, html("span", {}, title), span.element),
    );
    return span;
  };
  const views = [
    html("label", {}, "Run until ", length),
    log.element,
    relative.element,
    html("label", {}, `${kind} `, plane),
  ];
  return {
    element: html("div", {}, html("div", { class: "live-row" }, ...views), limits),
    show() {
      const { settings, spec } = figure;
      showLength();
      log.box.checked = settings.log;
      relative.box.checked = settings.relative ?? spec.relative;
      plane.value = `${settings.plane ?? ""}`;
      const now = `${offered().map(({ name }) => name)}`;
      if (listing !== now) {
        limits.replaceChildren();
        [listing, rows] = [now, offered().map(row)];
      }
      for (const each of rows) each.show();
    },
  };
}

/** Every start and parameter that has no slider above. @param {Figure} figure @returns {Control} */
export function further(figure) {
  const { start, parameters } = figure.settings;
  const offered = figure.sliders
    .filter(({ name, change }) => figure.settings.changes[change ?? -1]?.name !== name)
    .map(({ name }) => name);
  const rest = [...Object.entries(start), ...Object.entries(parameters)]
    .filter(([name]) => !offered.includes(name))
    .map(([name, value]) => control(figure, around(name, value)));
  const many = button("Keep runs from many starts", () => keep(figure, manyStarts(figure)));
  return {
    element: html(
      "div",
      {},
      ...rest.map(({ element }) => element),
      html("div", { class: "live-tools" }, many),
    ),
    show() {
      many.disabled = figure.desk.toolbar.keep.disabled;
      for (const each of rest) each.show();
    },
  };
}
