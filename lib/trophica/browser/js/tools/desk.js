// All that lies under a figure's pictures: presets, sliders, what happened in words, and the tools.

import { button, html, patch, write } from "../dom.js";
import { valueAt } from "../state/settings.js";
import { conditions } from "./conditions.js";
import { control } from "./controls.js";
import { Prospect } from "./prospect.js";
import { readout } from "./readout.js";
import { Toolbar } from "./toolbar.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Panel } from "../panels/panel.js" */

/** The sandbox's menu. @param {Figure} figure */
function models(figure) {
  const groups = [...new Set(figure.specs.map(({ group }) => group))].map((label) => {
    const members = figure.specs.filter(({ group }) => group === label);
    return html("optgroup", { label }, ...members.map(({ name }) => html("option", {}, name)));
  });
  const menu = html("select", { "aria-label": "Model" }, ...groups);
  menu.addEventListener("input", () => {
    figure.reset(menu.value);
    figure.stage.play();
  });
  return menu;
}

export class Desk {
  /** @param {Figure} figure */
  constructor(figure) {
    this.figure = figure;
    this.menu = figure.specs.length > 1 ? models(figure) : null;
    this.presets = html("div", { class: "live-presets" });
    this.rows = html("div", { class: "live-controls" });
    /** @type {Control[]} */
    this.controls = [];
    this.readout = html("div", { class: "live-readout" });
    this.prospect = new Prospect(figure);
    this.notes = html("div", { class: "live-notes" });
    this.conditions = conditions(figure);
    this.toolbar = new Toolbar(figure);
    // Below the sliders, which must not move under the hand when these words wrap.
    const words = [this.readout, this.prospect.element, this.notes];
    this.element = html(
      "div",
      { class: "live-desk" },
      this.menu ? html("label", { class: "live-menu" }, "Start from ", this.menu) : "",
      ...[this.presets, this.rows, html("div", { class: "live-words" }, ...words)],
      ...[this.conditions.element, this.toolbar.element],
    );
  }

  rebuild() {
    const { figure } = this;
    if (this.menu) this.menu.value = figure.authored.name;
    this.presets.replaceChildren(
      ...figure.spec.presets.map(([title, values]) =>
        button(title, () => {
          figure.set(values);
          figure.stage.play();
        }),
      ),
    );
    this.controls = figure.sliders.map((slider) => control(figure, slider));
    this.rows.replaceChildren(...this.controls.map(({ element }) => element));
    this.toolbar.rebuild();
  }

  show() {
    const { figure } = this;
    const { result, settings } = figure;
    patch(this.readout, result ? readout(figure, result) : []);
    figure.spec.presets.forEach(([, values], k) => {
      const chosen = Object.entries(values).every(
        ([name, value]) => valueAt(settings, figure.slider(name)) === value,
      );
      this.presets.children[k].setAttribute("aria-pressed", `${chosen}`);
    });
    for (const each of [...this.controls, this.prospect, this.conditions, this.toolbar])
      each.show();
  }

  /** Follows each drawing. @param {Panel[]} panels Those in sight. */
  annotate(panels) {
    write(this.notes, panels.flatMap(({ notes }) => notes.filter(Boolean)).join(" "));
    if (!this.toolbar.expanded) return;
    this.toolbar.axes.show();
    this.toolbar.sweep.show();
  }
}
