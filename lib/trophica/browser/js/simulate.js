// Time courses, with presses, pulses and extinctions.

import { Coordinates, cleaned, UNDERFLOW } from "./coordinates.js";
import { Problem, parseFormula, quoted } from "./parse.js";
import { INTERVALS, Recorder } from "./recorder.js";
import { Stepper } from "./stepper.js";
import { allFinite, Tape } from "./tape.js";
import { num } from "./words.js";

/** @import { Vector } from "./tape.js" */
/** @typedef {{time: number, name: string, to: number | string | null}} Change `to` is a value, a formula, or null to undo the last change of that name. */
/**
 * @typedef {object} Plan
 * @property {Record<string, number>} parameters
 * @property {Record<string, number>} start
 * @property {number} tEnd
 * @property {Change[]} [changes]
 * @property {number | Record<string, number> | null} [extinctBelow]
 * @property {number} [tolerance]
 */

/** A step may span this many intervals, unless it could pass over a brief pulse or switch. */
const STRIDE = 10;
/** Operations allowed in one run: a few tenths of a second. */
const MOST_WORK = 6e7;
/** A jump or an extinction is located to this share of the run. */
const INSTANT = 1e-12;
/** A switch that flips more often than this between two even times is holding a state on its edge. */
const MOST_FLIPS = 60;
/** Steps between two looks at the stiffness. */
const REVIEW = 30;

class Run {
  /** @param {Tape} tape @param {Plan} plan @param {Tape} [watch] */
  constructor(tape, plan, watch) {
    const { states } = tape.system;
    this.tape = tape;
    this.plan = plan;
    this.watch = watch;
    this.t = 0;
    this.h = plan.tEnd / INTERVALS;
    this.stride = tape.usesTime || tape.switches.length ? 1 : STRIDE;
    this.work = 0;
    this.steps = 0;
    this.x = Float64Array.from(states, (name) => plan.start[name]);
    this.ahead = this.x.slice();
    this.between = this.x.slice();
    /** @type {Map<string, number>} */
    this.undo = new Map();
    const below = plan.extinctBelow ?? -Infinity;
    this.levels = states.map((name) =>
      typeof below === "number" ? below : Object.hasOwn(below, name) ? below[name] : -Infinity,
    );
    this.recorder = new Recorder(states, plan, watch);
    this.course = this.recorder.course;
    /** @type {number[]} The value of each switch. */
    this.sides = [];
    this.stepper = this.restart();
  }

  /** Sets out afresh from `x`, less the states that are `lost` or below their threshold. @param {number[]} [lost] */
  restart(lost = []) {
    const { tape, x, t, course } = this;
    const { states } = tape.system;
    tape.set(course.parameters);
    this.watch?.set(course.parameters);
    for (const i of [...lost, ...this.doomed(t, x)]) {
      x[i] = 0;
      course.extinct.set(states[i], t);
    }
    const extinct = states.map((name) => course.extinct.has(name));
    const stepper = new Stepper(new Coordinates(tape, x, extinct, this.plan.tolerance), t);
    this.sides = tape.switches.map((slot) => tape.values[slot]);
    if (!allFinite(stepper.rate)) throw this.stopped(this.undefinedAt(x) ?? "a rate is too large");
    this.work += 20 * tape.n * tape.cost;
    return stepper;
  }

  /** One threshold for all spares a state that would grow again from zero. @param {number} t @param {Vector} x */
  doomed(t, x) {
    /** @type {number[]} */
    const low = [];
    for (let i = 0; i < x.length; i++) if (x[i] < this.levels[i] && x[i] !== 0) low.push(i);
    if (!low.length || typeof this.plan.extinctBelow !== "number") return low;
    const without = x.map((value, i) => (low.includes(i) ? 0 : value));
    const rates = this.tape.limit(t, without, x.slice());
    return low.filter((i) => !(rates[i] > 0));
  }

