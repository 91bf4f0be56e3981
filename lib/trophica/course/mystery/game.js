// The mystery chain on its page: which game is open, its place in the record, and its link.
// mystery.py writes the element, with what every experiment does to every chain.

import { button, html } from "../../browser/js/dom.js";
import { leadsTo, MOST_STEPS, Refusal } from "../js/format.js";
import { gamesHere, now, slot, watch } from "../js/record.js";
import { isFreshVisit } from "../js/veil.js";
import { board } from "./board.js";
import { allows, answerIn, essence, fieldwork } from "./chain.js";
import {
  chainQuery,
  fieldworkFragment,
  LONGEST_SEED,
  linkedChain,
  linkedFieldwork,
  tidy,
  VERSION,
} from "./fieldlink.js";

/** @import { Step } from "../js/format.js" */
/** @import { Chain, Game } from "./chain.js" */
/** @import { Played } from "./fieldlink.js" */

/** @param {string} [text] @returns {Chain} */
const newChain = (text = "") => ({
  version: VERSION,
  seed: tidy(text) || `meadow ${Math.floor(1000 + 9000 * Math.random())}`,
});

/** @param {Chain} chain */
function recordOf({ version, seed }) {
  const untouched = { version, seed, began: now(), steps: [], draft: "", right: false };
  return slot("mystery", `${version} ${essence({ version, seed })}`, `Seed “${seed}”`, untouched);
}

/** @param {Step[]} steps @param {string} draft @returns {Step[]} */
const withNote = (steps, draft) => (draft.trim() ? [...steps, ["note", draft.trim()]] : steps);

class Mystery {
  /** @param {HTMLElement} host */
  constructor(host) {
    this.host = host;
    /** @type {Game} */
    this.game = JSON.parse(host.dataset.game ?? "");
    this.field = html("input", { type: "text", maxlength: LONGEST_SEED, autocomplete: "off" });
    const seeds = html("form", { class: "seed" }, html("label", {}, "Seed", this.field));
    seeds.append(
      html("button", {}, "Start"),
      button("Another chain", () => this.choose(newChain())),
    );
    seeds.addEventListener("submit", (event) => {
      event.preventDefault();
      // The seed of a link of version 1 stays that chain for as long as it stands in the box.
      const same = this.chain?.seed === tidy(this.field.value);
      this.choose(same && this.chain ? this.chain : newChain(this.field.value));
    });
    this.place = html("div");
    host.append(html("div", { class: "played" }, seeds, this.place));
    /** @type {Chain | undefined} */
    this.chain = undefined;
    /** Shows the open game again from the record. */
    this.refresh = () => {};
  }

  /** @param {Chain} chain */
  choose(chain) {
    recordOf(chain).set(() => ({}));
    this.play(chain);
    this.address(chain);
  }

  /** Keeps the address true, for those who copy it, unless a live figure's link is in it. @param {Chain} chain */
  address(chain) {
    const played = recordOf(chain).get();
    const own = played.steps.length ? fieldworkFragment(played) : "";
    const hash = location.hash.startsWith("#live-") ? location.hash : own;
    history.replaceState(null, "", chainQuery(chain) + hash);
  }

  /** @param {Chain} chain @param {Played} played @param {string} draft */
  linkTo(chain, { began, steps }, draft) {
    const all = withNote(steps, draft).slice(0, MOST_STEPS);
    const hash = all.length
      ? fieldworkFragment({ began, steps: all })
      : `#${this.host.closest("section")?.id ?? ""}`;
    return new URL(chainQuery(chain) + hash, location.href).href;
  }

