// An axis that holds still: it grows when the data leave it, and shrinks only when asked.

import { num } from "../words.js";

/** Data that fill less than this share of an axis are worth a closer look. */
const LOST = 0.25;
/** A logarithmic axis spans at most this ratio. */
const DEEPEST = 1e-15;

/** A step of 1, 2 or 5 times a power of ten, of at least `size`. @param {number} size */
function round(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((step) => step * power >= size * 0.999) ?? 10);
}

export class Axis {
  /** @param {number[] | null | undefined} limits The author's, which are kept. @param {boolean} log */
  constructor(limits, log) {
    this.log = log;
    this.fixed = !!limits && !(log && limits[0] <= 0);
    /** @type {number} */
    this.low = limits && this.fixed ? limits[0] : Infinity;
    /** @type {number} */
    this.high = limits && this.fixed ? limits[1] : -Infinity;
    /** Whether the data last seen overflow the axis, or are lost in it. */
    this.poor = false;
  }

  /** @param {ArrayLike<number>[]} columns */
  hold(columns) {
    let [least, most] = [Infinity, this.log ? 0 : -Infinity];
    for (const column of columns) {
      for (let i = 0; i < column.length; i++) {
        const value = column[i];
        if (value < least && (this.log ? value > 0 : value > -Infinity)) least = value;
        if (value > most && value < Infinity) most = value;
      }
    }
    // An axis that is free to grow begins at zero.
    if (!this.log && !(this.fixed && least < most))
      [least, most] = [Math.min(least, 0), Math.max(most, 0)];
    if (this.log ? !most : most - least < 1e-280)
      [least, most] = [this.log ? 0.1 : 0, Math.max(this.high, 0) || 1];
    if (this.log) least = Math.max(least, most * DEEPEST, 1e-300);
    if (!this.fixed && this.log) {
      this.low = Math.min(this.low, 10 ** Math.floor(Math.log10(least) - 0.01));
      this.high = Math.max(this.high, 10 ** Math.ceil(Math.log10(most) + 0.01));
    } else if (!this.fixed) {
      const step = round(most / 8 - least / 8);
      // One long stride disturbs the eye less than many short ones.
      const room = this.high > this.low ? 1.6 : 1.2;
      if (least < this.low) this.low = Math.max(-1e307, step * Math.floor((room * least) / step));
      if (most > this.high) this.high = Math.min(1e307, step * Math.ceil((room * most) / step));
    }
    const [from, to] = [this.share(least), this.share(most)];
    this.poor =
      to > 1.001 || (from < -0.001 && !this.log) || (!this.fixed && !this.log && to - from < LOST);
    return this;
  }

  /** From 0 at the low end to 1 at the high. @param {number} value */
  share(value) {
    const { low, high } = this;
    if (!this.log) return (value - low) / (high - low);
    return Math.log(Math.max(value, 0) / low) / Math.log(high / low);
  }

  /** @param {number} share */
  value(share) {
    const { low, high } = this;
    return this.log ? low * (high / low) ** share : low + share * (high - low);
  }

  /** How fast the share changes, at a `value` that changes at `rate`. @param {number} value @param {number} rate */
  speed(value, rate) {
    const { low, high } = this;
    return rate / (this.log ? value * Math.log(high / low) : high - low);
  }

  /** A value with no more digits than a pointer can choose. @param {number} share */
  picked(share) {
    if (share <= 0 || share >= 1) return share <= 0 ? this.low : this.high;
    if (this.log) return +this.value(share).toPrecision(3);
    const step = 10 ** Math.floor(Math.log10((this.high - this.low) / 200));
    return +(step * Math.round(this.value(share) / step)).toPrecision(12);
  }

  /** @param {number} most @returns {[number, string][]} */
  ticks(most) {
    const [low, high] = [this.low, this.high].map((end) => (this.log ? Math.log10(end) : end));
    if (this.log && high - low < 1.3) return new Axis([this.low, this.high], false).ticks(most);
    if (this.log && high - low < 2) {
      const powers = [0, 1, 2].map((k) => 10 ** (Math.floor(low) + k));
      const values = powers.flatMap((power) => [power, 3 * power]);
      const shown = values.filter((value) => Math.abs(this.share(value) - 0.5) < 0.501);
      return shown.map((value) => [value, num(value, 6)]);
    }
    const step = Math.max(round((high - low) / most), this.log ? 1 : 0);
    const first = Math.ceil(low / step - 1e-9);
    return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => {
      const value = this.log ? 10 ** ((first + k) * step) : (first + k) * step;
      return [value, num(value, 6)];
    });
  }
}
