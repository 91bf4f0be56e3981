// The long-run state against a parameter: Python's bifurcation diagram, or else the reader's sweep.
// Its cursor is the parameter's slider.

import { branches } from "../analysis/branches.js";
import { Sweep } from "../analysis/sweep.js";
import { inBackground } from "../background.js";
import { html, write } from "../dom.js";
import { extent, prepare } from "../solver/outcome.js";
import { own, same, withValue } from "../state/settings.js";
import { listed, num } from "../words.js";
import { Axis } from "./axis.js";
import { Panel } from "./panel.js";

/** @import { Figure } from "../figure.js" */
/** @import { Frame } from "./frame.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Diagram } from "../state/settings.js" */
/** @import { Stage } from "./stage.js" */
/** @typedef {Pick<Diagram, "lines" | "events"> & {dots: Diagram["lines"]}} Found */

/** The last part of the run, whose range is marked on the cursor. */
const LATE = 0.75;
/** Milliseconds between two drawings of a sweep that is under way. */
const REDRAW = 60;
/** @type {Record<string, string>} */
const FATES = {
  rest: "rest",
  cycle: "highs and lows of a cycle",
  irregular: "highs and lows, irregular",
  unsettled: "not settled",
};

/** What a sweep has found so far. @param {Sweep} sweep @returns {Found} */
function found({ columns, events, i, sizes }) {
  const dots = Object.keys(FATES).map((kind) => {
    const points = columns.flatMap(({ value, fates }) =>
      fates.flatMap((fate) => (fate.kind === kind ? fate.values.map((y) => [value, y]) : [])),
    );
    return { kind, x: points.map(([x]) => x), y: points.map(([, y]) => y) };
  });
  return { lines: branches(columns, i, sizes), events, dots: dots.filter(({ x }) => x.length) };
}

export class DiagramPanel extends Panel {
  /** @param {Figure} figure @param {Stage} stage */
  constructor(figure, stage) {
    super(figure, stage, "diagram");
    this.stale = html("div", { class: "live-stale", role: "status" });
    this.element.append(this.stale);
    /** @type {Sweep | null} */
    this.sweep = null;
    /** @type {unknown} All that the sweep depends on. */
    this.question = null;
    /** @type {Found} */
    this.found = { lines: [], events: [], dots: [] };
    this.abandon = () => {};
    this.onDrag(this.picture, ([share], gesture) => {
      const slider = figure.slider(this.range?.parameter ?? "");
      const value = this.frame?.xAxis.picked(share) ?? 0;
      figure.update(withValue(figure.settings, slider, value), gesture);
    });
  }

  get range() {
    const { settings, spec } = this.figure;
    const slider = spec.sliders.find(({ name }) => name === spec.diagram?.parameter);
    if (settings.sweep || !spec.diagram || !slider) return settings.sweep;
    return { ...slider, parameter: slider.name, state: spec.diagram.state };
  }

  get wanted() {
    return !!this.range;
  }

  /** Begins the sweep again if anything that it depends on has changed. */
  follow() {
    const { result, settings } = this.figure;
    const range = settings.sweep;
    const plan = result &&
      range && {
        parameters: { ...result.course.parameters, [range.parameter]: 0 },
        ...{ start: settings.start, tEnd: settings.tEnd, extinctBelow: settings.extinctBelow },
      };
    const question = plan && [settings.equations, plan, range];
    if (same(question, this.question)) return;
    this.abandon();
    [this.question, this.sweep] = [question, null];
    this.element.ariaBusy = `${!!plan}`;
    if (!plan) return;
    const { sizes, signed } = extent(result);
    const sweep = new Sweep(prepare(settings).tape, plan, range, sizes, signed);
    [this.sweep, this.found] = [sweep, found(sweep)];
    let drawn = -Infinity;
    this.abandon = inBackground(sweep.steps(), ({ done }) => {
      if (!done && (performance.now() < drawn + REDRAW || !sweep.columns.length)) return;
      this.found = found(sweep);
      this.element.ariaBusy = `${!done}`;
      const { visible } = this.stage;
      if (this.figure.result && visible.includes(this)) this.render(this.figure.result);
      if (done) this.stage.draw();
      drawn = performance.now();
    });
  }

  /** Why Python's diagram no longer applies, or "". @param {Diagram} diagram @param {Outcome} result */
  outdated({ parameter, parameters }, { course }) {
    if (this.figure.edited) return "the equations have";
    const moved = Object.keys(parameters)
      .filter((name) => name !== parameter && own(course.parameters, name) !== parameters[name])
      .map((name) => this.figure.names.symbol(name));
    return moved.length ? `${listed(moved)} ${moved.length > 1 ? "have" : "has"}` : "";
  }

