// The phase plane: isoclines, flow, equilibria, and the path from a start that the reader drags.

import { html } from "./dom.js";
import { arrow, flow, isoclines } from "./field.js";
import { Frame, LETTER } from "./frame.js";
import { equilibriaOf, stateAt } from "./outcome.js";
import { keyEntry, Panel } from "./panel.js";
import { own } from "./settings.js";
import { capital, listed, num } from "./words.js";

/** @import { Figure } from "./figure.js" */
/** @import { Outcome } from "./outcome.js" */

/** An equilibrium within this factor of the path's extent is brought into view. */
const NEARBY = 2.5;
/** @type {Record<string, number[] | undefined>} */
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

export class PlanePanel extends Panel {
  /** @param {Figure} figure */
  constructor(figure) {
    super(figure, "plane");
    this.handle = html("button", { type: "button", class: "live-start" });
    this.element.append(this.handle);
    /** @type {Outcome | null} */
    this.searched = null;
    /** @type {ReturnType<typeof equilibriaOf>} */
    this.rests = null;
    /** The axes hold quite still under a start that is being dragged. */
    this.dragging = false;
    this.explained = "";
    for (const grip of [this.handle, this.picture]) this.onDrag(grip, (x, y) => this.place([x, y]));
    this.handle.addEventListener("keydown", (event) => {
      const [step, { result, settings }, { frame }] = [KEYS[event.key], figure, this];
      if (!step || !result || !frame || !settings.plane) return;
      event.preventDefault();
      const axes = [frame.xAxis, frame.yAxis];
      this.place(
        settings.plane.map((name, k) =>
          step[k] ? Math.max(0, axes[k].share(result.start[name])) + step[k] / 40 : null,
        ),
      );
    });
  }

  /** @param {(number | null)[]} shares Null leaves that state as it is. */
  place(shares) {
    const { settings, result } = this.figure;
    if (!this.frame || !settings.plane) return;
    const axes = [this.frame.xAxis, this.frame.yAxis];
    const start = { ...(result?.start ?? settings.start) };
    settings.plane.forEach((name, k) => {
      if (shares[k] !== null) start[name] = axes[k].picked(shares[k]);
    });
    this.dragging = true;
    this.figure.update({ ...settings, start, settle: 0 });
    this.dragging = false;
  }

  /** @param {Outcome} result */
  draw(result) {
    const { figure } = this;
    const { course, tape, states, settings } = result;
    const pair = settings.plane ?? [];
    const [i, j] = pair.map((name) => states.indexOf(name));
    if (this.searched !== result) [this.searched, this.rests] = [result, equilibriaOf(result)];
    /** @type {import("./equilibria.js").Equilibrium[]} */
    const rests = this.rests ?? [];
    const [x, y] = [i, j].map((k) => {
      const axis = this.axis(states[k], own(figure.spec.limits, states[k]));
      const reach =
        NEARBY * course.columns[k].reduce((top, value) => Math.max(top, Math.abs(value)), 0);
      const nearby = rests.map((rest) => rest.x[k]).filter((value) => Math.abs(value) <= reach);
      const { fixed } = axis;
      axis.fixed ||= this.dragging;
      axis.hold([course.columns[k], fixed ? [] : nearby]).fixed = fixed;
      return axis;
    });
    this.poor = x.poor || y.poor;
    const frame = new Frame(
      this.picture,
      this.size,
      x,
      y,
      pair.map((name) => figure.title(name)),
    );
    this.frame = frame;

    const at = figure.pointed ?? course.times.length - 1;
    const [point, out] = [stateAt(course, tape.n, at), new Float64Array(tape.n)];
    const both = [0, 0];
    tape.set(course.parameters);
    /** @type {import("./field.js").Rates} */
    const rates = (a, b) => {
      point[i] = a;
      point[j] = b;
      tape.evaluate(course.times[at], point, out);
      both[0] = out[i];
      both[1] = out[j];
      return both;
    };
    frame.path(flow(frame, rates), "flow");
    /** @type {number[][]} */
    const taken = [];
    isoclines(frame, rates).forEach(({ d, spots }, k) => {
      frame.path(d, "isocline", figure.colour(pair[k]));
      this.name(frame, pair[k], spots, k, taken);
    });
    const [xs, ys] = [course.columns[i], course.columns[j]];
    frame.line(xs, ys, "orbit");
    this.heading(frame, xs, ys);
    for (const rest of [...rests].sort((a, b) => b.kind.length - a.kind.length)) {
      frame.dot(rest.x[i], rest.x[j], 4.5, `rest ${rest.kind}`);
    }
    if (figure.pointed !== null) frame.dot(xs[at], ys[at], 4, "now marker");

    const start = pair.map((name) => result.start[name]);
    this.handle.style.left = `${Math.max(frame.left, Math.min(frame.right, frame.x(start[0])))}px`;
    this.handle.style.top = `${Math.max(frame.top, Math.min(frame.bottom, frame.y(start[1])))}px`;
    const where = (/** @type {number[]} */ values) =>
      pair.map((name, k) => `${name} = ${num(values[k])}`).join(", ");
    this.handle.setAttribute("aria-label", `Start at ${where(start)}. The arrow keys move it.`);
    const found = rests.map(
      (rest) => ` ${capital(rest.kind)} equilibrium at ${where([rest.x[i], rest.x[j]])}.`,
    );
    this.picture.setAttribute("aria-label", `Phase plane.${found.join("")}`);
    this.explain(result);
  }

