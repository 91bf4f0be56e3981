// One live figure: it holds the settings, solves them, and has its parts show the result.

import { around, control } from "./controls.js";
import { CoursePanel } from "./course.js";
import { DiagramPanel } from "./diagram.js";
import { button, html, patch, write } from "./dom.js";
import { outcome, prepare } from "./outcome.js";
import { Problem } from "./parse.js";
import { PlanePanel } from "./plane.js";
import { readout } from "./readout.js";
import { remarks, slidersFor, specFor } from "./rewritten.js";
import { own, valueAt, withValue } from "./settings.js";
import { Toolbar } from "./toolbar.js";
import { capital, symbol } from "./words.js";

/** @import { Control } from "./controls.js" */
/** @import { Outcome, Prepared } from "./outcome.js" */
/** @import { Settings, Slider, Spec } from "./settings.js" */

/** A panel narrower than this is hidden or folded away, and is drawn when it appears. */
const NARROWEST = 150;

export class Figure {
  /** @param {Spec} spec @param {() => string} [link] Makes the address of the present state. */
  constructor(spec, link) {
    this.authored = spec;
    /** The author's, or less of it if the reader has written another model. */
    this.spec = spec;
    /** On the equations last applied. */
    this.remarks = "";
    this.settings = spec.settings;
    /** @type {Prepared | null} */
    this.prepared = null;
    /** @type {Outcome | null} Null while there is a fault to report. */
    this.result = null;
    /** @type {number | null} The place in the course that the reader points at. */
    this.pointed = null;
    this.fitted = false;
    /** @type {Slider[]} */
    this.sliders = [];
    /** @type {Control[]} */
    this.controls = [];

    this.course = new CoursePanel(this);
    this.plane = new PlanePanel(this);
    const along = spec.sliders.find(({ name }) => name === spec.diagram?.parameter);
    this.panels = [
      this.course,
      this.plane,
      ...(spec.diagram && along ? [new DiagramPanel(this, spec.diagram, along)] : []),
    ];
    this.alert = html("div", { class: "live-alert", role: "alert", hidden: true });
    this.fit = button("Fit axes", () => this.fitAxes(), { class: "live-fit", hidden: true });
    this.stage = html(
      "div",
      { class: "live-stage" },
      ...this.panels.map((panel) => panel.element),
      this.fit,
      this.alert,
    );
    this.outcomeText = html("div", { class: "live-readout" });
    this.rows = html("div", { class: "live-controls" });
    this.presets = spec.presets.map(([title, values]) => button(title, () => this.set(values)));
    this.toolbar = new Toolbar(this, link);
    this.element = html(
      "div",
      {
        class: `live-app${spec.compact ? " live-compact" : ""}`,
        role: "group",
        "aria-label": spec.alt,
      },
      this.stage,
      html("div", { class: "live-presets" }, ...this.presets),
      this.rows,
      // Below the sliders, which must not move under the hand when these words wrap.
      this.outcomeText,
      this.toolbar.element,
    );
    // The book's theme turns the page on the arrow keys, and JupyterLab has its own uses for keys.
    this.element.addEventListener("keydown", (event) => event.stopPropagation());
    this.element.dataset.lmSuppressShortcuts = "true";
    this.watcher = new ResizeObserver(() => {
      if (this.panels.filter((panel) => panel.measure()).length)
        requestAnimationFrame(() => this.draw());
    });
    for (const panel of this.panels) this.watcher.observe(panel.element);
  }

  get edited() {
    return this.settings.equations !== this.spec.settings.equations;
  }

  /** The author's choice of lines, and any state that the reader has added. */
  get shown() {
    const { names = [], states = [] } = this.prepared ?? {};
    const added = states.filter((name) => !Object.hasOwn(this.spec.settings.start, name));
    const shown = [...this.spec.show.filter((name) => names.includes(name)), ...added];
    return shown.length || this.settings.plane ? [...new Set(shown)] : states;
  }

  /** @param {string} name */
  symbol(name) {
    return own(this.spec.symbols, name) ?? symbol(name);
  }

  /** @param {string} name */
  words(name, otherwise = this.symbol(name)) {
    return own(this.spec.labels, name) ?? otherwise;
  }

  /** "Prey, N". @param {string} name */
  title(name, capitalised = true) {
    const words = this.words(name, name === "t" ? "time" : "");
    return [capitalised ? capital(words) : words, this.symbol(name)].filter(Boolean).join(", ");
  }

