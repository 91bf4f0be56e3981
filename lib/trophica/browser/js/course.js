// The time course, with each line named at its end. Pointing at it reads off the values.

import { Axis } from "./axis.js";
import { Frame, LINE } from "./frame.js";
import { Panel } from "./panel.js";
import { num, symbol } from "./words.js";

/** @import { Figure } from "./figure.js" */
/** @import { Outcome } from "./outcome.js" */

/** Pixels kept for the value under a line's name. */
const VALUE = 56;

/** Two digits leave room for a power of ten. @param {number} value */
const brief = (value) => num(value, num(value).includes("×") ? 2 : 3);

/** @param {string} words @param {number} letters */
function wrapped(words, letters) {
  /** @type {string[]} */
  const lines = [];
  for (const word of words.split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < letters) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

export class CoursePanel extends Panel {
  /** @param {Figure} figure */
  constructor(figure) {
    super(figure, "course");
    this.picture.addEventListener("pointermove", (event) => {
      const share = this.frame?.shares(event)[0] ?? 1;
      figure.point(share < 1 ? share : null);
    });
    this.picture.addEventListener("pointerleave", () => figure.point(null));
  }

  /** @param {Outcome} result */
  draw({ course, control, names, changes, settings }) {
    const { figure } = this;
    const { spec, pointed } = figure;
    const relative =
      spec.relative && figure.shown.every((name) => course.columns[names.indexOf(name)][0] > 0);
    const series = figure.shown.map((name) => {
      const i = names.indexOf(name);
      const unit = course.columns[i][0];
      /** @param {number[]} column */
      const scaled = (column) => (relative ? column.map((value) => value / unit) : column);
      const without = control && settings.experiment && scaled(control.columns[i]);
      return { name, colour: figure.colour(name), values: scaled(course.columns[i]), without };
    });
    const y = this.axis(`${relative}`, relative === spec.relative ? spec.ylim : null);
    this.poor = y.hold(series.flatMap(({ values, without }) => [values, without || []])).poor;

    const room = Math.floor((this.size[1] - 50) / LINE / series.length);
    const labels = series.map(({ name }) => {
      const lines = wrapped(figure.words(name), this.size[0] < 480 ? 11 : 16);
      return lines.length > room ? [symbol(name)] : lines;
    });
    const margin = 9 + Math.max(VALUE, ...labels.flat().map((line) => this.widthOf(line)));
    const fallback = relative ? "Abundance (start = 1)" : "Abundance";
    const titles = [figure.title("t"), (relative === spec.relative && spec.ylabel) || fallback];
    const frame = new Frame(
      this.picture,
      this.size,
      new Axis([0, settings.tEnd], false),
      y,
      titles,
      margin,
    );
    this.frame = frame;

    for (const time of new Set(changes.map((change) => change.time))) frame.upright(time, "moment");
    for (const { without, colour } of series) {
      if (control && without) frame.line(control.times, without, "without", colour);
    }
    // Lines thin a little from first to last, so that two that coincide both show.
    series.forEach(({ values, colour }, k) => {
      frame.line(course.times, values, `series w${Math.min(k, 3)}`, colour);
    });
    const at = pointed ?? course.times.length - 1;
    if (pointed !== null) {
      frame.upright(course.times[at], "cursor");
      frame.text(
        `${figure.symbol("t")} = ${num(course.times[at])}`,
        this.size[0] - 2,
        13,
        "tick end",
      );
      for (const { values, colour } of series)
        frame.dot(course.times[at], values[at], 4, "now", colour);
    }

    const blocks = series.map(({ values, colour }, k) => {
      const lines = labels[k].length < room ? [...labels[k], brief(values[at])] : labels[k];
      const top = (frame.y(values[values.length - 1]) || frame.bottom) - LINE / 2;
      return { lines, colour, top, named: labels[k].length };
    });
    blocks.sort((a, b) => a.top - b.top);
    let edge = frame.top - 8;
    for (const block of blocks) {
      block.top = Math.max(block.top, edge);
      edge = block.top + LINE * block.lines.length + 1;
    }
    edge = frame.bottom + 8;
    for (const { lines, colour, top, named } of blocks.reverse()) {
      edge = Math.min(top, edge - LINE * lines.length - 1);
      lines.forEach((line, k) => {
        frame.text(line, frame.right + 8, edge + 11 + LINE * k, k < named ? "name" : "", colour);
      });
    }
    const ends = series.map(
      ({ name, values }) => `${figure.words(name)} ${num(values[values.length - 1])}`,
    );
    this.picture.setAttribute("aria-label", `Time course. At the end: ${ends.join(", ")}.`);
  }
}
