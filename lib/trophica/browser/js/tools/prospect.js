// The period of the cycle that the present run settles on, found once the reader pauses.

import { fate, swing } from "../analysis/fate.js";
import { inBackground } from "../background.js";
import { html, write } from "../dom.js";
import { Problem } from "../language/parse.js";
import { equilibriaOf, extent, prepare, stateAt } from "../solver/outcome.js";
import { num } from "../words.js";

/** @import { Figure } from "../figure.js" */
/** @import { Outcome } from "../solver/outcome.js" */

/** Milliseconds without a change, so that a drag is not slowed. */
const PAUSE = 250;

/** @param {Outcome} result @param {(name: string) => string} words */
function* sentence(result, words) {
  const { course, states, settings } = result;
  const { sizes } = extent(result);
  const late = states.map(
    (_, i) => swing(course.rows.slice(-300).map((at) => course.columns[i][at])) / sizes[i],
  );
  const i = late.indexOf(Math.max(...late));
  const end = stateAt(course, states.length);
  const start = Object.fromEntries(states.map((name, j) => [name, end[j]]));
  const plan = {
    start,
    parameters: course.parameters,
    tEnd: settings.tEnd,
    extinctBelow: settings.extinctBelow,
  };
  const rests = equilibriaOf(result)?.rests ?? [];
  try {
    const {
      kind,
      values,
      period = 0,
    } = yield* fate(prepare(settings).tape, { ...plan, from: settings.tEnd }, i, sizes, rests);
    const [low, high] = [Math.min, Math.max].map((end) => num(end(...values)));
    const range = `with ${words(states[i])} from ${low} to ${high}`;
    if (kind === "cycle")
      return `In the long run it cycles with period ${num(period, 4)}, ${range}.`;
    if (kind === "irregular") return `Run on for a long time, it does not repeat itself, ${range}.`;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
  }
  return "";
}

export class Prospect {
  /** @param {Figure} figure */
  constructor(figure) {
    this.figure = figure;
    this.element = html("div", { class: "live-prospect" });
    /** @type {Outcome | null} */
    this.of = null;
    this.abandon = () => {};
  }

  show() {
    const { result, thorough, names } = this.figure;
    const wanted =
      thorough && result && (result.tape.n > 1 || result.tape.usesTime) ? result : null;
    if (wanted === this.of) return;
    this.of = wanted;
    this.abandon();
    // The old words keep their place unseen, so that nothing below them jumps during a drag.
    this.element.style.visibility = "hidden";
    if (!wanted) return write(this.element, "");
    const work = sentence(wanted, (name) => names.words(name));
    this.abandon = inBackground(
      work,
      ({ done, value }) => {
        if (!done) return;
        write(this.element, value);
        this.element.style.visibility = "";
      },
      PAUSE,
    );
  }
}
