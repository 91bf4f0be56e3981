// The time course, with each line named at its end. Pointing at it reads off the values.

import { num, symbol } from "../words.js";
import { Axis } from "./axis.js";
import { LINE } from "./frame.js";
import { Panel } from "./panel.js";

/** @import { Figure } from "../figure.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Stage } from "./stage.js" */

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
  /** @param {Figure} figure @param {Stage} stage */
  constructor(figure, stage) {
    super(figure, stage, "course");
    this.picture.addEventListener("pointermove", (event) => {
      const share = this.frame?.shares(event)[0] ?? 1;
      if (stage.playing) stage.stop();
      stage.point(share < 1 ? share : null);
    });
    this.picture.addEventListener("pointerleave", () => stage.playing || stage.point(null));
  }

  get wanted() {
    return this.figure.shown.length > 0;
  }

  /** @param {Outcome} result */
  draw(result) {
    const { course, control, changes, settings } = result;
    const { spec, names, shown, ghosts } = this.figure;
    const { pointed } = this.stage;
    /** @param {Outcome} run @param {string} name */
    const columnOf = (run, name, of = run.course) => of.columns[run.names.indexOf(name)] ?? [];
    const relative =
      (this.figure.settings.relative ?? spec.relative) &&
      shown.every((name) => columnOf(result, name)[0] > 0);
    const series = shown.map((name) => {
      const unit = columnOf(result, name)[0];
      /** @param {number[]} column */
      const scaled = (column) => (relative ? column.map((value) => value / unit) : column);
      const compared = control && settings.experiments.length;
      return {
        name,
        colour: names.colour(name),
        values: scaled(columnOf(result, name)),
        without: compared ? scaled(columnOf(result, name, control)) : [],
        kept: ghosts.map((ghost) => {
          const column = columnOf(ghost, name);
          return relative ? column.map((value) => value / column[0]) : column;
        }),
      };
    });
    const authors = relative === spec.relative;
    const title = (authors && spec.ylabel) || (relative ? "Abundance (start = 1)" : "Abundance");
    const y = this.axis(relative ? "course relative" : "course", title, authors ? spec.ylim : null);
    this.poor = y.hold(
      series.flatMap(({ values, without, kept }) => [values, without, ...kept]),
    ).poor;

    const room = Math.floor((this.size[1] - 50) / LINE / series.length);
    const labels = series.map(({ name }) => {
      // On a phone, the chain beside the curves names them.
      if (
        this.stage.web.wanted &&
        this.size[0] < 320 &&
        spec.web?.nodes.some((node) => node.name === name)
      )
        return [];
      const lines = wrapped(names.words(name), this.size[0] < 480 ? 11 : 16);
      return lines.length > room ? [symbol(name)] : lines;
    });
    const margin =
      9 +
      Math.max(
        labels.flat().length ? VALUE : 0.6 * VALUE,
        ...labels.flat().map((line) => this.widthOf(line)),
      );
    const frame = this.framed(
      new Axis([0, settings.tEnd], false),
      y,
      [names.title("t"), title],
      margin,
    );

    for (const time of new Set(changes.map((change) => change.time))) frame.upright(time, "moment");
    for (const { without, kept, colour } of series) {
      for (const [k, values] of kept.entries())
        if (values.length)
          frame.path(frame.remembered(ghosts[k].course.times, values), "ghost", colour);
      if (control && without.length) frame.line(control.times, without, "without", colour);
    }
    // Lines thin a little from first to last, so that two that coincide both show.
    series.forEach(({ values, colour }, k) => {
      frame.line(course.times, values, `series w${Math.min(k, 3)}`, colour);
    });
    const at = pointed ?? course.times.length - 1;
    if (pointed !== null) {
      frame.upright(course.times[at], "cursor");
      frame.text(
        `${names.symbol("t")} = ${num(course.times[at])}`,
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
      ({ name, values }) => `${names.words(name)} ${num(values[values.length - 1])}`,
    );
    this.picture.setAttribute("aria-label", `Time course. At the end: ${ends.join(", ")}.`);
    return frame.marks;
  }
}
