// What the panels share: a picture, its key, and dragging in it.

import { html, patch, svg } from "../dom.js";
import { onSlide } from "../touch.js";
import { Frame } from "./frame.js";

/** @import { Axis } from "./axis.js" */
/** @import { Mark } from "../dom.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Outcome } from "../solver/outcome.js" */
/** @import { Stage } from "./stage.js" */

/** @type {CanvasRenderingContext2D | null | undefined} */
let ruler;
/** @type {Map<string, number>} */
const widths = new Map();

export class Panel {
  /** @param {Figure} figure @param {Stage} stage @param {string} kind */
  constructor(figure, stage, kind) {
    this.figure = figure;
    this.stage = stage;
    this.picture = svg("svg", { role: "img", "aria-label": "Not yet drawn" });
    this.key = html("div", { class: "live-key" });
    const attributes = { class: `live-panel live-${kind}`, hidden: true };
    this.element = html("div", attributes, this.picture, this.key);
    /** @type {Frame | null} */
    this.frame = null;
    /** In the picture's own units, which are pixels unless it is enlarged for a hall. */
    this.size = [0, 0];
    this.font = "";
    /** Whether the data overflow the axes, or are lost in them. */
    this.poor = false;
    /** @type {[kind: string, words: string][]} The entries of the key. */
    this.entries = [];
    /** @type {unknown[]} Sentences on how to read the picture, and false for those that do not apply. */
    this.notes = [];
    /** @type {{name: string, title: string, axis: Axis}[]} The axes whose limits can be typed. */
    this.offered = [];
  }

  /** Whether the figure's settings call for this panel. */
  get wanted() {
    return false;
  }

  /** Sets `entries` and `notes`, and returns the picture. @param {Outcome} _result @returns {Mark[]} */
  draw(_result) {
    return [];
  }

  /** @param {Outcome} result */
  marks(result) {
    [this.entries, this.notes, this.offered] = [[], [], []];
    return this.draw(result);
  }

  /** @param {Outcome} result */
  render(result) {
    patch(this.picture, this.marks(result));
    patch(
      this.key,
      this.entries.map(([kind, words]) => ["span", { class: `live-sample ${kind}` }, words]),
    );
  }

  clear() {
    if (this.picture.firstChild) this.picture.replaceChildren();
  }

  /** As the name of a line. @param {string} text */
  widthOf(text) {
    const key = `${this.font} ${text}`;
    if (!widths.has(key)) {
      ruler ??= html("canvas").getContext("2d");
      if (ruler) ruler.font = this.font;
      widths.set(key, ruler?.measureText(text).width ?? 0);
    }
    return widths.get(key) ?? 0;
  }

  /** Whether the size has changed. */
  measure() {
    const { width, height, fontFamily } = getComputedStyle(this.picture);
    this.font = `600 13px ${fontFamily}`;
    const pixels = [width, height].map(
      (text) => (text.endsWith("px") && Number.parseFloat(text)) || 0,
    );
    return this.resize(pixels.map((length) => length / this.stage.zoom));
  }

  /** @param {number[]} size */
  resize(size) {
    if (`${size}` === `${this.size}`) return false;
    this.size = size;
    this.picture.setAttribute("viewBox", `0 0 ${size.join(" ")}`);
    return true;
  }

  /** @param {string} name @param {string} title @param {number[] | null | undefined} limits The author's. */
  axis(name, title, limits, log = this.figure.settings.log) {
    const axis = this.stage.axis(name, limits, log);
    this.offered.push({ name, title, axis });
    return axis;
  }

  /** @param {Axis} x @param {Axis} y @param {string[]} titles @param {number} [margin] */
  framed(x, y, titles, margin) {
    this.frame = new Frame(this.picture, this.size, x, y, titles, margin);
    return this.frame;
  }

  /**
   * Calls `move` with the pointer's place along each axis while `grip` is dragged.
   * @param {HTMLElement | SVGSVGElement} grip @param {(shares: number[], gesture: object) => void} move
   */
  onDrag(grip, move) {
    // A finger on the picture may be about to scroll the page. One on a handle is not.
    onSlide(grip, grip === this.picture, (event, gesture) => {
      if (this.frame && this.figure.result) move(this.frame.shares(event), gesture);
    });
  }
}
