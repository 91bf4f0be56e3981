// What the three panels share: a picture, a line of explanation, and axes that are remembered.

import { Axis } from "./axis.js";
import { html, svg } from "./dom.js";

/** @import { Figure } from "./figure.js" */
/** @import { Frame } from "./frame.js" */

export class Panel {
  /** @param {Figure} figure @param {string} kind */
  constructor(figure, kind) {
    this.figure = figure;
    this.picture = svg("svg", { role: "img" });
    this.key = html("div", { class: "live-key" });
    this.element = html(
      "div",
      { class: `live-panel live-${kind}`, hidden: true },
      this.picture,
      this.key,
    );
    /** @type {Map<string, Axis>} */
    this.axes = new Map();
    /** @type {Frame | null} */
    this.frame = null;
    this.size = [0, 0];
    this.poor = false;
    this.ruler = html("canvas").getContext("2d");
  }

  /** In pixels, as the name of a line. @param {string} text */
  widthOf(text) {
    return this.ruler?.measureText(text).width ?? 0;
  }

  /** Whether the size has changed. */
  measure() {
    const before = `${this.size}`;
    const { width, height, fontFamily } = getComputedStyle(this.picture);
    if (this.ruler) this.ruler.font = `600 13px ${fontFamily}`;
    this.size = [width, height].map(
      (length) => (length.endsWith("px") && Number.parseFloat(length)) || 0,
    );
    return `${this.size}` !== before;
  }

  /** The author's limits apply until the reader fits the axes or edits the equations. @param {string} name @param {number[] | null | undefined} limits */
  axis(name, limits) {
    const { settings, fitted, edited } = this.figure;
    const key = `${name} ${settings.log}`;
    const axis = this.axes.get(key) ?? new Axis(fitted || edited ? null : limits, settings.log);
    this.axes.set(key, axis);
    return axis;
  }

  /**
   * Calls `move` with the pointer's place along each axis while `grip` is dragged.
   * @param {HTMLElement | SVGSVGElement} grip @param {(x: number, y: number) => void} move
   */
  onDrag(grip, move) {
    const target = /** @type {HTMLElement} */ (grip);
    /** @param {MouseEvent} event */
    const follow = (event) => {
      const [x, y] = this.frame?.shares(event) ?? [];
      if (this.frame) move(x, y);
    };
    target.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      target.setPointerCapture(event.pointerId);
      // A finger may be about to scroll the page, so it counts once it lifts or moves sideways.
      if (event.pointerType !== "touch") follow(event);
    });
    for (const type of /** @type {const} */ (["pointermove", "pointerup"])) {
      target.addEventListener(type, (event) => {
        const scrolling =
          type === "pointermove" &&
          event.pointerType === "touch" &&
          grip === this.picture &&
          Math.abs(event.movementY) >= Math.abs(event.movementX);
        if (target.hasPointerCapture(event.pointerId) && !scrolling) follow(event);
      });
    }
  }
}

/** An entry of a panel's key. @param {string} kind @param {string} words */
export const keyEntry = (kind, words) =>
  html("span", {}, html("i", { class: `live-sample ${kind}` }), words);
