// The mystery chain. trophica/course/mystery/mystery.py writes the element, with what every experiment
// does to every chain. This picks a chain by the link's seed, adds noise, and keeps the budget.
//
// A link ends in ?mystery=1&seed=TEXT, which leaves the fragment to the live figures. Links are
// stored data: whatever changes the chain or the counts of a seed needs a new version.

/**
 * @typedef {{experiment: string, what: string, control: number}} Count
 * @typedef {{name: string, clue: string, telling: number[], chains: number[][]}} Mechanism
 * @typedef {{budget: number, noise: number, counts: Count[], mechanisms: Mechanism[]}} Game
 * @typedef {Count & {truth: number, controls: number[], treated: number[]}} Tally
 */

(() => {
  const VERSION = "1";
  const LONGEST_SEED = 80;

  /**
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
   * @param {(Node | string)[]} children
   * @returns {HTMLElementTagNameMap[Tag]}
   */
  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  }

  /**
   * A number between 0 and 1 that depends on the words alone: FNV-1a, then MurmurHash3's mixing.
   * @param {(string | number)[]} words
   */
  function chance(...words) {
    let hash = 0x811c9dc5;
    for (const byte of new TextEncoder().encode(JSON.stringify(words))) {
      hash = Math.imul(hash ^ byte, 0x01000193);
    }
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    return (((hash ^ (hash >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  }

  /** A standard normal deviate, by Box and Muller's method. @param {(string | number)[]} words */
  function normal(...words) {
    const radius = Math.sqrt(-2 * Math.log(chance("radius", ...words)));
    return radius * Math.cos(2 * Math.PI * chance("angle", ...words));
  }

  /** @template T @param {T[]} items @param {number} share */
  const pick = (items, share) => items[Math.floor(share * items.length)];
  /** @param {number[]} counts */
  const total = (counts) => counts.reduce((sum, count) => sum + count, 0);
  /** @param {Tally} tally */
  const ratio = ({ controls, treated }) => (total(treated) / total(controls)).toFixed(2);
  /** @param {string} words */
  const capital = (words) => words[0].toUpperCase() + words.slice(1);
  const anySeed = () => `meadow ${Math.floor(1000 + 9000 * Math.random())}`;
  /** A name is the same seed however its accents were typed. @param {string} text */
  const tidy = (text) => [...text.normalize().trim()].slice(0, LONGEST_SEED).join("");

  /** @param {string} caption @param {string[]} heads @param {string[][]} rows */
  function table(caption, heads, rows) {
    const head = make("tr", {}, ...heads.map((words) => make("th", { scope: "col" }, words)));
    const body = rows.map(([name, ...cells]) =>
      make("tr", {}, make("th", { scope: "row" }, name), ...cells.map((x) => make("td", {}, x))),
    );
    const parts = [make("thead", {}, head), make("tbody", {}, ...body)];
    return make("table", {}, make("caption", {}, caption), ...parts);
  }

  /** One experiment's counts so far. @param {Tally[]} tallies */
  function fieldNotes(tallies) {
    const rows = tallies.map((x) => [
      x.what,
      x.controls.join(", "),
      x.treated.join(", "),
      ratio(x),
    ]);
    return table(capital(tallies[0].experiment), ["Count", "Control", "Treated", "Ratio"], rows);
  }

  /** @param {Mechanism} hidden @param {string} named @param {Tally[]} tallies */
  function explanation(hidden, named, tallies) {
    const verdict = named === hidden.name ? "Right." : `No, not ${named}.`;
    const rows = hidden.telling
      .map((i) => tallies[i])
      .map((x) => [
        `${capital(x.experiment)}: ${x.what}`,
        x.truth.toFixed(2),
        x.treated.length ? ratio(x) : "not measured",
      ]);
    return [
      make("p", {}, make("b", {}, `${verdict} The answer is ${hidden.name}. `), hidden.clue),
      table("What gives it away", ["Count", "True ratio", "Yours"], rows),
    ];
  }

  /** The experiments and the guess for one chain. @param {Game} game @param {string} seed */
  function play(game, seed) {
    const hidden = pick(game.mechanisms, chance("mechanism", seed));
    const truths = pick(hidden.chains, chance("chain", seed));
    /** @type {Tally[]} */
    const tallies = game.counts.map((x, i) => ({
      ...x,
      truth: truths[i],
      controls: [],
      treated: [],
    }));
    let left = game.budget;
    const status = make("p", { role: "status", className: "budget" }, `Runs left: ${left}.`);
    const experiments = make("fieldset", {}, make("legend", {}, "Choose an experiment"));
    const notes = make("div", { className: "notes" });

    for (const experiment of new Set(tallies.map((x) => x.experiment))) {
      const own = tallies.filter((x) => x.experiment === experiment);
      const button = make("button", { type: "button" }, capital(experiment));
      const place = make("div", {});
      experiments.append(button);
      notes.append(place);
      button.addEventListener("click", () => {
        if (!left) return;
        left -= 1;
        for (const x of own) {
          // The noise belongs to the run, so the order of the experiments changes no count.
          const run = [seed, experiment, x.what, x.treated.length];
          const count = (/** @type {string} */ plot, /** @type {number} */ mean) =>
            Math.round(mean * Math.exp(game.noise * normal(plot, ...run)));
          x.controls.push(count("control", x.control));
          x.treated.push(count("treated", x.control * x.truth));
        }
        place.replaceChildren(fieldNotes(own));
        const latest = own.map((x) => `${x.what} ${x.controls.at(-1)} and ${x.treated.at(-1)}`);
        status.textContent = `Runs left: ${left}. Control and treated: ${latest.join(", ")}.`;
        if (!left) spend();
      });
    }
    // A button that is truly disabled would drop the keyboard's place in the page.
    const spend = () => {
      left = 0;
      for (const button of experiments.querySelectorAll("button")) button.ariaDisabled = "true";
    };

    const suspects = make("fieldset", {}, make("legend", {}, "Name the mechanism"));
    for (const { name } of game.mechanisms) {
      const radio = make("input", { type: "radio", name: "suspect", value: name, required: true });
      suspects.append(make("label", {}, radio, name));
    }
    const commit = make("button", {}, "That is my answer");
    const guess = make("form", {}, suspects, commit);
    const reveal = make("div", { className: "reveal", tabIndex: -1 });
    guess.addEventListener("submit", (event) => {
      event.preventDefault();
      const named = String(new FormData(guess).get("suspect"));
      reveal.replaceChildren(...explanation(hidden, named, tallies));
      reveal.focus();
      spend();
      suspects.disabled = commit.disabled = true;
    });
    return [experiments, status, notes, guess, reveal];
  }

  /** @param {Element} host */
  function wake(host) {
    /** @type {Game} */
    const game = JSON.parse(host.getAttribute("data-game") ?? "");
    const field = make("input", { type: "text", maxLength: LONGEST_SEED, autocomplete: "off" });
    const another = make("button", { type: "button" }, "Another chain");
    const link = make("a", {}, "Link to this chain");
    const seeds = make("form", { className: "seed" }, make("label", {}, "Seed", field));
    seeds.append(make("button", {}, "Start"), another, link);
    const board = make("div", {});
    host.append(make("div", { className: "played" }, seeds, board));

    const start = (/** @type {string} */ text) => {
      const seed = tidy(text) || anySeed();
      const address = new URL(location.href);
      address.search = String(new URLSearchParams({ mystery: VERSION, seed }));
      address.hash = host.closest("section")?.id ?? "";
      field.value = seed;
      link.href = address.href;
      board.replaceChildren(...play(game, seed));
    };
    const choose = (/** @type {string} */ text) => {
      start(text);
      history.replaceState(null, "", link.search + location.hash);
    };
    seeds.addEventListener("submit", (event) => {
      event.preventDefault();
      choose(field.value);
    });
    another.addEventListener("click", () => choose(""));

    const asked = new URLSearchParams(location.search);
    if ((asked.get("mystery") ?? VERSION) === VERSION) return start(asked.get("seed") ?? "");
    const problem = `This link is not of version ${VERSION}, the only one that this copy of the book knows. Check the link, or start another chain.`;
    board.append(make("p", { role: "alert" }, problem));
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".mystery").forEach(wake);
  });
})();
