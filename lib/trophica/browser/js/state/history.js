// What the reader can go back to.

/** @import { Snapshot } from "./link.js" */

const DEPTH = 200;

export class History {
  constructor() {
    /** @type {Snapshot[]} */
    this.steps = [];
    /** @type {object | undefined} */
    this.gesture = undefined;
    /** @type {Snapshot | null} The typed work that was last displaced, as by Reset or the menu. */
    this.aside = null;
  }

  /**
   * Keeps the state before a change. The changes of one `gesture`, such as a drag, are one step.
   * @param {() => Snapshot} snapshot @param {object} [gesture]
   */
  record(snapshot, gesture) {
    if (!gesture || gesture !== this.gesture)
      this.steps = [...this.steps.slice(1 - DEPTH), snapshot()];
    this.gesture = gesture;
  }

  back() {
    this.gesture = undefined;
    return this.steps.pop();
  }

  /** The settings that one model has had, the latest first. @param {string} name */
  of(name) {
    return this.steps.flatMap(({ model, settings }) => (model === name ? settings : [])).reverse();
  }
}
