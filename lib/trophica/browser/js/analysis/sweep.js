// The long-run state against one parameter: at each of its values, the equilibria that a search
// finds, and the fates of a few runs. Values are taken coarsely first, and then between.

import { Problem } from "../language/parse.js";
import { Axis } from "../panels/axis.js";
import { bifurcation, signature } from "./branches.js";
import { search } from "./equilibria.js";
import { fate, swing } from "./fate.js";

/** @import { Equilibrium } from "./classify.js" */
/** @import { Fate } from "./fate.js" */
/** @import { Plan } from "../solver/simulate.js" */
/** @import { Tape, Vector } from "../language/tape.js" */
/** @typedef {{parameter: string, state: string, low: number, high: number, log: boolean}} Range */
/**
 * @typedef {object} Column What is known at one value of the parameter.
 * @property {number} share How far along the range it is.
 * @property {number} value
 * @property {Equilibrium[]} rests
 * @property {Fate[]} fates Those that are none of the `rests`.
 * @property {boolean} continuable Whether a run may start from a neighbour's attractor.
 * @property {Set<Fate>} tried The neighbours' attractors that one has started from.
 * @property {boolean} [failed] A run could not go on.
 */

/** The range is cut into this many intervals. A power of two. */
const INTERVALS = 128;
/** Bisections of an interval in which the equilibria change. */
const BISECTIONS = 12;
/** At most this many such intervals are bisected. */
const MOST_EVENTS = 24;
/** A run starts this share of the way from an unstable equilibrium to the figure's start. */
const BESIDE = 0.1;
/** Multiples of the figure's start, and how many columns there are to each that tries them. */
const FAR = { factors: [0.05, 5], every: 8 };
/** Attractors whose highs and lows agree to this share of their swing are one. */
const SAME = { cycle: 0.02, irregular: 0.25 };

/** @param {Fate} a @param {Fate} b @param {number} size */
function alike(a, b, size) {
  const share = a.kind === "irregular" || b.kind === "irregular" ? SAME.irregular : SAME.cycle;
  const within = share * (swing(a.values) || 0.1 * size);
  return [Math.min, Math.max].every(
    (end) => Math.abs(end(...a.values) - end(...b.values)) <= within,
  );
}

/** @param {Fate} found */
const moves = ({ kind }) => kind === "cycle" || kind === "irregular";

export class Sweep {
  /** @param {Tape} tape Its own. @param {Plan} plan @param {Range} range @param {Vector} sizes @param {boolean} signed */
  constructor(tape, plan, range, sizes, signed) {
    this.tape = tape;
    this.plan = plan;
    this.range = range;
    this.sizes = sizes;
    this.signed = signed;
    this.axis = new Axis([range.low, range.high], range.log);
    this.i = tape.system.states.indexOf(range.state);
    this.start = Float64Array.from(tape.system.states, (name) => plan.start[name]);
    /** @type {Column[]} In order. */
    this.columns = [];
    /** @type {{kind: string, x: number, y: number}[]} */
    this.events = [];
    /** Whether the model's equilibria can be sought. */
    this.searched = true;
    this.done = false;
  }

  /** @param {number} value */
  parameters(value) {
    return { ...this.plan.parameters, [this.range.parameter]: value };
  }

  /** The columns on either side. @param {number} share */
  around(share) {
    const sides = [
      this.columns.filter((column) => column.share < share).pop(),
      this.columns.find((column) => column.share > share),
    ];
    return sides.flatMap((column) => column ?? []);
  }

  /** Adds a column with its equilibria. @param {number} share */
  *column(share) {
    const value = this.axis.value(share);
    const near = this.around(share).flatMap(({ rests }) => rests.map(({ x }) => x));
    const tape = this.tape.set(this.parameters(value));
    const result = yield* search(tape, this.sizes, this.start, near, this.signed);
    this.searched = !!result;
    const rests = result?.rests ?? [];
    // With a conserved total, or round a centre, each start has a fate of its own.
    const continuable = !result?.laws.length && rests.every(({ kind }) => kind !== "neutral");
    /** @type {Column} */
    const column = { share, value, rests, fates: [], continuable, tried: new Set() };
    this.columns.push(column);
    this.columns.sort((a, b) => a.share - b.share);
    return column;
  }

