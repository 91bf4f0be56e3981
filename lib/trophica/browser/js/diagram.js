// The bifurcation diagram that Python computed, with a cursor that is the slider.

import { Axis } from "./axis.js";
import { html, write } from "./dom.js";
import { Frame, LETTER } from "./frame.js";
import { keyEntry, Panel } from "./panel.js";
import { own, valueAt, withValue } from "./settings.js";
import { listed, num } from "./words.js";

/** @import { Figure } from "./figure.js" */
/** @import { Outcome } from "./outcome.js" */
/** @import { Diagram, Slider } from "./settings.js" */

/** The last part of the run, whose range is marked on the cursor. */
const LATE = 0.75;

export class DiagramPanel extends Panel {
  /** @param {Figure} figure @param {Diagram} diagram @param {Slider} slider */
  constructor(figure, diagram, slider) {
    super(figure, "diagram");
    this.diagram = diagram;
    this.slider = slider;
    this.along = new Axis([slider.low, slider.high], !!slider.log);
    this.stale = html("div", { class: "live-stale", role: "status" });
    this.element.append(this.stale);
    const kinds = [...new Set(diagram.lines.map((line) => line.kind))].sort();
    this.key.append(
      ...kinds.map((kind) => keyEntry(`rule ${kind}`, kind)),
      keyEntry("dot late", "end of this run"),
    );
    if (diagram.unfinished)
      this.key.append(html("div", {}, "Some branches could not be followed to their end."));
    this.onDrag(this.picture, (share) =>
      figure.update(withValue(figure.settings, slider, this.along.picked(share))),
    );
  }

  /** @param {Outcome} result */
  draw({ course, states, settings }) {
    const { figure, diagram } = this;
    const { parameter, state, lines, events } = diagram;
    const moved = Object.keys(diagram.parameters).filter(
      (name) => name !== parameter && own(course.parameters, name) !== diagram.parameters[name],
    );
    const cause = figure.edited
      ? "the equations have"
      : moved.length
        ? `${listed(moved.map((name) => figure.symbol(name)))} ${moved.length > 1 ? "have" : "has"}`
        : "";
    write(
      this.stale,
      cause && `This diagram no longer applies, because ${cause} changed. Reset brings it back.`,
    );

    const y = this.axis(state, own(figure.spec.limits, state)).hold(lines.map((line) => line.y));
    const titles = [figure.title(parameter), `${figure.title(state)}, in the long run`];
    const frame = new Frame(this.picture, this.size, this.along, y, titles);
    this.frame = frame;
    const marks = events.map((event) => ` ${event.kind} at ${parameter} = ${num(event.x)}.`);
    this.picture.setAttribute("aria-label", `Bifurcation diagram.${cause ? "" : marks.join("")}`);
    if (cause) return;

    for (const { kind, x, y } of lines) {
      frame.line(x, y, `branch ${kind}`, kind.endsWith("cycle") ? undefined : figure.colour(state));
    }
    const value = own(course.parameters, parameter) ?? valueAt(settings, this.slider);
    frame.upright(value, "cursor");
    /** @type {number[][]} */
    const taken = [];
    for (const { kind, x, y } of events) {
      frame.dot(x, y, 3.5, "rest unstable");
      const width = LETTER * kind.length;
      const left = Math.max(frame.left + 3, Math.min(frame.x(x) - width / 2, frame.right - width));
      const top = [-8, -23, 19]
        .map((by) => frame.y(y) + by)
        .find(
          (top) =>
            top > frame.top &&
            top < frame.bottom &&
            taken.every(
              (box) => left > box[1] || left + width < box[0] || Math.abs(box[2] - top) > 13,
            ),
        );
      if (top === undefined) continue;
      taken.push([left, left + width, top]);
      frame.text(kind, left, top, "halo tick");
    }
    const column = course.columns[states.indexOf(state)];
    const late = column.filter((_, k) => course.times[k] >= LATE * settings.tEnd);
    frame.line([value, value], [Math.min(...late), Math.max(...late)], "late");
    frame.dot(value, column[column.length - 1], 4.5, "now marker");
  }
}
