// One live figure: it holds the state, solves it, and has its parts show the result.
//
// The whole state is one Snapshot, which Undo, a link and the reader's record all use. Two events
// bubble from the element: `live` whenever the figure shows new settings, and `live-change` when
// the reader has changed anything.

import { html } from "./dom.js";
import { Problem, parseSystem, withGiven } from "./language/parse.js";
import { Names } from "./names.js";
import { Stage } from "./panels/stage.js";
import { keptOutcome, outcome, prepare } from "./solver/outcome.js";
import { History } from "./state/history.js";
import { remarks } from "./state/remarks.js";
import { slidersFor, specFor, withEquations } from "./state/rewritten.js";
import { BLANK, own, same, valueAt, withValue, written } from "./state/settings.js";
import { around } from "./tools/controls.js";
import { Desk } from "./tools/desk.js";

/** @import { Snapshot } from "./state/link.js" */
/** @import { Outcome, Prepared } from "./solver/outcome.js" */
/** @import { Settings, Slider, Spec } from "./state/settings.js" */
/** @typedef {{link?: () => string, slides?: () => Element[]}} Page What a page adds: the address of the present state, and all that can be presented. */

/** What only new sliders and new axes can show. @param {Settings} s */
const shape = (s) =>
  `${s.equations}\n${Object.keys(s.parameters)}\n${s.changes.map((c) => [c.name, c.time])}${s.plain}`;

/** Runs `action`, and returns what was wrong, or "". @param {() => void} action */
function faultIn(action) {
  try {
    action();
    return "";
  } catch (error) {
    if (error instanceof Problem) return error.message;
    reportError(error);
    return `The figure failed: ${error}`;
  }
}

export class Figure {
  /** Nothing is solved or drawn until `wake`. @param {Spec[]} specs The models on offer. @param {Page} [page] */
  constructor(specs, page = {}) {
    this.specs = specs.map((spec) => ({ ...spec, settings: { ...BLANK, ...spec.settings } }));
    this.page = page;
    /** @type {Spec} */
    this.authored = this.specs[0];
    /** The author's, or less of it if the reader has written another model. */
    this.spec = this.authored;
    this.settings = this.authored.settings;
    this.names = new Names(this.spec, this.settings);
    /** @type {Slider[]} */
    this.sliders = [];
    /** @type {string | null} Text in the box that is not what is solved. */
    this.draft = null;
    /** Why it could not be applied. While this stands, nothing is solved. */
    this.refusal = "";
    /** On the equations last applied. */
    this.remarks = "";
    this.history = new History();
    this.awake = false;
    /** @type {Prepared | null} */
    this.prepared = null;
    /** @type {Outcome | null} Null while there is a fault to report. */
    this.result = null;
    this.fault = "";

    this.stage = new Stage(this);
    this.desk = new Desk(this);
    const body = html("div", { class: "live-body" }, this.stage.element, this.desk.element);
    this.element = html("div", { class: "live-app", role: "group" }, body);
    if (this.sandbox) this.element.classList.add("live-sandbox", "live-open");
    // The book's theme turns the page on the arrow keys, and JupyterLab has its own uses for keys.
    this.element.addEventListener("keydown", (event) => event.stopPropagation());
    this.element.dataset.lmSuppressShortcuts = "true";
    for (const type of ["keydown", "click"])
      this.element.addEventListener(type, () => this.wake(), { capture: true, once: true });
    this.rebuild();
    this.show();
  }

  get sandbox() {
    return !!this.authored.group;
  }

  get edited() {
    return this.settings.equations !== this.authored.settings.equations;
  }

  /** Whether to show all that is known of the system. A lesson shows only what its author chose. */
  get thorough() {
    return this.sandbox || this.edited || this.desk.toolbar.table.isOpen;
  }

  /** The kept runs that can be solved. */
  get ghosts() {
    return this.settings.kept.flatMap((run) => keptOutcome(run, this.spec.derived) ?? []);
  }

  /** The author's choice of lines, and any state that the reader has added. */
  get shown() {
    const states = Object.keys(this.settings.start);
    const names = this.prepared?.names ?? this.names.lines;
    const added = states.filter((name) => !Object.hasOwn(this.spec.settings.start, name));
    const shown = [...this.spec.show.filter((name) => names.includes(name)), ...added];
    return shown.length || this.settings.plane ? [...new Set(shown)] : states;
  }

  /** The sliders' values by name. */
  get values() {
    return Object.fromEntries(
      this.sliders.map((slider) => [slider.name, valueAt(this.settings, slider)]),
    );
  }

  /** @param {string} name @returns {Slider} */
  slider(name) {
    const value = own(this.settings.parameters, name) ?? 1;
    return this.sliders.find((slider) => slider.name === name) ?? around(name, value);
  }

  /** @returns {Snapshot} */
  snapshot() {
    const { settings, draft, stage } = this;
    const sliders = Object.fromEntries(this.sliders.map((s) => [s.name, [s.low, s.high]]));
    const view = {
      axes: stage.extents(),
      fitted: stage.fitted,
      sliders,
      open: this.desk.toolbar.opened,
    };
    return { model: this.authored.name, settings, view, draft, refused: !!this.refusal };
  }

