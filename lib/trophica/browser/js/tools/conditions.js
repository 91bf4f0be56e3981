// Whatever acts on a run or its picture besides the equations and their values, each with a button
// that removes it.

import { button, html, write } from "../dom.js";
import { own, recipeOf, same } from "../state/settings.js";
import { listed, num } from "../words.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Recipe, Settings } from "../state/settings.js" */
/** @typedef {[words: string, without: Partial<Settings>]} Condition */

/** More kept runs than this are listed as one. */
const FEW = 4;

/** @template T @param {T[]} list @param {T} item */
const without = (list, item) => list.filter((each) => each !== item);

/** @param {Figure} figure @param {{name: string, time: number}} change */
const when = ({ settings, names }, { name, time }) =>
  `${Object.hasOwn(settings.start, name) ? "At" : "From"} ${names.symbol("t")} = ${num(time, 6)}`;

/** @param {Figure} figure @returns {Condition[]} */
function authors(figure) {
  const { settings, names, spec } = figure;
  const { changes, settle, extinctBelow: below, start } = settings;
  const lost = Object.keys(start).flatMap((name) => {
    const level = below instanceof Object && own(below, name);
    return level ? `${names.symbol(name)} is lost below ${num(level)}` : [];
  });
  if (typeof below === "number") lost.push(`A population is lost below ${num(below)}`);
  const worded = figure.edited && spec === figure.authored;
  /** @type {(Condition | false)[]} */
  const all = [
    ...changes.map((change) => {
      const to = typeof change.to === "string" ? change.to : num(change.to, 4);
      const words = `${when(figure, change)}, ${names.symbol(change.name)} = ${to}`;
      return /** @type {Condition} */ ([words, { changes: without(changes, change) }]);
    }),
    settle > 0 && [`Settles for ${num(settle)} before time 0`, { settle: 0 }],
    lost.length > 0 && [listed(lost), { extinctBelow: null }],
    (settings.relative ?? spec.relative) && [
      "Each line is divided by its start",
      { relative: false },
    ],
    worded && ["The words and sliders of the first model", { plain: true }],
  ];
  return all.filter((each) => !!each);
}

/** How a kept run differs from the present one. @param {Figure} figure @param {Recipe} run */
function contrast({ settings, names }, run) {
  if (run.equations !== settings.equations) return "other equations";
  const values = /** @type {const} */ (["parameters", "start"]).flatMap((kind) =>
    Object.entries(run[kind])
      .filter(([name, value]) => own(settings[kind], name) !== value)
      .map(
        ([name, value]) =>
          `${names.symbol(name)}${kind === "start" ? "(0)" : ""} = ${num(value, 4)}`,
      ),
  );
  return (
    values.join(", ") || (same(run, recipeOf(settings)) ? "the same as this" : "other conditions")
  );
}

/** @param {Figure} figure @returns {Condition[]} */
function readers(figure) {
  const { experiments, kept, axes } = figure.settings;
  /** @type {Condition[]} */
  const all = experiments.map((each) => {
    const { name, how, amount, until } = each;
    const ends = until !== null && Object.hasOwn(figure.settings.parameters, name);
    const sign = how === "set to" ? "=" : how === "add" ? "+" : "×";
    const words = `${when(figure, each)}${ends ? ` to ${num(until, 6)}` : ""}, ${figure.names.symbol(name)} ${sign} ${num(amount, 6)}`;
    return [words, { experiments: without(experiments, each) }];
  });
  if (kept.length > FEW) all.push([`${kept.length} kept runs`, { kept: [] }]);
  else
    for (const run of kept)
      all.push([`Kept run: ${contrast(figure, run)}`, { kept: without(kept, run) }]);
  if (Object.keys(axes).length) all.push(["Typed axes", { axes: {} }]);
  return all;
}

/** A lesson's caption tells of the author's, so there they show only with the tools. @param {Figure} figure @returns {Control} */
export function conditions(figure) {
  const element = html("div", { class: "live-conditions" });
  /** @type {Condition[]} */
  let all = [];
  return {
    element,
    show() {
      const told = !figure.desk.toolbar.expanded && !figure.edited;
      all = [...(told ? [] : authors(figure)), ...readers(figure)];
      all.forEach(([words], k) => {
        const remove = () => figure.update(all[k][1]);
        const item =
          element.children[k] ??
          element.appendChild(html("span", {}, html("span"), button("×", remove)));
        write(item.children[0], words);
        item.children[1].setAttribute("aria-label", `Remove: ${words}`);
      });
      while (element.children[all.length]) element.lastChild?.remove();
    },
  };
}
