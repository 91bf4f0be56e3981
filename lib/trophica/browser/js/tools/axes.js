// The drawer for the run's length, the choice of views, and each axis's limits.

import { checkbox, html, menu, numberBox } from "../dom.js";
import { bind } from "./controls.js";
import { ends } from "./ends.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */

/** @param {Figure} figure @returns {Control} */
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
