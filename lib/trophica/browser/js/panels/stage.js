// The pictures of a figure: which there are, their axes, and the moment that they show.

import { button, html, write } from "../dom.js";
import { peak } from "../solver/outcome.js";
import { own } from "../state/settings.js";
import { Axis } from "./axis.js";
import { CoursePanel } from "./course.js";
import { DiagramPanel } from "./diagram.js";
import { LinePanel } from "./line.js";
import { PlanePanel } from "./plane.js";
import { WebPanel } from "./web.js";

/** @import { Figure } from "../figure.js" */

/** A panel narrower than this is hidden or folded away, and is drawn when it appears. */
const NARROWEST = 80;
/** Milliseconds in which a run is played. Motion that lasts longer would need a button to stop it. */
const PLAYING = 4800;

export class Stage {
  /** @param {Figure} figure */
  constructor(figure) {
    this.figure = figure;
    /** @type {Map<string, Axis>} */
    this.axes = new Map();
    /** @type {Record<string, number[]>} How far the axes had grown in the state that was loaded. */
    this.grown = {};
    this.fitted = false;
    /** How many times its usual size the lettering is. */
    this.zoom = 1;
    /** @type {number | null} The place in the course that the reader points at. */
    this.pointed = null;
    this.playing = 0;

    this.web = new WebPanel(figure, this);
    this.diagram = new DiagramPanel(figure, this);
    const kinds = [CoursePanel, PlanePanel, LinePanel];
    this.plots = [...kinds.map((Kind) => new Kind(figure, this)), this.diagram];
    this.panels = [this.web, ...this.plots];
    this.grid = html("div", { class: "live-plots" }, ...this.plots.map(({ element }) => element));
    this.alert = html("div", { class: "live-alert", role: "alert", hidden: true });
    this.fit = button("Fit axes", () => this.fitAxes(), { class: "live-fit", hidden: true });
    const parts = [this.web.element, this.grid, this.fit, this.alert];
    this.element = html("div", { class: "live-stage" }, ...parts);
    this.watcher = new ResizeObserver(() => {
      if (this.measure()) requestAnimationFrame(() => this.draw());
    });
  }

  watch() {
    for (const panel of this.panels) this.watcher.observe(panel.element);
  }

  /** Ends all work that is under way. */
  close() {
    this.watcher.disconnect();
    this.diagram.abandon();
    this.figure.desk.prospect.abandon();
    this.stop();
  }

  /** Whether any size has changed. */
  measure() {
    return this.panels.filter((panel) => panel.measure()).length > 0;
  }

  get visible() {
    return this.panels.filter((panel) => !panel.element.hidden && panel.size[0] >= NARROWEST);
  }

  /**
   * Typed limits hold. The author's apply until the reader fits the axes or edits the equations.
   * @param {string} name @param {number[] | null | undefined} limits @param {boolean} log
   */
  axis(name, limits, log) {
    const { settings, edited } = this.figure;
    const typed = own(settings.axes, name);
    if (typed && (typed[0] > 0 || !log)) return new Axis(typed, log);
    const key = log ? `${name} log` : name;
    let axis = this.axes.get(key);
    if (!axis) {
      axis = new Axis(this.fitted || edited ? null : limits, log);
      const grown = own(this.grown, key);
      if (grown && !axis.fixed && (grown[0] > 0 || !log)) [axis.low, axis.high] = grown;
      this.axes.set(key, axis);
    }
    return axis;
  }

  /** The greatest of all the `values` that have had this name. @param {string} name @param {number[]} values */
  peak(name, values) {
    const axis = this.axis(name, null, false);
    axis.low = 0;
    axis.high = Math.max(axis.high, peak(values), 1e-280);
    return axis.high;
  }

  extents() {
    const held = [...this.axes].filter(([, { low, high }]) => low < high);
    return { ...this.grown, ...Object.fromEntries(held.map(([key, a]) => [key, [a.low, a.high]])) };
  }

  /** Starts the axes afresh. @param {Record<string, number[]>} [grown] */
  forget(grown = {}, fitted = false) {
    this.axes.clear();
    [this.grown, this.fitted] = [grown, fitted];
  }

  fitAxes() {
    const { figure } = this;
    const gesture = {};
    figure.history.record(() => figure.snapshot(), gesture);
    this.forget({}, true);
    figure.update({ axes: {} }, gesture);
  }

  /** Shows the figure's result, or else its fault. */
  show() {
    const { fault, awake } = this.figure;
    this.stop();
    write(this.alert, fault);
    this.alert.hidden = !fault;
    this.element.classList.toggle("live-failed", !!fault);
    const moved = this.panels.filter((panel) => panel.element.hidden === panel.wanted);
    for (const panel of moved) panel.element.hidden = !panel.wanted;
    if (moved.length) {
      this.grid.dataset.panels = `${this.plots.filter((panel) => panel.wanted).length}`;
      if (awake && this.element.isConnected) this.measure();
    }
    this.diagram.follow();
    if (awake) this.draw();
  }

  /** @param {number | null} share How far along the time course to show. */
  point(share) {
    const rows = this.figure.result?.course.rows ?? [];
    const pointed = share === null ? null : (rows[Math.round(share * (rows.length - 1))] ?? null);
    if (pointed === this.pointed) return;
    this.pointed = pointed;
    this.draw();
  }

  /** Moves the cursor through the run. Unless it is `asked` for, not for those who want less motion. */
  play(asked = false) {
    const unwelcome = this.web.element.hidden || matchMedia("(prefers-reduced-motion)").matches;
    if (!this.figure.result || (unwelcome && !asked)) return;
    this.stop();
    const begun = performance.now();
    const frame = () => {
      const share = (performance.now() - begun) / PLAYING;
      this.playing = share < 1 ? requestAnimationFrame(frame) : 0;
      this.point(share < 1 ? share : null);
    };
    frame();
  }

  stop() {
    cancelAnimationFrame(this.playing);
    [this.playing, this.pointed] = [0, null];
  }

  draw() {
    const { result } = this.figure;
    const visible = result ? this.visible : [];
    for (const panel of this.panels) {
      if (result && visible.includes(panel)) panel.render(result);
      else panel.clear();
    }
    this.fit.hidden = !visible.some((panel) => panel.poor);
    this.figure.desk.annotate(visible);
  }
}