  /** Adds the fate of a run from `x`, if it is new. @param {Column} column @param {Vector} x */
  *run(column, x) {
    const { tape, i, sizes } = this;
    const start = Object.fromEntries(tape.system.states.map((name, j) => [name, x[j]]));
    const plan = { ...this.plan, parameters: this.parameters(column.value), start };
    try {
      const found = yield* fate(tape, plan, i, sizes, column.rests);
      const known = column.rests
        .filter(({ kind }) => kind === "stable")
        .map(({ x }) => /** @type {Fate} */ ({ kind: "rest", values: [x[i]], x }));
      if ([...known, ...column.fates].some((other) => alike(other, found, sizes[i]))) return;
      if (found.kind === "unsettled" && column.fates.length) return;
      column.fates = [...column.fates.filter(({ kind }) => kind !== "unsettled"), found];
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      column.failed = true;
    }
  }

  /** Follows the attractors of a neighbour that this column lacks. @param {Column} column @param {Column} neighbour */
  *continued(column, neighbour) {
    const count = (/** @type {Column} */ { fates }) =>
      fates.filter(({ kind }) => kind !== "unsettled").length;
    for (const found of column.continuable ? neighbour.fates : []) {
      if (column.tried.has(found) || count(column) >= count(neighbour)) continue;
      column.tried.add(found);
      yield* this.run(column, found.x);
    }
  }

  /** @param {Column} column */
  *simulated(column) {
    const { start } = this;
    yield* this.run(column, start);
    for (const neighbour of this.around(column.share)) yield* this.continued(column, neighbour);
    if (!column.continuable || (this.tape.n === 1 && this.searched)) return;
    const unstable = column.rests.filter(({ kind, x }) => kind === "unstable" && !x.includes(0));
    const starts = unstable.map(({ x }) =>
      x.map((value, j) => value + BESIDE * (start[j] - value)),
    );
    for (const x of starts) if (!column.fates.some(moves)) yield* this.run(column, x);
    // With no equilibria to go by, a few columns try far starts, and their neighbours follow.
    if (this.searched || (column.share * INTERVALS) % FAR.every) return;
    for (const by of FAR.factors)
      yield* this.run(
        column,
        start.map((value) => by * value),
      );
  }

  /** Narrows down each change of the equilibria between two columns. @param {Column} left @param {Column} right @returns {Generator<void, void>} */
  *bisect(left, right, depth = BISECTIONS) {
    if (signature(left) === signature(right)) return;
    if (!depth) {
      const event = bifurcation(left, right, this.sizes);
      if (event) this.events.push({ kind: event.kind, x: left.value, y: event.x[this.i] });
      return;
    }
    if (this.columns.length > INTERVALS + MOST_EVENTS * BISECTIONS) return;
    const middle = yield* this.column((left.share + right.share) / 2);
    yield* this.bisect(left, middle, depth - 1);
    yield* this.bisect(middle, right, depth - 1);
  }

  /** The whole work, which pauses often. */
  *steps() {
    for (let gap = INTERVALS; gap >= 1; gap /= 2) {
      for (let k = 0; k <= INTERVALS; k += gap) {
        if (gap === INTERVALS || k % (2 * gap))
          yield* this.simulated(yield* this.column(k / INTERVALS));
      }
    }
    const even = [...this.columns];
    // Up the range and down again, as hysteresis is traced in an experiment.
    for (const order of [even, [...even].reverse()]) {
      for (let k = 1; k < order.length; k++) yield* this.continued(order[k], order[k - 1]);
    }
    for (let k = 1; k < even.length; k++) yield* this.bisect(even[k - 1], even[k]);
    this.done = true;
  }
}
