// The two ends of an axis or a sweep, as they are typed.

import { html, numberBox } from "../dom.js";
import { isSpan } from "../state/checked.js";

/**
 * @param {string} title @param {() => number[]} read
 * @param {(ends: number[], gesture: object) => void} set @param {() => boolean} log
 */
export function ends(title, read, set, log) {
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