  /** @param {Outcome} result */
  draw(result) {
    const { figure, range, sweep } = this;
    if (!range) return [];
    const { names, spec } = figure;
    const { parameter, state } = range;
    const authors = sweep ? null : spec.diagram;
    const { lines, events, dots } = authors ? { ...authors, dots: [] } : this.found;
    const cause = authors && this.outdated(authors, result);
    const advice = "Reset brings it back, and Sweep draws a new one.";
    write(
      this.stale,
      cause ? `This diagram no longer applies, because ${cause} changed. ${advice}` : "",
    );

    const long = `${names.title(state)}, in the long run`;
    const title =
      this.widthOf(long) < this.size[0] ? long : `${names.symbol(state)}, in the long run`;
    const y = authors
      ? this.axis(`diagram ${state}`, title, own(spec.limits, state)).hold(lines.map(({ y }) => y))
      : this.swept(`sweep ${state}`, title, result.course.columns[result.states.indexOf(state)]);
    const along = new Axis([range.low, range.high], !!range.log);
    const frame = this.framed(along, y, [names.title(parameter), title]);
    const marks = events.map((event) => ` ${event.kind} at ${parameter} = ${num(event.x, 4)}.`);
    this.picture.setAttribute("aria-label", `Bifurcation diagram.${cause ? "" : marks.join("")}`);
    if (cause) return frame.marks;

    for (const { kind, x, y } of dots) frame.path(frame.remembered(x, y, true), `swept ${kind}`);
    for (const { kind, x, y } of lines)
      frame.path(
        frame.remembered(x, y),
        `branch ${kind}`,
        kind.endsWith("cycle") ? undefined : names.colour(state),
      );
    for (const { x, y } of events) frame.dot(x, y, 3.5, "rest unstable");
    for (const ghost of figure.ghosts) this.ending(frame, ghost, "ghost");
    frame.upright(result.course.parameters[parameter], "cursor");
    this.ending(frame, result, "marker");
    for (const { kind, x, y } of events) {
      const width = this.widthOf(kind);
      const left = Math.max(frame.left + 3, Math.min(frame.x(x) - width / 2, frame.right - width));
      const tops = [-10, -25, 20, 35].map((by) => frame.y(y) + by);
      const within = tops.filter((top) => top > frame.top && top < frame.bottom);
      frame.label(
        kind,
        width,
        within.map((top) => [left, top]),
        "halo tick",
      );
    }

    for (const kind of [...new Set(lines.map((line) => line.kind))].sort())
      this.entries.push([`rule ${kind}`, kind]);
    for (const { kind } of dots) this.entries.push([`dot swept ${kind}`, FATES[kind]]);
    this.entries.push(["dot late", "end of this run"]);
    this.notes.push(
      authors?.unfinished && "Some branches could not be followed to their end.",
      sweep && !figure.desk.toolbar.expanded && "The sweep comes from simulation and search.",
    );
    return frame.marks;
  }

  /** A sweep's axis holds its attractors, and the unstable branches as far as they stay near. @param {string} name @param {string} title @param {number[]} run */
  swept(name, title, run) {
    const { lines, dots } = this.found;
    const attractors = [...lines.filter(({ kind }) => kind !== "unstable"), ...dots].flatMap(
      ({ y }) => y,
    );
    const sizes = attractors.map(Math.abs).sort((a, b) => a - b);
    // A branch may run off to infinity, as K/r does at r = 0.
    const reach = 3 * Math.max(sizes[Math.floor(0.95 * sizes.length)] ?? 0, Math.abs(run[0]));
    const values = [...attractors, ...lines.flatMap(({ y }) => y)].filter(
      (y) => Math.abs(y) <= reach,
    );
    const typed = this.axis(name, title, null);
    const axis = typed.fixed ? typed : new Axis(null, typed.log).hold([values]);
    this.offered[0].axis = axis;
    return axis;
  }

  /** Marks the range of a run's last part. @param {Frame} frame @param {Outcome} run @param {string} kind */
  ending(frame, { course, states, settings }, kind) {
    const value = own(course.parameters, this.range?.parameter ?? "");
    const column = course.columns[states.indexOf(this.range?.state ?? "")];
    if (value === undefined || !column) return;
    const late = column.filter((_, k) => course.times[k] >= LATE * settings.tEnd);
    frame.line([value, value], [Math.min(...late), Math.max(...late)], `late ${kind}`);
    frame.dot(value, column[column.length - 1], 4.5, `now ${kind}`);
  }
}
