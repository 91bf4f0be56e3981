// A slider and its box, which show one value.

import { Axis } from "./axis.js";
import { html, numberBox } from "./dom.js";
import { valueAt, withValue } from "./settings.js";
import { capital, num } from "./words.js";

/** @import { Figure } from "./figure.js" */
/** @import { Slider } from "./settings.js" */
/** @typedef {{element: HTMLElement, show: () => void}} Control */

/** A range about a value, for a name that the author gave none. @param {string} name @param {number} value @returns {Slider} */
export function around(name, value) {
  const reach = +(3 * Math.abs(value) || 1).toPrecision(2);
  return { name, low: value < 0 ? -reach : 0, high: reach };
}

/** Applies each number as it is typed, and puts the last good one back after a bad one. @param {HTMLInputElement} box @param {() => number} read @param {(value: number) => void} set @param {(value: number) => boolean} [allowed] */
export function bind(box, read, set, allowed = Number.isFinite) {
  const show = () => {
    if (box.valueAsNumber !== read()) box.value = `${+read().toPrecision(12)}`;
  };
  for (const type of ["input", "change"]) {
    box.addEventListener(type, () => {
      if (!allowed(box.valueAsNumber)) {
        if (type === "change") show();
      } else if (type === "input" || box.valueAsNumber !== read()) set(box.valueAsNumber);
    });
  }
  return show;
}

/** @param {Figure} figure @param {Slider} slider @returns {Control} */
export function control(figure, slider) {
  const { name, low, high, log } = slider;
  const change = figure.settings.changes[slider.change ?? -1];
  const timed = change?.name === name;
  const starts = !timed && Object.hasOwn(figure.settings.start, name);
  const when = timed
    ? `, ${Object.hasOwn(figure.settings.start, name) ? "at" : "from"} ${figure.symbol("t")} = ${num(change.time)}`
    : starts
      ? ", at the start"
      : "";
  const words = figure.words(name, "");
  const sign = figure.symbol(name);
  const before = `${capital(words)}${words && sign ? ", " : ""}`;
  const label = before + sign + when;
  const [base, below] = sign.split(/_(.+)/);

  const [min, max] = [low, high].map((end) => (log ? Math.log10(end) : end));
  const range = html("input", {
    type: "range",
    name,
    min,
    max,
    step: "any",
    autocomplete: "off",
    "aria-label": label,
  });
  const box = numberBox(label, { name });
  const axis = new Axis([low, high], !!log);
  const read = () => valueAt(figure.settings, slider);
  /** @param {number} value */
  const set = (value) => figure.update(withValue(figure.settings, slider, value));
  range.addEventListener("input", (event) => {
    const at = range.valueAsNumber;
    // A hand cannot mean sixteen digits, but a script can.
    set(event.isTrusted ? axis.picked((at - min) / (max - min)) : log ? 10 ** at : at);
  });
  const showBox = bind(box, read, set);
  const home = axis.share(valueAt(figure.spec.settings, slider));
  const track = html(
    "span",
    { class: "live-track", style: home >= 0 && home <= 1 && `--home:${home}` },
    range,
  );
  const title = html(
    "span",
    {},
    before,
    html("i", {}, base),
    below ? html("sub", {}, below) : "",
    when,
  );
  return {
    element: html("div", { class: "live-control" }, title, track, box),
    show() {
      showBox();
      range.value = `${log ? Math.log10(Math.max(read(), low)) : read()}`;
      range.setAttribute("aria-valuetext", num(read(), 4));
    },
  };
}
