// An exercise: the box that checks its answer, and the folds of its hint and solution.
// ../_answer.py writes the key, and marks an answer in the same way.

import { html } from "../../browser/js/dom.js";
import { thinned } from "./format.js";
import { now, slot, watch } from "./record.js";
import { LONGEST, readNumber, Unreadable } from "./typed.js";

/** @typedef {{what: string, value: number, within: number, sides?: number[], share?: true}} Quantity */
/** @typedef {Quantity | {value: string, among: string[]}} Expected */

/** @param {string} given @param {Expected} expected @returns {{right?: boolean, reply: string}} No `right` if it is no answer at all. */
function marked(given, expected) {
  if ("among" in expected) {
    if (!given) return { reply: "Choose an answer first." };
    const right = given === expected.value;
    return { right, reply: right ? "Right." : "Not that one." };
  }
  try {
    const percent = expected.share ? 0.01 : expected.what.includes("per cent") ? 1 : null;
    const [number, reading] = readNumber(given, percent);
    const [below, above] = expected.sides ?? [expected.within, expected.within];
    // Rounded as the key is, or the exact value of a threshold could fall on its wrong side.
    const gap = Number(number.toPrecision(4)) - expected.value;
    const right = Math.abs(gap) <= (gap > 0 ? above : below) * (1 + 1e-9);
    const reply = right ? "Right." : `Not yet: that is too ${gap > 0 ? "high" : "low"}.`;
    return { right, reply: `${reply} ${reading}`.trim() };
  } catch (error) {
    if (error instanceof Unreadable) return { reply: error.message };
    throw error;
  }
}

/** The exercise that holds an element, or else the last before it. @param {Element} element */
export function exerciseOf(element) {
  const before = [...document.querySelectorAll(".exercise")].filter(
    (exercise) => exercise.compareDocumentPosition(element) & Node.DOCUMENT_POSITION_FOLLOWING,
  );
  const exercise = before.at(-1);
  const title = exercise?.querySelector(".caption-number")?.textContent?.trim() ?? "Exercise";
  return { label: exercise?.id ?? "", title };
}

/** Puts a box above the folded solution that computed the answer. @param {HTMLElement} answer @param {(label: string) => string} unique */
export function offerCheck(answer, unique) {
  /** @type {Expected} */
  const expected = JSON.parse(atob(answer.dataset.key ?? ""));
  const { label, title } = exerciseOf(answer);
  const record = slot("answer", unique(label), `${title}. ${answer.dataset.what}`, {
    tries: [],
    draft: "",
  });
  const field =
    "among" in expected
      ? html("select", {}, new Option("choose", ""), ...expected.among.map((x) => new Option(x)))
      : html("input", { type: "text", autocomplete: "off", size: 14, maxlength: LONGEST });
  const what = answer.firstElementChild?.cloneNode(true) ?? "";
  const reply = html("output");
  const form = html("form", { class: "check" }, html("label", {}, what, field));
  form.append(html("button", {}, "Check"), reply);
  (answer.closest(".solution") ?? answer).before(form);

  const say = (/** @type {ReturnType<typeof marked>} */ mark) => {
    if (reply.value !== mark.reply) reply.value = mark.reply;
    reply.classList.toggle("right", !!mark.right);
  };
  form.addEventListener("input", () => {
    const draft = field.value;
    say({ reply: "" });
    record.set(() => ({ draft }));
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const [given, time] = [field.value, now()];
    const { right, reply } = marked(given, expected);
    say({ right, reply });
    if (right === undefined) return;
    record.set(({ tries }) => ({
      draft: given,
      tries: tries.at(-1)?.given === given ? tries : thinned([...tries, { given, right, time }]),
    }));
  });
  watch(() => {
    const { tries, draft } = record.get();
    if (field.value !== draft) field.value = draft;
    say(draft && tries.at(-1)?.given === draft ? marked(draft, expected) : { reply: "" });
  });
}

/** The theme calls every fold's button "Toggle hidden content". */
export function nameFolds() {
  for (const toggle of document.querySelectorAll(".admonition-title > .toggle-button")) {
    const title = /** @type {HTMLElement} */ (toggle.parentElement);
    const isHint = toggle.closest(".admonition")?.matches(".exercise .hint");
    const words = title.textContent?.trim().replace(/\s+/g, " ");
    toggle.setAttribute(
      "aria-label",
      isHint ? `${words} for ${exerciseOf(toggle).title}` : `${words}`,
    );
    // The link to the exercise, which stands just above, would be a second tab stop.
    for (const link of title.querySelectorAll("a")) link.replaceWith(link.textContent ?? "");
  }
}
