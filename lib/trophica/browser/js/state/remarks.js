// On equations that can be solved as written, but were probably not meant.

import { namesIn, parseSystem, quoted } from "../language/parse.js";
import { listed } from "../words.js";

/** @import { Settings } from "./settings.js" */

/** `text` as a product of the `names`, or null. @param {string} text @param {string[]} names */
function factors(text, names) {
  /** @type {string[][]} The factors of each beginning of the text that has any. */
  const found = [[]];
  for (let at = 0; at < text.length; at++) {
    for (const name of found[at] ? names : [])
      if (text.startsWith(name, at)) found[at + name.length] ??= [...found[at], name];
  }
  return found[text.length] ?? null;
}

/** @param {Settings} settings @param {Settings} before @param {string[]} fresh The names that have just appeared, with no value. */
export function remarks({ equations, parameters }, before, fresh) {
  const { states, rates, terms, given } = parseSystem(equations, Object.keys(parameters));
  const formulas = [...rates, ...terms.values()];
  const used = new Set([...states, ...formulas.flatMap(namesIn)]);
  const known = [...used, ...Object.keys(before.start), ...Object.keys(before.parameters)];
  /** @param {string} name @param {string[]} among */
  const twin = (name, among) =>
    among.find((each) => each !== name && each.toLowerCase() === name.toLowerCase());

  const found = [];
  if (fresh.length)
    found.push(
      `${listed(fresh)} ${fresh.length > 1 ? "are new, and start" : "is new, and starts"} at 1.`,
    );
  const packed = equations.replaceAll(" ", "");
  for (const name of fresh) {
    const other = twin(name, known);
    // As in r*R, where both letters are meant.
    const paired = [`${name}*${other}`, `${other}*${name}`].some((text) => packed.includes(text));
    const product = factors(
      name,
      known.filter((each) => each !== name),
    );
    if (other && !paired) {
      const [meant, typed] = [other, name].map((x) => (states.includes(name) ? `d${x}/dt` : x));
      if (!(states.includes(name) && fresh.includes(other)))
        found.push(`Did you mean ${meant} for ${quoted(typed)}?`);
    } else if (product && !states.includes(name))
      found.push(`Did you mean ${product.join("*")} for ${quoted(name)}?`);
  }
  for (const name of Object.keys(before.start)) {
    if (Object.hasOwn(parameters, name))
      found.push(`${name} has no rate, so it is now a parameter.`);
  }
  for (const name of [...given.keys(), ...terms.keys()].filter((name) => !used.has(name))) {
    const state = states.find((each) => [`${each}0`, `${each}_0`, `${each}₀`].includes(name));
    const meant = state ? `${state}(0)` : twin(name, [...used]);
    found.push(`${quoted(name)} is not used.${meant ? ` Did you mean ${meant}?` : ""}`);
  }
  const powers = formulas.flat().filter(({ op }) => op === "^");
  if (Object.hasOwn(parameters, "e") && powers.some(({ text }) => /^e\s*(\^|\*\*)/.test(text))) {
    found.push("Here e is a parameter. For the exponential function, write exp(…).");
  }
  return found.join(" ");
}
