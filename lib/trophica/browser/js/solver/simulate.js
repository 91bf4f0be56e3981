// Time courses, with presses, pulses and extinctions: adaptive steps, with event location by
// bisection and a change of method when the problem turns stiff.

import { Problem, parseFormula, quoted } from "../language/parse.js";
import { allFinite, Tape } from "../language/tape.js";
import { num } from "../words.js";
import { acting, operated, scheduled } from "./changes.js";
import { Coordinates, cleaned, UNDERFLOW } from "./coordinates.js";
import { INTERVALS, Recorder } from "./recorder.js";
import { Stepper } from "./stepper.js";

/** @import { Vector } from "../language/tape.js" */
/** @import { Change, Experiment } from "./changes.js" */
/**
 * @typedef {object} Plan
 * @property {Record<string, number>} parameters
 * @property {Record<string, number>} start
 * @property {number} tEnd
 * @property {Change[]} [changes]
 * @property {Experiment[]} [experiments]
 * @property {number | Record<string, number> | null} [extinctBelow]
 * @property {number} [tolerance]
 * @property {number} [from] The time at the start, for a run that is not recorded.
 */

/** The maximum step size, in intervals of the output, unless it could pass over a brief pulse or switch. */
const MAX_INTERVALS = 10;
/** Operations allowed in one run: a few tenths of a second. */
const MOST_WORK = 6e7;
/** An event, which is a switch's jump or an extinction, is located to this share of the run. */
const EVENT_TOLERANCE = 1e-12;
/** More crossings of a switch between two output times are chattering: the state is in a sliding mode. */
const CHATTERING = 60;
/** Steps between two checks of the stiffness. */
const STIFFNESS_CHECK = 30;

export class Run {
  /** @param {Tape} tape @param {Plan} plan @param {Tape} [watch] */
  constructor(tape, plan, watch) {
    const { states } = tape.system;
    this.tape = tape;
    this.plan = plan;
    this.watch = watch;
    this.t = plan.from ?? 0;
    this.h = plan.tEnd / INTERVALS;
    this.maxIntervals = tape.usesTime || tape.switches.length ? 1 : MAX_INTERVALS;
    this.work = 0;
    this.steps = 0;
    this.x = Float64Array.from(states, (name) => plan.start[name]);
    this.ahead = this.x.slice();
    this.between = this.x.slice();
    /** @type {Map<Change, number>} What each change set its name to. */
    this.targets = new Map();
    /** The switch that a step last tried to cross, and when. */
    this.crossed = { index: -1, time: -Infinity };
    const below = plan.extinctBelow ?? -Infinity;
    this.thresholds = states.map((name) =>
      typeof below === "number" ? below : Object.hasOwn(below, name) ? below[name] : -Infinity,
    );
    this.recorder = new Recorder(states, plan, watch);
    this.course = this.recorder.course;
    /** @type {number[]} The value of each switch. */
    this.switchValues = [];
    this.stepper = this.restart();
  }

  /** Restarts the integrator from `x`, less the states that are `lost` or below their threshold. @param {number[]} [lost] */
  restart(lost = []) {
    const { tape, x, t, course } = this;
    const { states } = tape.system;
    tape.set(course.parameters);
    this.watch?.set(course.parameters);
    for (const i of [...lost, ...this.belowThreshold(t, x)]) {
      x[i] = 0;
      course.extinct.set(states[i], t);
      course.lost = true;
    }
    const extinct = states.map((name) => course.extinct.has(name));
    const stepper = new Stepper(new Coordinates(tape, x, extinct, this.plan.tolerance), t);
    this.switchValues = tape.switches.map((slot) => tape.values[slot]);
    if (!allFinite(stepper.rate)) throw this.stopped(this.undefinedAt(x) ?? "a rate is too large");
    this.work += 20 * tape.n * tape.cost;
    return stepper;
  }

