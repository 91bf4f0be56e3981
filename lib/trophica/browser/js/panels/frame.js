// A panel's axes and the marks within them, drawn in screen pixels so that lettering keeps its size.

/** @import { Axis } from "./axis.js" */
/** @import { Attributes, Mark } from "../dom.js" */

/** The width of a letter and the height of a line, in pixels. */
const LETTER = 6.9;
export const LINE = 15;
/** Marks may overhang the axes by this much, so that one at zero shows whole. */
const OVERHANG = 6;
const MOST_TICKS = 8;
/** A rise of less than this many pixels cannot be seen. */
const LEVEL = 0.15;

/** @param {number} pixels */
export const short = (pixels) => Math.round(pixels * 10) / 10;
/** Far outside the panel, but not so far that a browser gives up. @param {number} share */
const near = (share) => Math.max(-20, Math.min(20, share));

/** @type {WeakMap<number[], {xs: number[], scale: string, d: string}>} The path last made of each column. */
const paths = new WeakMap();

export class Frame {
  /**
   * @param {SVGSVGElement} picture @param {number[]} size @param {Axis} x @param {Axis} y
   * @param {string[]} titles Of x and of y. @param {number} [margin] On the right.
   */
  constructor(picture, [width, height], x, y, titles, margin = 12) {
    this.xAxis = x;
    this.yAxis = y;
    this.top = 26;
    this.bottom = height - 39;
    const levels = y.ticks(Math.min(MOST_TICKS, (this.bottom - this.top) / 30));
    this.left = 9 + LETTER * Math.max(3.5, ...levels.map(([, text]) => text.length));
    this.right = width - margin;
    const { left, right, top, bottom } = this;
    const box = [
      left - OVERHANG,
      top - OVERHANG,
      right - left + 2 * OVERHANG,
      bottom - top + 2 * OVERHANG,
    ];
    const clip = { x: box[0], y: box[1], width: box[2], height: box[3], viewBox: box.join(" ") };
    /** @type {Mark[]} Whatever is added to this is clipped. */
    this.inside = [];
    this.picture = picture;
    this.width = width;
    /** @type {number[][]} The boxes that a label must not cover: left, right, top, bottom. */
    this.taken = [];
    const times = x.ticks(Math.min(MOST_TICKS, (right - left) / 48));
    const grid = levels.map(([value]) => `M${left} ${short(this.y(value))}H${right}`).join("");
    const notches = times.map(([value]) => `M${short(this.x(value))} ${bottom}v4`).join("");
    /** @type {Mark[]} */
    this.marks = [
      ["path", { class: "grid", d: grid }],
      ["path", { class: "axis", d: `M${left} ${top}V${bottom}H${right}${notches}` }],
      ["svg", clip, this.inside],
    ];
    for (const [value, text] of levels) this.text(text, left - 7, this.y(value) + 4, "tick end");
    for (const [value, text] of times) this.text(text, this.x(value), bottom + 17, "tick middle");
    this.text(titles[0], (left + right) / 2, height - 5, "middle");
    this.text(titles[1], 1, 13, "");
  }

  /** @param {number} value */
  x(value) {
    return this.left + near(this.xAxis.share(value)) * (this.right - this.left);
  }

  /** @param {number} value */
  y(value) {
    return this.bottom - near(this.yAxis.share(value)) * (this.bottom - this.top);
  }

  /** Whether a point is within the axes. @param {number[]} point */
  holds(...point) {
    return [this.xAxis, this.yAxis].every(
      (axis, k) => Math.abs(axis.share(point[k]) - 0.5) < 0.501,
    );
  }

  /** How far along each axis a pointer is. @param {MouseEvent} event */
  shares(event) {
    const box = this.picture.getBoundingClientRect();
    const zoom = box.width / this.width;
    return [
      ((event.clientX - box.left) / zoom - this.left) / (this.right - this.left),
      (this.bottom - (event.clientY - box.top) / zoom) / (this.bottom - this.top),
    ].map((share) => Math.max(0, Math.min(1, share)));
  }

