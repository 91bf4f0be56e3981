// Presses and pulses: the author's changes, and the reader's experiments on top of them.

import { Problem } from "../language/parse.js";

/** @typedef {{time: number, name: string, to: number | string}} Change `to` is a value or a formula. */
/** @typedef {{name: string, how: string, amount: number, time: number, until: number | null}} Experiment */
/** @typedef {{parameters: Record<string, number>, tEnd: number, changes?: Change[], experiments?: Experiment[]}} Timetable */

export const HOW = ["multiply by", "set to", "add"];

/** When something changes within the run, and what. @param {Timetable} plan */
export function scheduled({ parameters, tEnd, changes = [], experiments = [] }) {
  const ends = experiments.flatMap(({ name, time, until }) => {
    if (until === null || !Object.hasOwn(parameters, name)) return [];
    if (until <= time) throw new Problem("A press must end after it begins.");
    return { name, time: until };
  });
  return [...changes, ...experiments, ...ends]
    .filter(({ time }) => time <= tEnd)
    .sort((a, b) => a.time - b.time);
}

/**
 * What gives `name` its value at the time `now`, in order. A state has what comes just then. A
 * parameter has every press that has begun and not ended, so that presses may overlap.
 * @param {Timetable} plan @param {string} name @param {number} now
 */
export function acting({ parameters, changes = [], experiments = [] }, name, now) {
  const lasts = Object.hasOwn(parameters, name);
  const unended = experiments.filter(({ until }) => !lasts || until === null || until > now);
  return [...changes, ...unended]
    .filter((each) => each.name === name && (lasts ? each.time <= now : each.time === now))
    .sort((a, b) => a.time - b.time);
}

/** @param {number} value @param {Experiment} experiment */
export const operated = (value, { how, amount }) =>
  how === "set to" ? amount : how === "add" ? value + amount : value * amount;
