// What is kept of a run: 1,001 even times, and enough points between them to draw it.

/** @import { Plan } from "./simulate.js" */
/** @import { Tape, Vector } from "../language/tape.js" */
/**
 * @typedef {object} Course
 * @property {number[]} times The even times, and the steps between them.
 * @property {number[][]} columns The states, and then the watched quantities, at those times.
 * @property {number[]} rows Where the even times are among them.
 * @property {Map<string, number>} extinct When each lost state was lost.
 * @property {boolean} lost Whether any was, even if it was brought back.
 * @property {{name: string, time: number} | null} negative The first state to fall below zero.
 * @property {Record<string, number>} parameters Their values at the end.
 * @property {{time: number, parameters: Record<string, number>}[]} segments Their values from the start, and from each change.
 */

export const INTERVALS = 1000;
/** Steps between the even times are kept for drawing, up to this many in each interval. */
const MOST_KEPT = 24;

export class Recorder {
  /** @param {string[]} states @param {Plan} plan @param {Tape} [watch] */
  constructor(states, { start, parameters, tEnd }, watch) {
    this.states = states;
    this.tEnd = tEnd;
    this.watch = watch;
    this.watched = new Float64Array(watch?.outputs.length ?? 0);
    this.populations = states.every((name) => start[name] >= 0);
    /** @type {Course} */
    this.course = {
      times: [],
      columns: [...states, ...this.watched].map(() => []),
      rows: [],
      extinct: new Map(),
      lost: false,
      negative: null,
      parameters,
      segments: [{ time: 0, parameters }],
    };
  }

  /** @param {number} row */
  even(row) {
    return row === INTERVALS ? this.tEnd : row * (this.tEnd / INTERVALS);
  }

  /** The first even time that is still to be recorded. */
  get due() {
    return this.even(this.course.rows.length);
  }

  /** @param {number} t @param {Vector} x */
  point(t, x) {
    const { times, columns } = this.course;
    const { watched } = this;
    times.push(t);
    for (let i = 0; i < x.length; i++) columns[i].push(x[i]);
    this.watch?.limit(t, x, watched);
    for (let i = 0; i < watched.length; i++) columns[x.length + i].push(watched[i]);
  }

  /** Records the even time that is due. @param {Vector} x */
  row(x) {
    const { course, due } = this;
    course.rows.push(course.times.length);
    this.point(due, x);
    this.check(due, x);
  }

  /** Records the end of a step, unless it would crowd the picture. @param {number} t @param {Vector} x */
  passing(t, x) {
    const { times } = this.course;
    const gap = t - times[times.length - 1];
    if (t < this.due && gap > this.tEnd / INTERVALS / MOST_KEPT) this.point(t, x);
  }

  /** Notes the first population to turn negative. @param {number} time @param {Vector} x */
  check(time, x) {
    for (let i = 0; this.populations && i < x.length; i++) {
      if (x[i] < 0) this.course.negative ??= { name: this.states[i], time };
    }
  }

  /** Forgets all but the first `points`. @param {number} points */
  rewind(points) {
    const { times, columns, rows } = this.course;
    for (const list of [times, ...columns]) list.length = points;
    while (rows[rows.length - 1] >= points) rows.pop();
  }
}