  /** @param {string} text @param {number} x @param {number} y @param {string} kind @param {string} [colour] */
  text(text, x, y, kind, colour) {
    this.marks.push(["text", { x: short(x), y: short(y), ...look(kind, colour) }, text]);
  }

  /** Keeps labels off a point. @param {number} x @param {number} y @param {number} r */
  reserve(x, y, r) {
    this.taken.push([x - r, x + r, y - r, y + r]);
  }

  /**
   * Writes `text` at the first of the `places` where it covers no dot and no other label.
   * @param {string} text @param {number} width @param {number[][]} places @param {string} kind @param {string} [colour]
   */
  label(text, width, places, kind, colour) {
    for (const [x, y] of places) {
      const box = [x - 2, x + width + 2, y - LINE + 2, y + 4];
      if (this.taken.some((b) => b[0] < box[1] && box[0] < b[1] && b[2] < box[3] && box[2] < b[3]))
        continue;
      this.taken.push(box);
      return this.text(text, x, y, kind, colour);
    }
  }

  /** @param {string} d In pixels. @param {string} kind @param {string} [colour] */
  path(d, kind, colour) {
    this.inside.push(["path", { d, ...look(kind, colour) }]);
  }

  /** @param {number[]} xs @param {number[]} ys @param {string} kind @param {string} [colour] */
  line(xs, ys, kind, colour) {
    this.path(this.joined(xs, ys), kind, colour);
  }

  /** The path of data that do not change, which is made again only if the axes do. @param {number[]} xs @param {number[]} ys */
  remembered(xs, ys, apart = false) {
    const ends = [this.xAxis, this.yAxis].map(({ low, high, log }) => [low, high, log]);
    const scale = `${ends} ${this.left} ${this.right} ${this.bottom}`;
    let path = paths.get(ys);
    if (path?.xs !== xs || path.scale !== scale) {
      path = { xs, scale, d: apart ? this.scattered(xs, ys) : this.joined(xs, ys) };
      paths.set(ys, path);
    }
    return path.d;
  }

  /** A dot for each point, at most one to a pixel. @param {number[]} xs @param {number[]} ys */
  scattered(xs, ys) {
    return [
      ...new Set(xs.map((x, i) => `M${short(this.x(x))} ${Math.round(this.y(ys[i]))}h0`)),
    ].join("");
  }

  /** Points within a pixel of the last are left out. @param {number[]} xs @param {number[]} ys */
  joined(xs, ys) {
    let d = "";
    let lastX = NaN;
    let lastY = NaN;
    for (let i = 0; i < xs.length; i++) {
      const x = this.x(xs[i]);
      const y = this.y(ys[i]);
      const across = Math.abs(x - lastX);
      const up = Math.abs(y - lastY);
      // A line that has stayed level can wait for its next point until it leaves that level.
      const level =
        up < LEVEL &&
        Math.abs(this.y(ys[i + 1]) - lastY) < LEVEL &&
        (x - lastX) * (xs[i + 1] - xs[i]) > 0;
      if ((across + up < 1.5 && i < xs.length - 1) || level) continue;
      if (!Number.isNaN(y)) d += `${Number.isNaN(across + up) ? "M" : "L"}${short(x)} ${short(y)}`;
      lastX = x;
      lastY = y;
    }
    return d;
  }

  /** @param {number} x @param {number} y @param {number} r @param {string} kind @param {string} [colour] */
  dot(x, y, r, kind, colour) {
    const at = { cx: short(this.x(x)), cy: short(this.y(y)), r };
    this.reserve(at.cx, at.cy, r + 1);
    if (!Number.isNaN(at.cy)) this.inside.push(["circle", { ...at, ...look(kind, colour) }]);
  }

  /** @param {number} x @param {string} kind */
  upright(x, kind) {
    this.path(`M${short(this.x(x))} ${this.top}V${this.bottom}`, kind);
  }
}

/** @param {string} kind @param {string} [colour] @returns {Attributes} */
export const look = (kind, colour) =>
  colour ? { class: `${kind} hued`, style: `--hue:${colour}` } : { class: kind };