  /** @param {Chain} chain */
  play(chain) {
    const { game } = this;
    const record = recordOf(chain);
    const { name } = fieldwork(game, chain, []).hidden;
    const link = html("a", {}, "Link to this chain, with your work on it");
    const copied = html("span", { role: "status" });
    const take = (/** @type {Step | undefined} */ step) => {
      record.set((old) => {
        // Notes may not take the room that the runs and the answer need.
        const room = old.steps.length < MOST_STEPS - game.budget - 1;
        const noted = room ? withNote(old.steps, old.draft) : old.steps;
        const steps = step && allows(game, noted, step) ? [...noted, step] : noted;
        return { steps, draft: room ? "" : old.draft, right: answerIn(steps) === name };
      });
      this.refresh();
      this.address(chain);
    };
    const write = (/** @type {string} */ draft) => {
      record.set(() => ({ draft }));
      link.href = this.linkTo(chain, record.get(), draft);
    };
    // Reasoning that is sent is noted first, so that the link is known again as the reader's own.
    link.addEventListener("click", () => take(undefined));
    const copy = button("Copy link to hand in", async () => {
      take(undefined);
      try {
        await navigator.clipboard.writeText(link.href);
        copied.textContent = "Copied.";
      } catch {
        copied.textContent = "This browser will not copy it. Copy the link beside this button.";
      }
    });
    const { parts, show } = board(game, chain, { take, write });
    this.refresh = () => {
      const played = record.get();
      show(played.steps, played.draft);
      link.href = this.linkTo(chain, played, played.draft);
      copied.textContent = "";
    };
    this.lay(chain, ...parts, html("p", { class: "hand-in" }, copy, link, copied));
    this.refresh();
  }

  /** Shows someone else's game, and leaves the viewer's record alone. @param {Chain} chain @param {Played} played */
  review(chain, played) {
    const { steps } = played;
    if (!steps.every((step, i) => allows(this.game, steps.slice(0, i), step))) {
      throw new Refusal("its steps break the game's rules");
    }
    const { parts, show } = board(this.game, chain);
    const right = answerIn(steps) === fieldwork(this.game, chain, []).hidden.name;
    const record = recordOf(chain);
    const adopt = button("It is mine: carry on", () => {
      record.set((old) =>
        !old.steps.length || leadsTo(old, played) ? { ...played, right, draft: "" } : {},
      );
      this.choose(chain);
    });
    const own = record.get();
    const mine = !own.steps.length || leadsTo(own, played) ? adopt : "";
    const words =
      "This is the fieldwork that the link carries. It is read-only, and your own record is untouched.";
    const ending = answerIn(steps) ? "" : html("p", {}, "No answer had been given.");
    const leave = button("Play this chain myself", () => this.choose(chain));
    this.lay(
      chain,
      html("p", { class: "banner" }, words),
      ...parts,
      ending,
      html("p", { class: "hand-in" }, leave, mine),
    );
    show(steps);
  }

  /** @param {Chain | undefined} chain @param {(Node | string)[]} parts */
  lay(chain, ...parts) {
    this.chain = chain;
    this.field.value = chain?.seed ?? "";
    this.place.replaceChildren(...parts);
  }

  /** Opens the game that the address names, or else the reader's latest. True if it names one. */
  follow() {
    this.refresh = () => {};
    try {
      const [chain, played] = [linkedChain(), linkedFieldwork()];
      if (played && !chain) throw new Refusal("it has lost its seed");
      if (chain && played && !leadsTo(played, recordOf(chain).get())) this.review(chain, played);
      else this.play(chain ?? this.latest());
      return !!chain || new URLSearchParams(location.search).has("mystery");
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const problem = `This link cannot be opened: ${error.message}. Check the link, or start another chain.`;
      this.lay(undefined, html("p", { role: "alert" }, problem));
      return true;
    }
  }

  /** @returns {Chain} */
  latest() {
    const known = gamesHere().filter(({ version }) => version <= VERSION);
    const last = known.sort((a, b) => a.time.localeCompare(b.time)).at(-1);
    if (last) return { version: last.version, seed: last.seed };
    const chain = newChain();
    // The reader has not asked for this one, so any game that is loaded from a file comes before it.
    recordOf(chain).set(() => ({ time: new Date(0).toISOString() }));
    return chain;
  }

  /** Scrolls to the game, and again once the maths above it has been typeset. */
  reveal() {
    const scroll = () => this.host.scrollIntoView({ behavior: "instant" });
    scroll();
    Reflect.get(window, "MathJax")?.startup?.promise?.then(scroll);
  }
}

/** @param {HTMLElement} host */
export function wakeMystery(host) {
  const mystery = new Mystery(host);
  const carriesWork = () => location.hash.startsWith("#fieldwork-");
  if (mystery.follow() && isFreshVisit() && (!location.hash || carriesWork())) mystery.reveal();
  window.addEventListener(
    "hashchange",
    () => carriesWork() && mystery.follow() && mystery.reveal(),
  );
  watch(() => mystery.refresh());
}
