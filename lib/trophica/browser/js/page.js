// The entry for the site and for a saved file: wakes each figure, and opens a link's state.

import { button, html } from "./dom.js";
import { Figure } from "./figure.js";
import { readLink, writeLink } from "./link.js";
import { equilibriaOf, evaluate, outcome, prepare } from "./outcome.js";
import { Problem } from "./parse.js";
import { checked } from "./settings.js";

/** @import { Settings, Spec } from "./settings.js" */

/** A `.live` element. With several models, it offers a menu of them and opens the equations. */
class Host {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    /** @type {Spec[]} */
    this.specs = JSON.parse(element.querySelector("script")?.textContent ?? "");
    const groups = [...new Set(this.specs.map(({ group }) => group))].map((label) => {
      const members = this.specs.filter(({ group }) => group === label);
      return html("optgroup", { label }, ...members.map(({ name }) => html("option", {}, name)));
    });
    this.menu = html("select", { "aria-label": "Model" }, ...groups);
    this.menu.addEventListener("input", () => {
      if (location.hash.startsWith("#live-")) history.replaceState(null, "", "#");
      this.open(this.menu.value);
    });
    this.menu.addEventListener("keydown", (event) => event.stopPropagation());
    this.place = html("div", { class: "live-place" });
    if (this.specs.length > 1)
      this.place.append(html("label", { class: "live-menu" }, "Start from ", this.menu));
    element.querySelector(".live-still")?.after(this.place);
    element.classList.add("live-awake");
    /** @type {Figure | undefined} */
    this.figure = undefined;
  }

  /** @param {string} name @param {Settings} [settings] */
  open(name, settings) {
    const spec = this.specs.find((each) => each.name === name) ?? this.specs[0];
    this.figure?.watcher.disconnect();
    this.figure?.element.remove();
    const figure = new Figure(spec, () => {
      const place = hostsOf(spec.name).indexOf(this);
      history.replaceState(
        null,
        "",
        writeLink({ model: spec.name, place, settings: figure.settings }),
      );
      return location.href;
    });
    this.figure = figure;
    this.menu.value = spec.name;
    this.place.append(figure.element);
    Object.assign(this.element, { live: figure });
    figure.update(settings ?? spec.settings);
    Object.defineProperties(figure, {
      state: {
        get: () =>
          spec === this.specs[0] &&
          JSON.stringify(figure.settings) === JSON.stringify(spec.settings)
            ? null
            : writeLink({ model: spec.name, place: 0, settings: figure.settings }).slice(1),
      },
      restore: {
        value: (/** @type {string | null} */ state) => {
          const link = state === null ? null : readLink(`#${state}`);
          this.open(link?.model ?? "", link?.settings);
        },
      },
    });
    figure.element.addEventListener("live", () =>
      this.element.dispatchEvent(new CustomEvent("live-change", { bubbles: true })),
    );
    if (settings)
      figure.toolbar.reset.after(button("As in the link", () => figure.reset(settings)));
    if (this.specs.length > 1 || figure.edited) figure.toolbar.editor.open(true);
    if (figure.settings.experiment) figure.toolbar.experiment.open(true);
  }

  /** Scrolls to the figure, unfolding any solution that it is in. */
  reveal() {
    this.element.closest("details")?.setAttribute("open", "");
    this.element.closest(".toggle-hidden")?.querySelector("button")?.click();
    this.element.scrollIntoView({ block: "center", behavior: "instant" });
  }
}

/** @type {Host[]} */
const hosts = [];
/** @param {string} model */
const hostsOf = (model) => hosts.filter((host) => host.specs.some(({ name }) => name === model));

function follow() {
  let [host] = hosts;
  if (!host) return;
  try {
    const link = readLink(location.hash);
    if (!link) return;
    // The link holds the equations too, so any figure can show it if its own has left the page.
    host = hostsOf(link.model)[link.place] ?? hostsOf(link.model)[0] ?? host;
    host.open(link.model, link.settings);
    host.element.classList.add("live-linked");
    host.element.dispatchEvent(new Event("live-link", { bubbles: true }));
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    host.figure?.attempt(() => {
      throw new Problem(`This link cannot be opened. ${error.message} Reset shows the original.`);
    });
  }
  host.reveal();
  // Typesetting the maths above moves the figure.
  Reflect.get(window, "MathJax")?.startup?.promise?.then(() => host.reveal());
}

function wake() {
  for (const element of document.querySelectorAll("figure.live:not(.live-awake)")) {
    const host = new Host(/** @type {HTMLElement} */ (element));
    hosts.push(host);
    host.open("");
  }
  follow();
}

/** @param {unknown} settings */
function solved(settings) {
  const valid = checked(settings);
  return outcome(prepare(valid), valid);
}

/** For other scripts on the page. Each throws an Error that says what is wrong. */
const trophica = {
  /** The value of a formula that has no names but `pi`. @param {string} text */
  evaluate,
  /** The even times as `t`, and a column for each state. @param {unknown} settings */
  simulate(settings) {
    const { course, states } = solved(settings);
    const columns = [course.times, ...course.columns].map((column) =>
      course.rows.map((at) => column[at]),
    );
    return Object.fromEntries(["t", ...states].map((name, i) => [name, columns[i]]));
  },
  /** A row for each equilibrium: the states, and `stable`. Null if they cannot be sought. @param {unknown} settings */
  equilibria(settings) {
    const result = solved(settings);
    return (
      equilibriaOf(result)?.map(({ x, kind }) => ({
        ...Object.fromEntries(result.states.map((name, i) => [name, x[i]])),
        stable: kind === "stable",
      })) ?? null
    );
  },
};

Object.assign(window, { trophica: Object.assign(Reflect.get(window, "trophica") ?? {}, trophica) });
window.addEventListener("hashchange", follow);
if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", wake);
else wake();
