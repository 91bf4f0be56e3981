// The chain itself: organisms whose areas follow their abundances, and arrows as thick as their flows.

import { parseFormula } from "../language/parse.js";
import { Tape } from "../language/tape.js";
import { parametersAt, stateAt } from "../solver/outcome.js";
import { num } from "../words.js";
import { look } from "./frame.js";
import { Panel } from "./panel.js";

/** @import { Mark } from "../dom.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Web } from "../state/settings.js" */
/** @import { Stage } from "./stage.js" */

/** The grid on which organisms are drawn. */
const DRAWING = { width: 100, height: 70 };
/** In pixels: the greatest flow of the run, and an arrow to or from the outside. */
const THICKEST = 12;
const STUB = 24;
/** The greatest flow is sought at one in this many of the even times. */
const EVERY = 20;

/** A solid arrow. @param {number[]} from @param {number[]} to @param {number} thickness */
function band([x, y], [X, Y], thickness) {
  const length = Math.hypot(X - x, Y - y);
  const [u, v] = [(X - x) / length, (Y - y) / length];
  const [half, barb] = [thickness / 2, thickness / 2 + 3];
  const neck = Math.max(0, length - barb - 2);
  const outline = [
    [0, half],
    [neck, half],
    [neck, barb],
    [length, 0],
    [neck, -barb],
    [neck, -half],
    [0, -half],
  ];
  const points = outline.map(
    ([a, b]) => `${(x + a * u - b * v).toFixed(2)} ${(y + a * v + b * u).toFixed(2)}`,
  );
  return `M${points.join("L")}Z`;
}

export class WebPanel extends Panel {
  /** @param {Figure} figure @param {Stage} stage */
  constructor(figure, stage) {
    super(figure, stage, "web");
    /** @type {{of: Tape, flows: Tape} | null} */
    this.compiled = null;
    /** @type {{result: Outcome, peaks: number[], greatest: number} | null} */
    this.scales = null;
    this.picture.addEventListener("click", () => stage.play());
  }

  /** The author's flows say nothing of the reader's equations. */
  get wanted() {
    return !!this.figure.spec.web && !this.figure.edited;
  }

  /** @param {Web} web @param {Outcome} result @param {number} at */
  flows({ arrows }, { tape, course }, at) {
    if (this.compiled?.of !== tape) {
      const formulas = arrows.map(({ flow }) => parseFormula(flow));
      this.compiled = { of: tape, flows: new Tape(tape.system, formulas) };
    }
    const flows = this.compiled.flows.set(parametersAt(course, at));
    const out = flows.limit(
      course.times[at],
      stateAt(course, tape.n, at),
      new Float64Array(arrows.length),
    );
    return [...out].map((flow) => (Number.isFinite(flow) ? flow : 0));
  }

  /** Each organism's peak, and the greatest flow. Like axes, they grow but do not shrink. @param {Web} web @param {Outcome} result */
  scaled(web, result) {
    if (this.scales?.result === result) return this.scales;
    const { course, names } = result;
    /** @param {string} name @param {number[]} values */
    const top = (name, values) => this.stage.peak(`web ${name}`, values);
    const peaks = web.nodes.map(({ name }) => top(name, course.columns[names.indexOf(name)]));
    const sampled = course.rows.filter((_, k) => k % EVERY === 0);
    const greatest = top(
      "",
      sampled.flatMap((at) => this.flows(web, result, at).map(Math.abs)),
    );
    this.scales = { result, peaks, greatest };
    return this.scales;
  }

  /** @param {Outcome} result */
  draw(result) {
    const { names, spec } = this.figure;
    const { web } = spec;
    if (!web) return [];
    const { course } = result;
    const at = this.stage.pointed ?? course.times.length - 1;
    const { peaks, greatest } = this.scaled(web, result);
    const [width, height] = this.size;
    const levels = 1 + Math.max(...web.nodes.map(({ level }) => level));
    const pitch = (height + 12) / levels;
    const nodes = web.nodes.map((node, k) => {
      const row = web.nodes.filter(({ level }) => level === node.level);
      const room = width / row.length;
      const full = Math.min((pitch - 36) / DRAWING.height, (room - 2 * STUB) / DRAWING.width, 1.2);
      const column = course.columns[result.names.indexOf(node.name)];
      const scale = Math.max(full, 0.2) * Math.sqrt(Math.max(0, column[at]) / peaks[k]);
      const y = (levels - node.level - 0.5) * pitch - 18;
      return {
        ...node,
        x: (row.indexOf(node) + 0.5) * room,
        y,
        full: Math.max(full, 0.2),
        scale,
        value: column[at],
      };
    });

    /** @type {Mark[]} */
    const marks = [];
    const flows = this.flows(web, result, at);
    web.arrows.forEach((arrow, k) => {
      const [from, to] = [arrow.from, arrow.to].map((name) => nodes.find((n) => n.name === name));
      const node = from ?? to;
      if (!node) return;
      const [across, up] = [DRAWING.width, DRAWING.height].map((side) => (node.full * side) / 2);
      // Gains from outside come in from the left, and losses leave to the right.
      const side = node.x + (from ? across + 2 : -across - 2 - STUB * 0.9);
      let ends = [
        [side, node.y],
        [side + STUB * 0.9, node.y],
      ];
      if (from && to && to.level === from.level + 1)
        ends = [
          [from.x, from.y - up],
          [to.x, to.y + up + 15],
        ];
      else if (from && to) {
        const edge = (/** @type {typeof node} */ n) => n.x - (n.full * DRAWING.width) / 2 - 6;
        const way = Math.sign(to.x - from.x) * (across + 2);
        ends =
          from.level === to.level
            ? [
                [from.x + way, from.y + 8],
                [to.x - way, to.y + 8],
              ]
            : [
                [edge(from), from.y],
                [edge(to), to.y],
              ];
      }
      if (flows[k] < 0) ends.reverse();
      const thickness = THICKEST * Math.min(1.5, Math.abs(flows[k]) / greatest);
      const d = thickness > 0.01 ? band(ends[0], ends[1], thickness) : "";
      marks.push([
        "path",
        { d, ...look(from && to ? "flux" : "flux outer", names.colour(node.name)) },
      ]);
    });
    for (const { name, drawing, x, y, full, scale } of nodes) {
      const colour = names.colour(name);
      const transform = `translate(${x} ${y}) scale(${scale.toFixed(3)}) translate(-50 -35)`;
      const parts = drawing.map(([kind, d]) => /** @type {Mark} */ (["path", { class: kind, d }]));
      marks.push(["g", { transform, ...look("organism", colour) }, parts]);
      const place = { x, y: y + (full * DRAWING.height) / 2 + 11 };
      marks.push(["text", { ...place, ...look("name middle halo", colour) }, names.words(name)]);
    }
    const amounts = nodes.map(({ name, value }) => `${names.words(name)} ${num(value)}`);
    this.picture.setAttribute(
      "aria-label",
      `Who eats whom, at time ${num(course.times[at])}: ${amounts.join(", ")}.`,
    );
    return marks;
  }
}
