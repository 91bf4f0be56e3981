// A panel's axes and the marks within them, drawn in screen pixels so that lettering keeps its size.

import { patch } from "./dom.js";

/** @import { Axis } from "./axis.js" */
/** @import { Attributes, Mark } from "./dom.js" */

/** The width of a letter and the height of a line, in pixels. */
export const LETTER = 6.9;
export const LINE = 15;
/** Marks may overhang the axes by this much, so that one at zero shows whole. */
const OVERHANG = 6;

/** @param {number} pixels */
const short = (pixels) => Math.round(pixels * 10) / 10;
/** Far outside the panel, but not so far that a browser gives up. @param {number} share */
const near = (share) => Math.max(-20, Math.min(20, share));

export class Frame {
  /**
   * Nothing appears until `show`.
   * @param {SVGSVGElement} picture @param {number[]} size @param {Axis} x @param {Axis} y
   * @param {string[]} titles Of x and of y. @param {number} [margin] On the right.
   */
  constructor(picture, [width, height], x, y, titles, margin = 12) {
    this.xAxis = x;
    this.yAxis = y;
    this.top = 26;
    this.bottom = height - 39;
    const levels = y.ticks((this.bottom - this.top) / 30);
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
    const times = x.ticks((right - left) / 48);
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

  show() {
    patch(this.picture, this.marks);
  }

  /** @param {number} value */
  x(value) {
    return this.left + near(this.xAxis.share(value)) * (this.right - this.left);
  }

  /** @param {number} value */
  y(value) {
    return this.bottom - near(this.yAxis.share(value)) * (this.bottom - this.top);
  }

  /** How far along each axis a pointer is. @param {MouseEvent} event */
  shares(event) {
    const box = this.picture.getBoundingClientRect();
    return [
      (event.clientX - box.left - this.left) / (this.right - this.left),
      (this.bottom - event.clientY + box.top) / (this.bottom - this.top),
    ].map((share) => Math.max(0, Math.min(1, share)));
  }

  /** @param {string} text @param {number} x @param {number} y @param {string} kind @param {string} [colour] */
  text(text, x, y, kind, colour) {
    this.marks.push(["text", { x: short(x), y: short(y), ...look(kind, colour) }, text]);
  }

  /** @param {string} d In pixels. @param {string} kind @param {string} [colour] */
  path(d, kind, colour) {
    this.inside.push(["path", { d, ...look(kind, colour) }]);
  }

  /** Points within a pixel of the last are left out. @param {number[]} xs @param {number[]} ys @param {string} kind @param {string} [colour] */
  line(xs, ys, kind, colour) {
    let [d, lastX, lastY] = ["", NaN, NaN];
    for (let i = 0; i < xs.length; i++) {
      const x = this.x(xs[i]);
      const y = this.y(ys[i]);
      const moved = Math.abs(x - lastX) + Math.abs(y - lastY);
      if (moved < 1.5 && i < xs.length - 1) continue;
      if (!Number.isNaN(y)) d += `${Number.isNaN(moved) ? "M" : "L"}${short(x)} ${short(y)}`;
      [lastX, lastY] = [x, y];
    }
    this.path(d, kind, colour);
  }

  /** @param {number} x @param {number} y @param {number} r @param {string} kind @param {string} [colour] */
  dot(x, y, r, kind, colour) {
    const at = { cx: short(this.x(x)), cy: short(this.y(y)), r };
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