  /** Labels the first isocline at its right end, and the second at its top. @param {Frame} frame @param {string} name @param {number[][]} spots @param {number} k @param {number[][]} taken */
  name(frame, name, spots, k, taken) {
    const text = `${this.figure.symbol(name)} steady`;
    const width = LETTER * text.length;
    const places = spots
      .map(([x, y]) => [
        Math.min(x + 6, frame.right - width),
        Math.max(frame.top + 10, Math.min(y - 6, frame.bottom - 22)),
        k ? -y : x,
      ])
      .filter(([x, y]) =>
        taken.every((other) => Math.abs(other[0] - x) > width || Math.abs(other[1] - y) > 16),
      );
    if (!places.length) return;
    const best = places.reduce((a, b) => (b[2] > a[2] ? b : a));
    taken.push(best);
    frame.text(text, best[0], best[1], "halo", this.figure.colour(name));
  }

  /** An arrowhead a little way along the path. @param {Frame} frame @param {number[]} xs @param {number[]} ys */
  heading(frame, xs, ys) {
    const k = xs.findIndex(
      (x, k) => Math.hypot(frame.x(x) - frame.x(xs[0]), frame.y(ys[k]) - frame.y(ys[0])) > 32,
    );
    if (k < 1) return;
    const [u, v] = [frame.x(xs[k]) - frame.x(xs[k - 1]), frame.y(ys[k]) - frame.y(ys[k - 1])];
    const length = Math.hypot(u, v);
    frame.path(arrow(frame.x(xs[k]), frame.y(ys[k]), u / length, v / length, 0), "orbit head");
  }

  /** @param {Outcome} result */
  explain({ states, settings, tape, changes }) {
    const others = states.filter((name) => !settings.plane?.includes(name));
    const held = listed([
      ...others.map((name) => this.figure.words(name)),
      ...(tape.usesTime ? ["time"] : []),
    ]);
    const notes = [
      held &&
        `Lines and arrows hold ${held} fixed, as at the end of the run or the time you point at.`,
      others.length && this.rests && "Dots are equilibria of the whole model.",
      !this.rests && !tape.usesTime && "The model is too large to mark its equilibria.",
      changes.some(({ name }) => !states.includes(name)) &&
        "The plane is drawn for the parameters’ last values.",
    ].filter(Boolean);
    const kinds = this.rests ? ["stable", "unstable"] : [];
    if (this.rests?.some(({ kind }) => kind === "neutral")) kinds.push("neutral");
    if (this.explained === `${kinds}${notes}`) return;
    this.explained = `${kinds}${notes}`;
    const entries = kinds.map((kind) => keyEntry(`dot ${kind}`, kind));
    this.key.replaceChildren(
      keyEntry("dot start", "start: drag it"),
      ...entries,
      html("div", {}, notes.join(" ")),
    );
  }
}
