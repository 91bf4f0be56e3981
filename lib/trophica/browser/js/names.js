// What a figure calls its quantities, and their colours.

import { own } from "./state/settings.js";
import { capital, symbol } from "./words.js";

/** @import { Settings, Spec } from "./state/settings.js" */

export class Names {
  /** @param {Spec} spec @param {Settings} settings */
  constructor(spec, { start }) {
    this.spec = spec;
    this.lines = [...Object.keys(start), ...Object.keys(spec.derived)];
  }

  /** @param {string} name */
  symbol(name) {
    return own(this.spec.symbols, name) ?? symbol(name);
  }

  /** @param {string} name */
  words(name, otherwise = this.symbol(name)) {
    return own(this.spec.labels, name) ?? otherwise;
  }

  /** "Prey, N". @param {string} name */
  title(name, capitalised = true) {
    const words = this.words(name, name === "t" ? "time" : "");
    return [capitalised ? capital(words) : words, this.symbol(name)].filter(Boolean).join(", ");
  }

  /** A state that the reader adds takes the next colour not in use. @param {string} name */
  colour(name) {
    const { lines } = this;
    const { colours, palette } = this.spec;
    const free = palette.filter((colour) => !lines.some((other) => own(colours, other) === colour));
    const place = lines.filter((other) => !own(colours, other)).indexOf(name);
    return own(colours, name) ?? free[place] ?? palette[place % palette.length];
  }
}