  /** One threshold for all spares a state that would grow again from zero. @param {number} t @param {Vector} x */
  belowThreshold(t, x) {
    /** @type {number[]} */
    const low = [];
    for (let i = 0; i < x.length; i++) if (x[i] < this.thresholds[i] && x[i] !== 0) low.push(i);
    if (!low.length || typeof this.plan.extinctBelow !== "number") return low;
    const without = x.map((value, i) => (low.includes(i) ? 0 : value));
    const rates = this.tape.limit(t, without, x.slice());
    return low.filter((i) => !(rates[i] > 0));
  }

  /** Makes the changes of the time `now`, whose formulas all see the state before any of them. @param {number} now @param {string[]} names */
  apply(now, names) {
    const { tape, x, course, plan, targets } = this;
    for (const change of plan.changes?.filter(({ time }) => time === now) ?? []) {
      const formula = new Tape(tape.system, [parseFormula(`${change.to}`)]).set(course.parameters);
      targets.set(change, formula.limit(this.t, x, new Float64Array(1))[0]);
    }
    for (const name of new Set(names)) {
      const i = tape.system.states.indexOf(name);
      const value = acting(plan, name, now).reduce(
        (value, each) => ("to" in each ? (targets.get(each) ?? NaN) : operated(value, each)),
        i < 0 ? plan.parameters[name] : x[i],
      );
      if (!Number.isFinite(value)) throw this.stopped(`the change of ${name} has no value`);
      if (i < 0) course.parameters = { ...course.parameters, [name]: value };
      else x[i] = value;
      if (i >= 0 && value) course.extinct.delete(name);
    }
    course.segments.push({ time: now, parameters: course.parameters });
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
        if (this.belowThreshold(time, between).length) {
          recorder.rewind(before);
          return time;
        }
      }
      recorder.row(between);
    }
    return null;
  }

  /** Integrates to `until`, or until the work done reaches `pause`. @param {number} until */
  advance(until, pause = Infinity) {
    const { tape, x, ahead, recorder } = this;
    const resolution = EVENT_TOLERANCE * this.plan.tEnd;
    const workBefore = this.work;
    let crossings = 0;
    const { crossed } = this;
    const begun = this.t;
    /** The far end of an interval that is known to hold an event. Steps bisect it. */
    let bracket = Infinity;
    while (this.t < until && this.work < pause) {
      const { stepper, t } = this;
      const left = bracket - t;
      const maxStep = Math.min(until - t, left > resolution ? left / 2 : left);
      const h = this.h * 1.01 >= maxStep ? maxStep : this.h;
      this.work += stepper.cost;
      const stuck = crossed.time >= begun && this.work - workBefore > MOST_WORK / 4;
      if (crossings > CHATTERING || stuck) throw this.chattering();
      if (this.work > MOST_WORK) {
        throw this.stopped("it needs too many steps. Try a shorter run, or slower rates");
      }
      const errorNorm = stepper.attempt(t, h);
      let flipped = -1;
      for (let k = 0; k < this.switchValues.length; k++) {
        const side = tape.values[tape.switches[k]];
        if (side !== this.switchValues[k] && !Number.isNaN(side + this.switchValues[k]))
          flipped = k;
      }
      if (flipped >= 0) [crossed.index, crossed.time] = [flipped, t];
      const switchValues =
        flipped < 0 ? this.switchValues : tape.switches.map((slot) => tape.values[slot]);
      stepper.system.states(stepper.next, ahead);
      const finite = errorNorm < Infinity && allFinite(ahead);
      const goesExtinct = finite && errorNorm <= 1 && this.belowThreshold(t + h, ahead).length > 0;
      if (finite && (flipped >= 0 || goesExtinct) && h > resolution) {
        bracket = t + h;
        continue;
      }
      const factor = finite
        ? Math.min(5, Math.max(0.2, 0.9 * errorNorm ** (stepper.stiff ? -0.25 : -0.2)))
        : 0.2;
      if (!finite || (errorNorm > 1 && flipped < 0)) {
        this.h = h * factor;
        if (this.h < 1e-15 * t || this.h < UNDERFLOW) this.stepUnderflow();
        continue;
      }
      const end = h === until - t ? until : t + h;
      const crossing = this.recordWithin(h, end);
      if (crossing !== null) {
        bracket = crossing;
        continue;
      }
      stepper.accept();
      this.t = end;
      if (h === this.h || (factor < 1 && flipped < 0)) this.h = h * factor;
      if (this.t >= bracket || flipped >= 0 || goesExtinct) bracket = Infinity;
      this.switchValues = switchValues;
      for (let i = 0; i < x.length; i++) x[i] = cleaned(ahead[i]);
      if (!goesExtinct) recorder.check(this.t, x);
      if (flipped >= 0) crossings++;
      const collapsed = stepper.system.collapsed(this.t, stepper.u);
      if (goesExtinct || collapsed.length) this.stepper = this.restart(collapsed);
      else if (++this.steps % STIFFNESS_CHECK === 0 && (stepper.stiff || h < maxStep)) {
        stepper.choose(this.t, Math.min(this.h, (this.maxIntervals * this.plan.tEnd) / INTERVALS));
      }
      recorder.passing(this.t, x);
    }
  }

  /** The step size has underflowed. Either a population has reached zero, or the run must stop. */
  stepUnderflow() {
    const { x, t, stepper, tape } = this;
    const growth = stepper.rate.map((rate, i) => (stepper.system.log[i] ? rate : rate / x[i] || 0));
    // With a rate like −√x, extinction comes at a finite time, which a logarithm cannot maxStep.
    const lost = [...x.keys()].filter((i) => stepper.system.log[i] && growth[i] * t < -1e9);
    if (lost.length) {
      this.h = EVENT_TOLERANCE * this.plan.tEnd;
      this.stepper = this.restart(lost);
      return;
    }
    const unbounded = x.findIndex(
      (value, i) => Math.abs(value) > 1e100 || (value !== 0 && growth[i] * t > 1e9),
    );
    if (unbounded >= 0) throw this.stopped(`${tape.system.states[unbounded]} grows without bound`);
    const rates = tape.limit(t, x, x.slice());
    for (let share = 1e-15; share < 1e-3; share *= 10) {
      const soon = share * (t || this.plan.tEnd);
      const why = this.undefinedAt(
        x.map((value, i) => value + soon * rates[i]),
        t + soon,
      );
      if (why) throw this.stopped(why);
    }
    if (t - this.crossed.time < this.plan.tEnd / INTERVALS) throw this.chattering();
    throw this.stopped("the rates change too abruptly for any step");
  }

  chattering() {
    const text = quoted(this.tape.slots[this.tape.switches[this.crossed.index]].text);
    return this.stopped(`the switch ${text} flips back and forth without end. Try a smooth one`);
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
  const changes = scheduled(plan);
  const moments = [...new Set(changes.map((change) => change.time))];
  const { recorder } = run;
  const resolution = EVENT_TOLERANCE * plan.tEnd;
  for (let row = 0; row <= INTERVALS; row += run.maxIntervals) {
    while (moments[0] <= recorder.even(row) + resolution) {
      const moment = moments.shift() ?? 0;
      // A change that misses an even time only by rounding belongs to it.
      const nearest = recorder.even(Math.round((moment / plan.tEnd) * INTERVALS));
      run.advance(moment - nearest <= resolution ? Math.min(moment, nearest) : moment);
      recorder.point(run.t, run.x);
      run.apply(
        moment,
        changes.filter(({ time }) => time === moment).map(({ name }) => name),
      );
      recorder.point(run.t, run.x);
    }
    run.advance(recorder.even(row));
  }
  recorder.row(run.x);
  return run.course;
}