  /** All the changes of one time see the state before any of them. @param {Change[]} changes */
  apply(changes) {
    const { tape, x, course } = this;
    const values = changes.map(({ name, to }) => {
      if (typeof to !== "string") return to ?? this.undo.get(name) ?? NaN;
      const formula = new Tape(tape.system, [parseFormula(to)]).set(course.parameters);
      return formula.limit(this.t, x, new Float64Array(1))[0];
    });
    changes.forEach(({ name }, k) => {
      if (!Number.isFinite(values[k])) throw this.stopped(`the change of ${name} has no value`);
      const i = tape.system.states.indexOf(name);
      this.undo.set(name, i < 0 ? course.parameters[name] : x[i]);
      if (i < 0) course.parameters[name] = values[k];
      else x[i] = values[k];
      if (i >= 0 && values[k]) course.extinct.delete(name);
    });
    this.stepper = this.restart();
  }

  /**
   * Records the even times before `end` in the step of `h` just tried. If a state dips below its
   * threshold at one of them, it records none and returns that time.
   * @param {number} h @param {number} end
   */
  recordWithin(h, end) {
    const { recorder, stepper, between, t } = this;
    const before = this.course.times.length;
    for (let time = recorder.due; time < end; time = recorder.due) {
      if (time <= t) between.set(this.x);
      else {
        stepper.system.states(stepper.within((time - t) / h, between), between);
        for (let i = 0; i < between.length; i++) between[i] = cleaned(between[i]);
        if (this.doomed(time, between).length) {
          recorder.rewind(before);
          return time;
        }
      }
      recorder.row(between);
    }
    return null;
  }

  /** @param {number} until */
  advance(until) {
    const { tape, x, ahead, recorder } = this;
    const instant = INSTANT * this.plan.tEnd;
    const workBefore = this.work;
    let flips = 0;
    /** The switch that a step last tried to cross. */
    let crossed = -1;
    /** A time by which something is known to happen. Steps halve the way to it. */
    let event = Infinity;
    while (this.t < until) {
      const { stepper, t } = this;
      const left = event - t;
      const reach = Math.min(until - t, left > instant ? left / 2 : left);
      const h = this.h * 1.01 >= reach ? reach : this.h;
      this.work += stepper.cost;
      if (flips > MOST_FLIPS || (crossed >= 0 && this.work - workBefore > MOST_WORK / 4)) {
        const text = quoted(tape.slots[tape.switches[crossed]].text);
        throw this.stopped(`the switch ${text} flips back and forth without end. Try a smooth one`);
      }
      if (this.work > MOST_WORK) {
        throw this.stopped("it needs too many steps. Try a shorter run, or slower rates");
      }
      const excess = stepper.attempt(t, h);
      let flipped = -1;
      for (let k = 0; k < this.sides.length; k++) {
        const side = tape.values[tape.switches[k]];
        if (side !== this.sides[k] && !Number.isNaN(side + this.sides[k])) flipped = k;
      }
      if (flipped >= 0) crossed = flipped;
      const sides = flipped < 0 ? this.sides : tape.switches.map((slot) => tape.values[slot]);
      stepper.system.states(stepper.next, ahead);
      const finite = excess < Infinity && allFinite(ahead);
      const dies = finite && excess <= 1 && this.doomed(t + h, ahead).length > 0;
      if (finite && (flipped >= 0 || dies) && h > instant) {
        event = t + h;
        continue;
      }
      const factor = finite
        ? Math.min(5, Math.max(0.2, 0.9 * excess ** (stepper.stiff ? -0.25 : -0.2)))
        : 0.2;
      if (!finite || (excess > 1 && flipped < 0)) {
        this.h = h * factor;
        if (this.h < 1e-15 * t || this.h < UNDERFLOW) this.impasse();
        continue;
      }
      const end = h === until - t ? until : t + h;
      const dip = this.recordWithin(h, end);
      if (dip !== null) {
        event = dip;
        continue;
      }
      stepper.accept();
      this.t = end;
      if (h === this.h || (factor < 1 && flipped < 0)) this.h = h * factor;
      if (this.t >= event || flipped >= 0 || dies) event = Infinity;
      this.sides = sides;
      for (let i = 0; i < x.length; i++) x[i] = cleaned(ahead[i]);
      if (!dies) recorder.check(this.t, x);
      if (flipped >= 0) flips++;
      const collapsed = stepper.system.collapsed(this.t, stepper.u);
      if (dies || collapsed.length) this.stepper = this.restart(collapsed);
      else if (++this.steps % REVIEW === 0 && (stepper.stiff || h < reach)) {
        stepper.choose(this.t, Math.min(this.h, (this.stride * this.plan.tEnd) / INTERVALS));
      }
      recorder.passing(this.t, x);
    }
  }