  /** A state that the reader adds takes the next colour not in use. @param {string} name */
  colour(name) {
    const { colours, palette } = this.spec;
    const names = this.prepared?.names ?? [];
    const free = palette.filter((colour) => !names.some((other) => own(colours, other) === colour));
    const place = names.filter((other) => !own(colours, other)).indexOf(name);
    return own(colours, name) ?? free[place] ?? palette[place % palette.length];
  }

  /** The sliders' values by name. */
  get values() {
    return Object.fromEntries(
      this.sliders.map((slider) => [slider.name, valueAt(this.settings, slider)]),
    );
  }

  /** @param {string} name @returns {Slider} */
  slider(name) {
    return this.sliders.find((slider) => slider.name === name) ?? around(name, 1);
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

  reset(settings = this.authored.settings) {
    this.fitted = false;
    this.prepared = null;
    this.toolbar.editor.forget();
    this.update(settings);
  }

  /** @param {Settings} settings */
  update(settings) {
    /** @param {Settings} s */
    const shape = (s) =>
      `${s.equations}\n${Object.keys(s.parameters)}\n${s.changes.map((c) => [c.name, c.time])}`;
    const reshaped = shape(settings) !== shape(this.settings);
    this.settings = settings;
    this.pointed = null;
    this.attempt(() => {
      if (reshaped || !this.prepared) this.rebuild();
      this.result = this.prepared && outcome(this.prepared, settings);
      patch(this.outcomeText, this.result ? readout(this, this.result) : []);
      this.report("");
    });
    for (const each of this.controls) each.show();
    this.spec.presets.forEach(([, values], k) => {
      const chosen = Object.entries(values).every(
        ([name, value]) => valueAt(settings, this.slider(name)) === value,
      );
      this.presets[k].setAttribute("aria-pressed", `${chosen}`);
    });
    this.element.dispatchEvent(new CustomEvent("live", { bubbles: true, detail: this }));
  }

  /** @param {() => void} action */
  attempt(action) {
    try {
      action();
    } catch (error) {
      this.result = null;
      this.outcomeText.replaceChildren();
      this.report(error instanceof Problem ? error.message : `The figure failed: ${error}`);
      if (!(error instanceof Problem)) throw error;
    }
  }

  /** Shows the result, or else the `fault` in its place. @param {string} fault */
  report(fault) {
    write(this.alert, fault);
    this.alert.hidden = !fault;
    this.stage.classList.toggle("live-failed", !!fault);
    const absent = [!this.shown.length, !this.settings.plane, false];
    const moved = this.panels.filter((panel, k) => panel.element.hidden !== absent[k]);
    for (const panel of moved) panel.element.hidden = !panel.element.hidden;
    if (moved.length) {
      this.stage.dataset.panels = `${this.panels.filter((panel) => !panel.element.hidden).length}`;
      for (const panel of this.panels) panel.measure();
    }
    this.toolbar.show();
    this.draw();
  }

  /** New equations need new sliders and new axes. */
  rebuild() {
    const { settings } = this;
    this.prepared = null;
    this.spec = specFor(this.authored, settings);
    this.sliders = slidersFor(this.spec, settings);
    this.remarks = remarks(settings);
    for (const preset of this.presets) preset.hidden = this.spec !== this.authored;
    this.controls = this.sliders.map((slider) => control(this, slider));
    this.rows.replaceChildren(...this.controls.map(({ element }) => element));
    this.toolbar.experiment.forget();
    this.toolbar.further.forget();
    for (const panel of this.panels) panel.axes.clear();
    this.prepared = prepare(settings, this.spec.derived);
  }

  fitAxes() {
    this.fitted = true;
    for (const panel of this.panels) panel.axes.clear();
    this.draw();
  }

  /** @param {number | null} share How far along the time course the reader points. */
  point(share) {
    const rows = this.result?.course.rows ?? [];
    const pointed = share === null ? null : (rows[Math.round(share * (rows.length - 1))] ?? null);
    if (pointed === this.pointed) return;
    this.pointed = pointed;
    this.draw();
  }

  draw() {
    const { result } = this;
    const visible = this.panels.filter(
      (panel) => !panel.element.hidden && panel.size[0] >= NARROWEST,
    );
    for (const panel of this.panels) {
      if (result && visible.includes(panel)) {
        panel.draw(result);
        panel.frame?.show();
      } else panel.picture.replaceChildren();
    }
    this.fit.hidden = !result || !visible.some((panel) => panel.poor);
  }
}
