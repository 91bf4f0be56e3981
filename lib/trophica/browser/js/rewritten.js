// What a figure keeps of its author's choices once the reader has written in the equations.

import { around } from "./controls.js";
import { namesIn, parseSystem, quoted } from "./parse.js";
import { valueAt } from "./settings.js";

/** @import { Settings, Slider, Spec } from "./settings.js" */

/**
 * A model that has lost a state, or most of its parameters, is no longer the author's. Its letters
 * may mean other things, so the author's words, sliders and axes go.
 * @param {Spec} spec @param {Settings} settings @returns {Spec}
 */
export function specFor(spec, { start, parameters }) {
  const before = Object.keys(spec.settings.parameters);
  const kept = before.filter((name) => Object.hasOwn(parameters, name));
  const whole = Object.keys(spec.settings.start).every((name) => Object.hasOwn(start, name));
  if (whole && 2 * kept.length >= before.length) return spec;
  return {
    ...spec,
    settings: { ...spec.settings, parameters: {}, start: {} },
    ...{ sliders: [], presets: [], show: [], derived: {}, labels: {}, symbols: {} },
    ...{ limits: {}, ylim: null, ylabel: "", relative: false },
  };
}

/**
 * The author's sliders, wide enough for their values, and one for each new or written parameter.
 * @param {Spec} spec @param {Settings} settings @returns {Slider[]}
 */
export function slidersFor(spec, settings) {
  const { given } = parseSystem(settings.equations, Object.keys(settings.parameters));
  const kept = spec.sliders.flatMap((slider) => {
    const value = valueAt(settings, slider);
    if (Number.isNaN(value)) return [];
    const fits = slider.low <= value && value <= slider.high;
    return fits ? slider : { ...slider, ...around(slider.name, value), log: false };
  });
  const added = Object.entries(settings.parameters).filter(
    ([name]) =>
      (given.has(name) || !Object.hasOwn(spec.settings.parameters, name)) &&
      !kept.some((slider) => slider.name === name),
  );
  return [...kept, ...added.map(([name, value]) => around(name, value))];
}

/** On what can be solved as written, but was probably not meant. @param {Settings} settings */
export function remarks({ equations, parameters }) {
  const { states, rates, terms, given } = parseSystem(equations, Object.keys(parameters));
  const used = new Set([...states, ...[...rates, ...terms.values()].flatMap(namesIn)]);
  const found = [...given.keys(), ...terms.keys()]
    .filter((name) => !used.has(name))
    .map((name) => {
      const state = states.find((each) => [`${each}0`, `${each}_0`, `${each}₀`].includes(name));
      const meant = state
        ? `${state}(0)`
        : [...used].find((each) => each.toLowerCase() === name.toLowerCase());
      return `${quoted(name)} is not used.${meant ? ` Did you mean ${meant}?` : ""}`;
    });
  const powers = [...rates, ...terms.values()].flat().filter(({ op }) => op === "^");
  if (Object.hasOwn(parameters, "e") && powers.some(({ text }) => /^e\s*(\^|\*\*)/.test(text))) {
    found.push("Here e is a parameter. For the exponential function, write exp(…).");
  }
  return found.join(" ");
}
