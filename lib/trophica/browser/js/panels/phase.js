// What the phase line and the phase plane share: a start that is dragged, and the equilibria.

import { named } from "../analysis/classify.js";
import { html } from "../dom.js";
import { equilibriaOf, peak } from "../solver/outcome.js";
import { own } from "../state/settings.js";
import { capital, num } from "../words.js";
import { Panel } from "./panel.js";

/** @import { Axis } from "./axis.js" */
/** @import { Equilibrium } from "../analysis/classify.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Frame } from "./frame.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Stage } from "./stage.js" */

/** An equilibrium within this factor of the path's extent is brought into view: in a lesson, and otherwise. */
const NEARBY = { lesson: 2.5, thorough: 200 };
/** @type {Record<string, number[] | undefined>} */
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

export class PhasePanel extends Panel {
  /** @param {Figure} figure @param {Stage} stage @param {string} kind */
  constructor(figure, stage, kind) {
    super(figure, stage, kind);
    this.handle = html("button", { type: "button", class: "live-start" });
    /** The axes hold quite still under a start that is being dragged. */
    this.dragging = false;
    for (const grip of [this.handle, this.picture]) this.onDrag(grip, (at, g) => this.place(at, g));
    this.handle.addEventListener("keydown", (event) => {
      const [step, { result, settings }] = [KEYS[event.key], figure];
      if (!step || !result || !settings.plane) return;
      event.preventDefault();
      this.place(
        settings.plane.map((name, k) =>
          step[k] ? Math.max(0, this.axes[k].share(result.start[name])) + step[k] / 40 : null,
        ),
      );
    });
  }

  clear() {
    super.clear();
    if (!this.wanted) this.handle.remove();
  }

  /** @returns {Axis[]} */
  get axes() {
    return this.frame ? [this.frame.xAxis, this.frame.yAxis] : [];
  }

  /** @param {(number | null)[]} shares Null leaves that state as it is. @param {object} [gesture] */
  place(shares, gesture) {
    const { settings, result } = this.figure;
    const start = { ...(result?.start ?? settings.start) };
    settings.plane?.forEach((name, k) => {
      if (shares[k] !== null) start[name] = this.axes[k].picked(shares[k]);
    });
    this.dragging = true;
    this.figure.update({ start, settle: 0 }, gesture);
    this.dragging = false;
  }

  /** The axis of a state, which holds its runs and its equilibria. @param {Outcome} result @param {string} name */
  axisOf(result, name) {
    const { figure } = this;
    const i = result.states.indexOf(name);
    const axis = this.axis(
      `plane ${name}`,
      figure.names.title(name),
      own(figure.spec.limits, name),
    );
    // A state that is rare in this run may be common at another rest.
    const reach = figure.thorough
      ? NEARBY.thorough *
        Math.max(...result.course.columns.slice(0, result.tape.n).map(peak), 1e-300)
      : NEARBY.lesson * peak(result.course.columns[i]);
    const values = equilibriaOf(result)?.rests.map(({ x }) => x[i]) ?? [];
    // On a line there are few, and each of them matters.
    const nearby = values.filter((value) => Math.abs(value) <= reach || result.tape.n === 1);
    const kept = figure.ghosts.map(
      ({ course, states }) => course.columns[states.indexOf(name)] ?? [],
    );
    const { fixed } = axis;
    axis.fixed ||= this.dragging;
    axis.hold([result.course.columns[i], fixed ? [] : nearby, ...kept]).fixed = fixed;
    return axis;
  }

  /**
   * Draws the equilibria and the start, and says what they are.
   * @param {Frame} frame @param {Outcome} result @param {(x: ArrayLike<number>) => number[]} where A state's place on the two axes.
   */
  mark(frame, result, where) {
    const { states, settings, tape, changes } = result;
    const found = equilibriaOf(result);
    /** @type {Equilibrium[]} */
    const rests = found?.rests ?? [];
    // Where two coincide in the plane, the stable one is on top.
    for (const rest of [...rests].sort((a, b) => b.kind.length - a.kind.length)) {
      const [x, y] = where(rest.x);
      frame.dot(x, y, 4.5, `rest ${rest.kind}`);
    }
    const start = states.map((name) => result.start[name]);
    const [x, y] = where(start);
    const left = Math.max(frame.left, Math.min(frame.right, frame.x(x)));
    const top = Math.max(frame.top, Math.min(frame.bottom, frame.y(y)));
    frame.reserve(left, top, 9);
    frame.marks.push(["circle", { class: "start", cx: left, cy: top, r: 6 }]);
    if (!this.handle.parentNode) this.element.append(this.handle);
    this.handle.style.cssText = `left:${left * this.stage.zoom}px;top:${top * this.stage.zoom}px`;

    const pair = this.figure.settings.plane ?? [];
    const said = (/** @type {ArrayLike<number>} */ x) =>
      pair.map((name) => `${name} = ${num(x[states.indexOf(name)])}`).join(", ");
    this.handle.setAttribute("aria-label", `Start at ${said(start)}. The arrow keys move it.`);
    const kind = (/** @type {Equilibrium} */ rest) => (tape.n > 1 ? rest.kind : named(rest));
    const each = rests.map((rest) => ` ${capital(kind(rest))} equilibrium at ${said(rest.x)}.`);
    const title = pair.length > 1 ? "Phase plane" : "Phase line";
    this.picture.setAttribute("aria-label", `${title}.${each.join("")}`);

    this.entries.push(["dot start", "start: drag it"]);
    const kinds = found ? ["stable", "unstable"] : [];
    if (rests.some(({ kind }) => kind === "neutral")) kinds.push("neutral");
    for (const kind of kinds) this.entries.push([`dot ${kind}`, kind]);
    const hidden = rests.filter((rest) => !frame.holds(...where(rest.x))).length;
    const { thorough } = this.figure;
    this.notes.push(
      !found && !tape.usesTime && "The model is too large to mark its equilibria.",
      !found && tape.usesTime && thorough && "A model that uses time has no equilibria to mark.",
      found?.laws.length &&
        "The model keeps a total, so dots are the equilibria that have this run’s.",
      found?.continuum && thorough && "There is a line of equilibria, which gets no dots.",
      hidden &&
        thorough &&
        `${hidden} of the ${rests.length} equilibria ${hidden > 1 ? "are" : "is"} off the axes.`,
      changes.some(({ name }) => Object.hasOwn(settings.parameters, name)) &&
        `The ${title.toLowerCase()} is drawn for the parameters’ last values.`,
    );
  }
}
