// The board of one game. It holds nothing of its own, but shows the steps that it is given.

import { button, html } from "../../browser/js/dom.js";
import { capital } from "../../browser/js/words.js";
import { answerIn, fieldwork, runsLeft } from "./chain.js";
import { explanation, fieldNotes, journal } from "./tables.js";

/** @import { Step } from "../js/format.js" */
/** @import { Chain, Game } from "./chain.js" */
/** @typedef {{take: (step?: Step) => void, write: (draft: string) => void}} Player Any reasoning that is being written goes in before the step. */

const LONGEST_NOTE = 2000;

/** @param {Game} game @param {Chain} chain @param {Player} [player] Without one, it is read-only. */
export function board(game, chain, player) {
  const runs = [...new Set(game.counts.map((x) => x.experiment))].map((name) =>
    button(capital(name), () => player?.take(["run", name])),
  );
  const experiments = html("fieldset", {}, html("legend", {}, "Choose an experiment"), ...runs);
  const status = html("p", { role: "status", class: "budget" });
  const notes = html("div", { class: "notes" });
  const history = html("div");

  const draft = html("textarea", { rows: 3, maxlength: LONGEST_NOTE });
  draft.addEventListener("input", () => player?.write(draft.value));
  const reasoning = html(
    "div",
    { class: "reasoning" },
    html("label", {}, "Your reasoning: what do you suspect, and what will you try next?", draft),
    button("Note it down", () => player?.take()),
  );

  const radios = game.mechanisms.map(({ name }) =>
    html("input", { type: "radio", name: "suspect", value: name, required: true }),
  );
  const labels = radios.map((radio) => html("label", {}, radio, radio.value));
  const suspects = html("fieldset", {}, html("legend", {}, "Name the mechanism"), ...labels);
  const commit = html("button", {}, "That is my answer");
  const guess = html("form", {}, suspects, commit);
  const reveal = html("div", { class: "reveal", tabindex: -1 });
  guess.addEventListener("submit", (event) => {
    event.preventDefault();
    player?.take(["answer", `${new FormData(guess).get("suspect")}`]);
    reveal.focus();
  });

  /** @param {Step[]} steps */
  function show(steps, writing = "") {
    const { hidden, tallies } = fieldwork(game, chain, steps);
    const [left, named, last] = [runsLeft(game, steps), answerIn(steps), steps.at(-1)];
    const latest = tallies
      .filter((x) => last?.[0] === "run" && x.experiment === last[1])
      .map((x) => `${x.what} ${x.controls.at(-1)} and ${x.treated.at(-1)}`);
    status.textContent = `Runs left: ${left}.${latest.length ? ` Control and treated: ${latest.join(", ")}.` : ""}`;
    // A button that is truly disabled would drop the keyboard's place in the page.
    for (const run of runs) run.setAttribute("aria-disabled", `${!left}`);
    notes.replaceChildren(...fieldNotes(tallies));
    history.replaceChildren(steps.length ? journal(steps) : "");
    if (draft.value !== writing) draft.value = writing;
    for (const radio of radios) if (named) radio.checked = radio.value === named;
    suspects.disabled = commit.disabled = !!named;
    reveal.replaceChildren(...(named ? explanation(hidden, named, tallies) : []));
  }

  const parts = player
    ? [experiments, status, notes, history, reasoning, guess, reveal]
    : [history, notes, reveal];
  return { parts, show };
}
