// The drawer for the starts and parameters that have no slider, and for runs from many starts.

import { button, html } from "../dom.js";
import { Axis } from "../panels/axis.js";
import { extent } from "../solver/outcome.js";
import { MOST, recipeOf } from "../state/settings.js";
import { around, control } from "./controls.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Recipe } from "../state/settings.js" */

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

/** @param {Figure} figure @returns {Control} */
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
