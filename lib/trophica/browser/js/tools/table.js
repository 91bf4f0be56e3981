// The table of equilibria: their values, kinds and eigenvalues.

import { eigenvaluesOf, named } from "../analysis/classify.js";
import { html, patch, write } from "../dom.js";
import { equilibriaOf } from "../solver/outcome.js";
import { listed, num } from "../words.js";

/** @import { Equilibrium } from "../analysis/classify.js" */
/** @import { Law } from "../analysis/conservation.js" */
/** @import { Control } from "./controls.js" */
/** @import { Mark } from "../dom.js" */
/** @import { Figure } from "../figure.js" */

/** A Jacobian of up to this many rows is written out. */
const SMALL = 3;

/** A complex pair is written once. @param {Equilibrium} rest */
const spectrum = (rest) =>
  eigenvaluesOf(rest)
    .filter(([, im]) => im >= 0)
    .map(([re, im]) => (im ? `${re ? `${num(re, 4)} ` : ""}± ${num(im, 4)}i` : num(re, 4)))
    .join(", ") || (rest.jacobian ? "none" : "no Jacobian here");

/** @param {Equilibrium} rest @returns {Mark[]} */
function matrix({ jacobian }) {
  const { free = [], slopes = [] } = jacobian ?? {};
  const n = free.length;
  const entries = free.flatMap((_, i) => {
    const row = free.map((_, j) => slopes[i * (n + 1) + j]);
    const least = 1e-12 * Math.max(...slopes.map(Math.abs));
    return row.map(
      (slope) => /** @type {Mark} */ (["span", {}, num(Math.abs(slope) > least ? slope : 0)]),
    );
  });
  return n ? [["span", { class: "live-matrix", style: `--columns:${n}` }, entries]] : [];
}

/** "S + I + R = 1000". @param {Law} law @param {string[]} symbols */
function equation({ weights, total }, symbols) {
  const terms = weights.flatMap((weight, i) => {
    const size = num(Math.abs(weight), 4);
    return weight ? `${weight < 0 ? "−" : "+"} ${size === "1" ? "" : `${size} `}${symbols[i]}` : [];
  });
  return `${terms.join(" ").replace(/^\+ /, "")} = ${num(total, 4)}`;
}

/** @param {Figure} figure @returns {Control} */
export function table(figure) {
  const element = html("table", { class: "live-equilibria" });
  const note = html("small");
  const scroller = html(
    "div",
    { class: "live-scroller", tabindex: 0, role: "group", "aria-label": "Table of the equilibria" },
    element,
  );
  return {
    element: html("div", {}, scroller, note),
    show() {
      const { result, names } = figure;
      const found = result && equilibriaOf(result);
      const symbols = result?.states.map((name) => names.symbol(name)) ?? [];
      const free = symbols.length - (found?.laws.length ?? 0);
      const small = free > 1 && free <= SMALL;
      const rests = [...(found?.rests ?? [])].sort((a, b) => {
        const i = a.x.findIndex((value, i) => num(value, 9) !== num(b.x[i], 9));
        return a.x[i] - b.x[i];
      });
      /** @param {string} tag @param {(string | Mark[])[]} cells @returns {Mark} */
      const row = (tag, cells) => ["tr", {}, cells.map((cell) => [tag, {}, cell])];
      const head = row("th", [...symbols, "Kind", "Eigenvalues", ...(small ? ["Jacobian"] : [])]);
      const body = rests.map((rest) =>
        row("td", [
          ...[...rest.x].map((value) => num(value, 4)),
          named(rest),
          spectrum(rest),
          ...(small ? [matrix(rest)] : []),
        ]),
      );
      patch(
        element,
        body.length
          ? [
              ["thead", {}, [head]],
              ["tbody", {}, body],
            ]
          : [],
      );
      const totals = listed(found?.laws.map((law) => equation(law, symbols)) ?? []);
      const words = [
        result &&
          !found &&
          (result.tape.usesTime
            ? "A model that uses time has no equilibria."
            : "The model is too large to search for its equilibria."),
        found &&
          (rests.length
            ? "These come from a search, which can miss one."
            : "The search found no isolated equilibrium."),
        totals &&
          `The model keeps ${totals}. Only equilibria with that total count, and its zero eigenvalue is left out.`,
        found?.continuum &&
          "There is a whole line of equilibria, so where a run stops depends on its start.",
        found &&
          result.course.segments.some(
            ({ parameters }) => parameters !== result.settings.parameters,
          ) &&
          "The parameters have their last values.",
      ];
      write(note, words.filter(Boolean).join(" "));
    },
  };
}