  /** No step is short enough. Either a population has reached zero, or the run must stop. */
  impasse() {
    const { x, t, stepper, tape } = this;
    const growth = stepper.rate.map((rate, i) => (stepper.system.log[i] ? rate : rate / x[i] || 0));
    // With a rate like −√x, extinction comes at a finite time, which a logarithm cannot reach.
    const lost = [...x.keys()].filter((i) => stepper.system.log[i] && growth[i] * t < -1e9);
    if (lost.length) {
      this.h = INSTANT * this.plan.tEnd;
      this.stepper = this.restart(lost);
      return;
    }
    const wild = x.findIndex(
      (value, i) => Math.abs(value) > 1e100 || (value !== 0 && growth[i] * t > 1e9),
    );
    if (wild >= 0) throw this.stopped(`${tape.system.states[wild]} grows without bound`);
    const rates = tape.limit(t, x, x.slice());
    for (let share = 1e-15; share < 1e-3; share *= 10) {
      const soon = share * (t || this.plan.tEnd);
      const why = this.undefinedAt(
        x.map((value, i) => value + soon * rates[i]),
        t + soon,
      );
      if (why) throw this.stopped(why);
    }
    throw this.stopped("the rates change too abruptly for any step");
  }

  /** @param {Vector} x @param {number} [t] */
  undefinedAt(x, t = this.t) {
    const { tape } = this;
    const i = tape.limit(t, x, x.slice()).findIndex((rate) => !Number.isFinite(rate));
    if (i < 0) return null;
    tape.evaluate(t, x, x.slice());
    return `the term ${quoted(tape.culprit(i))} in d${tape.system.states[i]}/dt has no value`;
  }

  /** @param {string} why */
  stopped(why) {
    const { negative } = this.course;
    const before = negative
      ? ` ${negative.name} turned negative at t = ${num(negative.time)}.`
      : "";
    return new Problem(`The run stopped at t = ${num(this.t, 4)}: ${why}.${before}`);
  }
}

/**
 * Throws a Problem if a state blows up, a rate has no value, or the work is too much.
 * @param {Tape} tape @param {Plan} plan @param {Tape} [watch] Further quantities to record.
 */
export function simulate(tape, plan, watch) {
  const run = new Run(tape, plan, watch);
  const changes = plan.changes ?? [];
  const moments = [...new Set(changes.map((change) => change.time))].sort((a, b) => a - b);
  const { recorder } = run;
  const instant = INSTANT * plan.tEnd;
  for (let row = 0; row <= INTERVALS; row += run.stride) {
    while (moments[0] <= recorder.even(row) + instant) {
      const moment = moments.shift() ?? 0;
      // A change that misses an even time only by rounding belongs to it.
      const nearest = recorder.even(Math.round((moment / plan.tEnd) * INTERVALS));
      run.advance(moment - nearest <= instant ? Math.min(moment, nearest) : moment);
      recorder.point(run.t, run.x);
      run.apply(changes.filter((change) => change.time === moment));
      recorder.point(run.t, run.x);
    }
    run.advance(recorder.even(row));
  }
  recorder.row(run.x);
  return run.course;
}