  /** Whether it differs from what the page began with. */
  get changed() {
    const [first] = this.specs;
    return this.authored !== first || this.draft !== null || !same(this.settings, first.settings);
  }

  /** Sets sliders, other parameters or starts, by name. @param {Record<string, number>} values */
  set(values) {
    let { settings } = this;
    for (const [name, value] of Object.entries(values)) {
      const known = !Number.isNaN(valueAt(settings, this.slider(name)));
      if (known) settings = withValue(settings, this.slider(name), value);
    }
    this.update(settings);
  }

  /** A change by the reader. @param {Partial<Settings>} changed @param {object} [gesture] The same for each change of one drag. */
  update(changed, gesture) {
    const before = { ...this.settings.parameters, ...this.settings.start };
    const settings = { ...this.settings, ...changed };
    if (!same(settings, this.settings)) this.history.record(() => this.snapshot(), gesture);
    // A line such as K = 3 follows its slider, in text that is still being typed too.
    const values = Object.entries({ ...settings.parameters, ...settings.start });
    const moved = new Map(values.filter(([name, value]) => own(before, name) !== value));
    this.draft &&= withGiven(this.draft, moved);
    this.wake(() => this.take(settings));
    this.announce();
  }

  /** The reader has typed in the box. @param {string} text */
  type(text) {
    this.draft = text.trim() === written(this.settings) ? null : text;
    if (this.draft === null && this.refusal) {
      this.refusal = "";
      this.show();
    } else this.desk.show();
    this.announce();
  }

  /** Solves the text in the box, or says why not. */
  apply() {
    const { draft, settings: before, history } = this;
    if (draft === null) return;
    if (!this.refusal) history.record(() => ({ ...this.snapshot(), draft: null }));
    let settings = before;
    this.refusal = faultIn(() => {
      const earlier = [...history.of(this.authored.name), this.authored.settings];
      const made = withEquations(before, draft.trim(), earlier);
      [settings, this.draft] = [made.settings, null];
      this.remarks = remarks(settings, before, made.fresh);
    });
    this.take(settings);
    this.announce();
  }

  /** Goes to another state, as one step that can be undone. @param {Snapshot} snapshot */
  visit(snapshot) {
    this.history.record(() => this.snapshot());
    this.load(snapshot);
    this.announce();
  }

  reset(model = this.authored.name) {
    const { settings } = this.specs.find(({ name }) => name === model) ?? this.authored;
    this.wake(() => this.visit({ model, settings }));
  }

  undo() {
    const step = this.history.back();
    if (!step) return;
    this.load({ ...step, view: step.view && { ...step.view, open: this.desk.toolbar.opened } });
    this.announce();
  }

  /** Takes up a whole state. @param {Snapshot} snapshot */
  load({ model, settings, view, draft = null, refused }) {
    const typed = this.draft ?? (this.edited ? this.settings.equations : null);
    if (typed !== null && typed !== (draft ?? settings.equations))
      this.history.aside = this.snapshot();
    this.authored = this.specs.find(({ name }) => name === model) ?? this.specs[0];
    [this.settings, this.draft, this.remarks] = [settings, draft, ""];
    this.refusal = refused && draft !== null ? faultIn(() => parseSystem(draft)) : "";
    this.rebuild(view?.sliders);
    this.stage.forget(view?.axes, !!view?.fitted);
    this.desk.toolbar.reopen(view?.open);
    this.show();
  }

  /** Shows other settings of the same model. @param {Settings} settings */
  take(settings) {
    const reshaped = shape(settings) !== shape(this.settings);
    this.settings = settings;
    if (reshaped) this.rebuild();
    this.show();
  }

  /** New equations need new sliders and new axes. @param {Record<string, number[]>} [ends] Of the sliders. */
  rebuild(ends = {}) {
    this.prepared = null;
    this.spec = specFor(this.authored, this.settings);
    this.names = new Names(this.spec, this.settings);
    this.sliders = slidersFor(this.spec, this.settings).map((slider) => {
      const [low, high] = own(ends, slider.name) ?? [slider.low, slider.high];
      const authors = this.spec.sliders.find(
        (s) => s.name === slider.name && s.low === low && s.high === high,
      );
      return authors ?? { ...slider, low, high, log: slider.log && low > 0 };
    });
    this.element.setAttribute("aria-label", this.spec.alt);
    this.element.classList.toggle("live-compact", this.spec.compact);
    this.stage.forget({}, this.stage.fitted);
    this.desk.rebuild();
  }

  /** @param {() => void} [first] What to show, if not the present state. */
  wake(first) {
    const asleep = !this.awake;
    this.awake = true;
    if (asleep) this.stage.watch();
    if (first) first();
    else if (asleep) this.show();
  }

  /** @param {string} [fault] To show in place of the result. */
  show(fault = this.refusal) {
    this.result = null;
    this.fault = fault;
    if (this.awake && !fault) {
      this.fault = faultIn(() => {
        this.prepared ??= prepare(this.settings, this.spec.derived);
        this.result = outcome(this.prepared, this.settings);
      });
    }
    this.stage.show();
    this.desk.show();
    if (this.awake)
      this.element.dispatchEvent(new CustomEvent("live", { bubbles: true, detail: this }));
  }

  announce() {
    this.element.dispatchEvent(new Event("live-change", { bubbles: true }));
  }
}
