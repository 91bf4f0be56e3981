// A prediction: the reader's first choice, and the reply to it. ../_predict.py writes the element.

import { button, html } from "../../browser/js/dom.js";
import { slot, watch } from "./record.js";
import { isOn, RESULTS } from "./switches.js";
import { veil } from "./veil.js";

/** @import { Fields } from "./format.js" */

/** @param {string} name */
export const anchorOf = (name) => `predict-${name.replace(/\s/g, "-")}`;

/** @param {Fields["prediction"]} made @param {HTMLButtonElement[]} choices */
function verdict({ choice, right, why }, choices) {
  const reply = html("p", {}, html("b", {}, right ? "Yes." : "No."));
  reply.append(` ${why || "Read on to see why."}`);
  const others = choices
    .filter(({ dataset }) => dataset.why && dataset.words !== choice)
    .map(({ dataset }) => html("p", {}, html("i", {}, `${dataset.words}: `), `${dataset.why}`));
  if (!others.length) return [reply];
  return [reply, html("details", {}, html("summary", {}, "What else tempts people"), ...others)];
}

/** @param {HTMLElement} prediction @param {number} number Its place on the page, from 1. */
export function wakePrediction(prediction, number) {
  const { name = "", question = "" } = prediction.dataset;
  const untouched = { choice: "", right: false, why: "", seen: false, told: false };
  const record = slot("prediction", name, question, untouched);
  const choices = [...prediction.querySelectorAll("button")];
  const reply = /** @type {HTMLElement} */ (prediction.querySelector(".reply"));
  prediction.querySelector("legend")?.replaceChildren(`Prediction ${number}`);
  prediction.id = anchorOf(name);
  reply.tabIndex = -1;

  // A link lifts the veil for this visit only, so that following one leaves the record alone.
  let linked = false;
  const lift = veil(prediction, number, () => {
    linked = true;
    show();
  });
  const isLifted = () => linked || isOn(RESULTS) || record.get().seen || !!record.get().choice;

  /** A button that goes once it is pressed hands the keyboard's place to the reply. @param {string} words @param {{seen: true} | {told: true}} done */
  const once = (words, done) =>
    button(words, () => {
      record.set(({ time }) => ({ ...done, ...(time && { time }) }));
      show();
      reply.focus({ preventScroll: true });
    });

  let shown = "";
  /** @param {boolean} [again] Whether the reader has just tried another choice. */
  function show(again = false) {
    const made = record.get();
    const lifted = isLifted();
    // A reply that is written afresh is read aloud afresh.
    if (shown === JSON.stringify([made, lifted]) && !again) return;
    shown = JSON.stringify([made, lifted]);
    lift(lifted);
    for (const choice of choices) {
      choice.disabled = false;
      choice.setAttribute("aria-pressed", `${choice.dataset.words === made.choice}`);
    }
    prediction.classList.toggle("chosen", !!made.choice);
    if (!made.choice) {
      return reply.replaceChildren(lifted ? "" : once("Just show me", { seen: true }));
    }
    const ask = once("Was I right?", { told: true });
    reply.replaceChildren(
      ...(made.told ? verdict(made, choices) : [html("p", {}, "Now see what happens. ", ask)]),
    );
    if (again || !choices.some(({ dataset }) => dataset.words === made.choice)) {
      reply.firstChild?.after(
        html("p", {}, `Your first choice is the one that counts: “${made.choice}”.`),
      );
    }
  }

  for (const element of choices) {
    element.addEventListener("click", () => {
      const { words: choice, why, right } = element.dataset;
      const first = record.get().choice;
      const made = { choice, why, right: right === "1", seen: isLifted() };
      if (!first) record.set((old) => (old.choice ? old : made));
      show(!!first && first !== choice);
    });
  }
  watch(show);
  document.addEventListener("switched", () => show());
}
