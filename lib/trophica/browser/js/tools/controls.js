// A slider and its box, which show one value.

import { html, numberBox } from "../dom.js";
import { Axis } from "../panels/axis.js";
import { valueAt, withValue } from "../state/settings.js";
import { onSlide } from "../touch.js";
import { capital, num } from "../words.js";

/** @import { Figure } from "../figure.js" */
/** @import { Slider } from "../state/settings.js" */
/** @typedef {{element: HTMLElement, show: () => void}} Control */

/** A range about a value, for a name that the author gave none. @param {string} name @param {number} value @returns {Slider} */
export function around(name, value) {
  const reach = +(3 * Math.abs(value) || 1).toPrecision(2);
  return { name, low: value < 0 ? -reach : 0, high: reach };
}

/** Half the width of a slider's thumb, in pixels. */
const THUMB = 8;

/**
 * Applies each number as it is typed, and puts the last good one back after a bad one. The keys of
 * one number are one gesture.
 * @param {HTMLInputElement} box @param {() => number} read
 * @param {(value: number, gesture: object) => void} set @param {(value: number) => boolean} [allowed]
 */
export function bind(box, read, set, allowed = Number.isFinite) {
  let [gesture, typed] = [{}, ""];
  const restore = () => {
    box.value = Number.isNaN(read()) ? "" : `${+read().toPrecision(12)}`;
  };
  box.addEventListener("input", () => {
    if (!box.value.startsWith(typed) && !typed.startsWith(box.value)) gesture = {};
    typed = box.value;
    if (allowed(box.valueAsNumber)) set(box.valueAsNumber, gesture);
  });
  box.addEventListener("change", () => {
    if (!allowed(box.valueAsNumber)) restore();
    // What was typed is set already. A box that is being removed reports it again, too late.
    else if (box.value !== typed && !Object.is(box.valueAsNumber, read()))
      set(box.valueAsNumber, gesture);
    [gesture, typed] = [{}, ""];
  });
  return () => {
    if (!Object.is(box.valueAsNumber, read())) restore();
  };
}

/** @param {Figure} figure @param {Slider} slider @returns {Control} */
export function control(figure, slider) {
  const { name, low, high, log } = slider;
  const change = figure.settings.changes[slider.change ?? -1];
  const timed = change?.name === name;
  const starts = !timed && Object.hasOwn(figure.settings.start, name);
  const when = timed
    ? `, ${Object.hasOwn(figure.settings.start, name) ? "at" : "from"} ${figure.names.symbol("t")} = ${num(change.time)}`
    : starts
      ? ", at the start"
      : "";
  const words = figure.names.words(name, "");
  const sign = figure.names.symbol(name);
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
  /** @param {number} value @param {object} gesture */
  const set = (value, gesture) => figure.update(withValue(figure.settings, slider, value), gesture);
  let drag = {};
  range.addEventListener("input", (event) => {
    const at = range.valueAsNumber;
    // A hand cannot mean sixteen digits, but a script can.
    set(event.isTrusted ? axis.picked((at - min) / (max - min)) : log ? 10 ** at : at, drag);
  });
  range.addEventListener("change", () => {
    drag = {};
  });
  // A browser's slider jumps to any finger that lands on it, even one that goes on to scroll. So on a
  // touch screen this cover takes the finger instead.
  const cover = html("span", { class: "live-cover" });
  onSlide(cover, true, ({ clientX }, gesture) => {
    const { left, width } = range.getBoundingClientRect();
    set(axis.picked((clientX - left - THUMB) / (width - 2 * THUMB)), gesture);
  });
  const showBox = bind(box, read, set);
  const home = axis.share(valueAt(figure.spec.settings, slider));
  const track = html(
    "span",
    { class: "live-track", style: home >= 0 && home <= 1 && `--home:${home}` },
    range,
    cover,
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
