// The entry for the site and for a saved file: sets up each figure, and opens a link's state.

import { button, html } from "./dom.js";
import { Figure } from "./figure.js";
import { Problem } from "./language/parse.js";
import { equilibriaOf, evaluate, outcome, prepare } from "./solver/outcome.js";
import { checked } from "./state/checked.js";
import { isLink, readLink, writeLink } from "./state/link.js";
import { remember } from "./state/memory.js";
import { same } from "./state/settings.js";

/** @import { Snapshot } from "./state/link.js" */

/** A figure is solved once it is this near the screen, and plays once this share of it is in sight. */
const NEAR = "400px";
const IN_SIGHT = 0.9;

/** What can be presented: all but what is folded away. A veil is lifted, and so is no fold. */
const slides = () =>
  [
    ...document.querySelectorAll("figure.live, article :is(.prediction, .cell_output figure)"),
  ].filter((element) => !element.closest(".toggle-hidden, details:not([open])"));

/** The figure of a `.live` element. */
class PageFigure extends Figure {
  /** @param {HTMLElement} host */
  constructor(host) {
    super(JSON.parse(host.querySelector("script")?.textContent ?? ""), {
      slides,
      link: () => {
        history.replaceState(null, "", `#${this.text}`);
        return location.href;
      },
    });
    this.host = host;
    /** @type {HTMLElement | undefined} */
    this.back = undefined;
    host.querySelector(".live-still")?.after(html("div", { class: "live-place" }, this.element));
    host.classList.add("live-awake");
    Object.assign(host, { live: this });
    // Or a reload would open the link again, over the reader's work.
    host.addEventListener("live-change", () => {
      if (isLink(location.hash)) history.replaceState(null, "", location.href.split("#")[0]);
    });
  }

  /** @returns {string} */
  get text() {
    return writeLink(this.snapshot(), offering(this.authored.name).indexOf(this));
  }

  /** What its link carries, or null if it is as the page began. */
  get state() {
    return this.changed ? this.text : null;
  }

  /** Throws, and changes nothing, if the state cannot be read. @param {string | null} state */
  restore(state) {
    const [first] = this.specs;
    /** @type {Snapshot} */
    const to = state === null ? { model: first.name, settings: first.settings } : readLink(state);
    // Axes and drawers drift from a state as it is looked at, and are not put back for that alone.
    const present = [this.authored.name, this.settings, this.draft];
    if (!same([to.model, to.settings, to.draft ?? null], present)) this.load(to);
  }

  /** Waking adds words above the buttons, which must not move away from under a press. */
  approach() {
    if (this.host.matches(":active")) setTimeout(() => this.approach(), 100);
    else this.wake();
  }

  /** @param {Snapshot} link */
  open(link) {
    this.history.record(() => this.snapshot());
    this.wake(() => this.load(link));
    this.back?.remove();
    this.back = button("As in the link", () => this.visit(link));
    this.desk.toolbar.first.append(this.back);
    this.host.classList.add("live-linked");
    this.host.dispatchEvent(new Event("live-link", { bubbles: true }));
  }

  /** Scrolls to the pictures, unfolding any solution that they are in. */
  reveal() {
    const { host, element } = this;
    host.dispatchEvent(new Event("unveil", { bubbles: true }));
    host.closest("details")?.setAttribute("open", "");
    host.closest(".toggle-hidden")?.querySelector("button")?.click();
    const fits = element.offsetHeight < 0.85 * innerHeight;
    element.scrollIntoView({ block: fits ? "center" : "start", behavior: "instant" });
  }
}

/** @type {PageFigure[]} */
const figures = [];
/** @param {string} model */
const offering = (model) => figures.filter(({ specs }) => specs.some(({ name }) => name === model));

function follow() {
  let [figure] = figures;
  if (!figure || !isLink(location.hash)) return;
  try {
    const link = readLink(location.hash);
    // The link holds the equations too, so any figure can show it if its own has left the page.
    figure = offering(link.model)[link.place] ?? offering(link.model)[0] ?? figure;
    figure.open(link);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const fault = `This link cannot be opened. ${error.message} Reset shows the original.`;
    figure.wake(() => figure.show(fault));
  }
  figure.reveal();
  // Typesetting the maths above moves the figure, and so can the browser as it finishes loading.
  Reflect.get(window, "MathJax")?.startup?.promise?.then(() => figure.reveal());
  if (document.readyState !== "complete") addEventListener("load", () => figure.reveal());
}

/** @param {Element} element @param {IntersectionObserverInit} options @param {() => void} action */
function onceSeen(element, options, action) {
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    observer.disconnect();
    // In a task of its own, since several may be seen at once.
    setTimeout(action);
  }, options);
  observer.observe(element);
}

function setUp() {
  for (const host of document.querySelectorAll("figure.live:not(.live-awake)")) {
    const figure = new PageFigure(/** @type {HTMLElement} */ (host));
    const alone = host.hasAttribute("data-saved");
    remember(figure, figures.push(figure), alone);
    if (figure.sandbox) {
      figure.desk.toolbar.expand(true);
      document.body.classList.add("live-wide");
      document.querySelector(".bd-sidebar-primary")?.classList.add("pst-sidebar-hidden");
    }
    if (alone) figure.wake();
    else onceSeen(host, { rootMargin: NEAR }, () => figure.approach());
    if (figure.spec.web)
      onceSeen(
        figure.stage.element,
        { threshold: IN_SIGHT },
        () => figure.changed || figure.stage.play(),
      );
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
  /** The value of a formula that has no names but `pi`. */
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
      equilibriaOf(result)?.rests.map(({ x, kind }) => ({
        ...Object.fromEntries(result.states.map((name, i) => [name, x[i]])),
        stable: kind === "stable",
      })) ?? null
    );
  },
};

Object.assign(window, { trophica: Object.assign(Reflect.get(window, "trophica") ?? {}, trophica) });
window.addEventListener("hashchange", follow);
if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", setUp);
else setUp();
