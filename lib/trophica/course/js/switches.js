// The two switches that hold for the whole book.

import { html } from "../../browser/js/dom.js";
import { change, read, watch } from "./record.js";

export const RESULTS = "show-results";
export const NO_CODE = "hide-code";
/** @type {Record<string, string>} */
const WORDS = { [RESULTS]: "Show all results", [NO_CODE]: "Hide code" };

/** @param {string} name */
export const isOn = (name) => read().switches.includes(name);

/** Sets the class by which the style sheet hides the code. */
export const applySwitches = () =>
  void document.documentElement.classList.toggle(NO_CODE, isOn(NO_CODE));

/** @param {string} name */
export function offerSwitch(name) {
  const box = html("input", { type: "checkbox", autocomplete: "off" });
  box.addEventListener("change", () => {
    const chosen = box.checked ? [name] : [];
    change((work) => ({
      ...work,
      switches: [...work.switches.filter((x) => x !== name), ...chosen],
    }));
    applySwitches();
    document.dispatchEvent(new Event("switched"));
  });
  watch(() => {
    box.checked = isOn(name);
  });
  return html("label", {}, box, WORDS[name]);
}
