// The box in which the equations are written.

import { button, html, write } from "../dom.js";
import { written } from "../state/settings.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */

const HELP =
  "A line for each state. A new name becomes a parameter. You may also write K = 3, N(0) = 1, or a " +
  "part such as eaten = a*N*P. Time is t. Functions: exp, log, sqrt, sin, cos, tanh, abs, min, max, " +
  "mod, and if(50 < t and t < 60, yes, no).";
const UNAPPLIED = "Not applied yet. The figure still solves the equations as they were.";

/** @param {Figure} figure @returns {Control} */
export function editor(figure) {
  const area = html("textarea", {
    "aria-label": "Equations",
    spellcheck: "false",
    autocapitalize: "off",
    autocorrect: "off",
  });
  // The picture, and a fault that is shown there, may be out of sight from here.
  const reply = html("div", { class: "live-reply", "aria-live": "polite" });
  const discard = button("Discard the edit", () =>
    figure.visit({ ...figure.snapshot(), draft: null }),
  );
  const fit = () => {
    area.style.height = "";
    area.style.height = `${area.scrollHeight + 22}px`;
  };
  area.addEventListener("input", () => {
    figure.type(area.value);
    fit();
  });
  area.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) figure.apply();
  });
  const apply = button("Apply", () => figure.apply(), { class: "live-main" });
  return {
    element: html(
      "div",
      {},
      area,
      reply,
      html("div", { class: "live-row" }, apply, discard, html("small", {}, HELP)),
    ),
    show() {
      const { draft, fault, refusal, remarks } = figure;
      const text = draft ?? written(figure.settings);
      if (area.value.trim() !== text.trim()) {
        const resized = !area.value || Math.abs(area.value.length - text.length) > 20;
        area.value = text;
        if (resized) requestAnimationFrame(fit);
      }
      discard.hidden = draft === null;
      reply.setAttribute("aria-hidden", `${!!fault}`);
      write(reply, draft === null ? `${fault} ${remarks}`.trim() : refusal || UNAPPLIED);
    },
  };
}
