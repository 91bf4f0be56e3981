// The phase line of a model with one state, under the graph of its rate.

import { equilibriaOf } from "../solver/outcome.js";
import { arrow } from "./field.js";
import { PhasePanel } from "./phase.js";

/** @import { Figure } from "../figure.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Stage } from "./stage.js" */

const SAMPLES = 300;
/** In pixels: between arrows, and the least room for one. */
const SPACING = { usual: 60, least: 16 };

export class LinePanel extends PhasePanel {
  /** @param {Figure} figure @param {Stage} stage */
  constructor(figure, stage) {
    super(figure, stage, "line");
  }

  get wanted() {
    return this.figure.settings.plane?.length === 1;
  }

  /** @param {Outcome} result */
  draw(result) {
    const { figure } = this;
    const { names } = figure;
    const { course } = result;
    const [name] = result.states;
    const at = this.stage.pointed ?? course.times.length - 1;
    const [point, out] = [new Float64Array(1), new Float64Array(1)];
    /** @param {Outcome} run @param {number} value */
    const rate = ({ tape }, value) => tape.limit(course.times[at], point.fill(value), out)[0];
    const x = this.axisOf(result, name);
    const xs = Array.from({ length: SAMPLES + 1 }, (_, k) => x.value(k / SAMPLES));
    const kept = figure.ghosts.filter(({ states }) => `${states}` === name);
    const [graph, ...ghosts] = [result, ...kept].map((run) => {
      run.tape.set(run.course.parameters);
      return xs.map((value) => rate(run, value));
    });
    const title = `Rate, d${names.symbol(name)}/d${names.symbol("t")}`;
    const y = this.axis(`rate ${name}`, title, null, false);
    // The bends between the equilibria matter, and not how far the rate plunges beyond them.
    const rests = equilibriaOf(result)?.rests.map((rest) => rest.x[0]) ?? [];
    const inner = graph.filter(
      (_, k) => xs[k] >= Math.min(...rests) && xs[k] <= Math.max(...rests),
    );
    const most = Math.max(0, ...inner.filter(Number.isFinite).map(Math.abs));
    y.hold([inner.length > SAMPLES / 10 && most ? [...inner, most / 2, -most / 2] : graph]);
    this.poor = x.poor || y.poor;
    const frame = this.framed(x, y, [names.title(name), title]);

    frame.line([x.low, x.high], [0, 0], "axis");
    for (const ghost of ghosts) frame.line(xs, ghost, "isocline ghost", names.colour(name));
    frame.line(xs, graph, "isocline", names.colour(name));
    const inside = rests.map((value) => x.share(value)).filter((share) => share > 0 && share < 1);
    const edges = [0, ...inside.sort((a, b) => a - b), 1];
    const width = frame.right - frame.left;
    let arrows = "";
    for (let k = 1; k < edges.length; k++) {
      const room = (edges[k] - edges[k - 1]) * width;
      const count = room < SPACING.least ? 0 : Math.ceil(room / SPACING.usual);
      for (let m = 0.5; m < count; m++) {
        const value = x.value(edges[k - 1] + ((edges[k] - edges[k - 1]) * m) / count);
        const way = Math.sign(rate(result, value));
        if (way) arrows += arrow(frame.x(value) + 2 * way, frame.y(0), way, 0, 0, 1.5);
      }
    }
    frame.path(arrows, "orbit head");
    this.mark(frame, result, (state) => [state[0], 0]);
    if (this.stage.pointed !== null) frame.dot(course.columns[0][at], 0, 4, "now marker");
    this.notes.push(
      result.tape.usesTime &&
        "The rate is drawn as at the end of the run, or the time you point at.",
    );
    return frame.marks;
  }
}
