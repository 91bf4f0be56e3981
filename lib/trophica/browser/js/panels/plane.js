// The phase plane: isoclines, flow, separatrices, and the paths of the runs.

import { equilibriaOf, stateAt } from "../solver/outcome.js";
import { listed } from "../words.js";
import { arrow, flow, isoclines } from "./field.js";
import { manifolds } from "./manifolds.js";
import { PhasePanel } from "./phase.js";

/** @import { Figure } from "../figure.js" */
/** @import { Frame } from "./frame.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Stage } from "./stage.js" */

export class PlanePanel extends PhasePanel {
  /** @param {Figure} figure @param {Stage} stage */
  constructor(figure, stage) {
    super(figure, stage, "plane");
  }

  get wanted() {
    return this.figure.settings.plane?.length === 2;
  }

  /** @param {Outcome} result */
  draw(result) {
    const { figure } = this;
    const { names } = figure;
    const { course, tape, states } = result;
    const pair = figure.settings.plane ?? [];
    const [i, j] = pair.map((name) => states.indexOf(name));
    const [x, y] = pair.map((name) => this.axisOf(result, name));
    this.poor = x.poor || y.poor;
    const frame = this.framed(
      x,
      y,
      pair.map((name) => names.title(name)),
    );

    const at = this.stage.pointed ?? course.times.length - 1;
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
    const lines = isoclines(frame, rates);
    for (const [k, { d }] of lines.entries()) frame.path(d, "isocline", names.colour(pair[k]));
    const found = equilibriaOf(result);
    const separating = figure.thorough && tape.n === 2 && found;
    // The paths out of a saddle crowd the picture, so they come with the table.
    const ways = figure.desk.toolbar.table.isOpen ? [-1, 1] : [-1];
    const curves = ways.map((way) =>
      separating ? manifolds(frame, rates, found.rests, i, way) : "",
    );
    frame.path(curves[0], "separatrix");
    frame.path(curves[1] ?? "", "separatrix out");
    for (const ghost of figure.ghosts) {
      const [xs, ys] = pair.map((name) => ghost.course.columns[ghost.states.indexOf(name)]);
      if (xs && ys)
        frame.path(frame.remembered(xs, ys) + this.heading(frame, xs, ys), "orbit ghost");
    }
    const [xs, ys] = [course.columns[i], course.columns[j]];
    frame.line(xs, ys, "orbit");
    frame.path(this.heading(frame, xs, ys), "orbit head");
    this.mark(frame, result, (x) => [x[i], x[j]]);
    for (const [k, { spots }] of lines.entries()) this.name(frame, pair[k], spots, k);
    if (this.stage.pointed !== null) frame.dot(xs[at], ys[at], 4, "now marker");

    if (curves[0])
      this.entries.push(["rule separatrix", curves[1] ? "into a saddle" : "separatrix"]);
    if (curves[1]) this.entries.push(["rule separatrix out", "out of a saddle"]);
    const others = states.filter((name) => !pair.includes(name));
    const held = listed([
      ...others.map((name) => names.words(name)),
      ...(tape.usesTime ? ["time"] : []),
    ]);
    this.notes.unshift(
      held &&
        `Lines and arrows hold ${held} fixed, as at the end of the run or the time you point at.`,
      others.length && found && "Dots are equilibria of the whole model.",
    );
    return frame.marks;
  }

  /** Labels the first isocline near its right end, and the second near its top. @param {Frame} frame @param {string} name @param {number[][]} spots @param {number} k */
  name(frame, name, spots, k) {
    const { names } = this.figure;
    const text = `${names.symbol(name)} steady`;
    const width = this.widthOf(text);
    const places = spots
      .sort((a, b) => (k ? a[1] - b[1] : b[0] - a[0]))
      .map(([x, y]) => [
        Math.min(x + 6, frame.right - width),
        Math.max(frame.top + 10, Math.min(y - 6, frame.bottom - 22)),
      ]);
    frame.label(text, width, places, "halo", names.colour(name));
  }

  /** An arrowhead a little way along the path. @param {Frame} frame @param {number[]} xs @param {number[]} ys */
  heading(frame, xs, ys) {
    const k = xs.findIndex(
      (x, k) => Math.hypot(frame.x(x) - frame.x(xs[0]), frame.y(ys[k]) - frame.y(ys[0])) > 32,
    );
    if (k < 1) return "";
    const [u, v] = [frame.x(xs[k]) - frame.x(xs[k - 1]), frame.y(ys[k]) - frame.y(ys[k - 1])];
    const length = Math.hypot(u, v);
    return arrow(frame.x(xs[k]), frame.y(ys[k]), u / length, v / length, 0);
  }
}
