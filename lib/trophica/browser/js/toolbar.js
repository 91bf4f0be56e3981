// The row of buttons under a figure, and the drawers that they open.

import { button, html } from "./dom.js";
import { editor, experiment, further } from "./drawers.js";
import { csv } from "./outcome.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "./figure.js" */

/** Its contents are made when it opens, and again when the equations change. */
class Drawer {
  /** @param {string} title @param {() => Control} make */
  constructor(title, make) {
    this.make = make;
    /** @type {Control | null} */
    this.contents = null;
    this.element = html("div", { class: "live-drawer", hidden: true });
    this.button = button(title, () => this.open(!!this.element.hidden), {
      "aria-expanded": "false",
    });
  }

  /** @param {boolean} open */
  open(open) {
    this.element.hidden = !open;
    this.button.setAttribute("aria-expanded", `${open}`);
    this.show();
  }

  show() {
    if (this.element.hidden) return;
    if (!this.contents) {
      this.contents = this.make();
      this.element.replaceChildren(this.contents.element);
    }
    this.contents.show();
  }

  forget() {
    this.contents = null;
    this.element.replaceChildren();
  }
}

export class Toolbar {
  /** @param {Figure} figure @param {(() => string) | undefined} link */
  constructor(figure, link) {
    this.figure = figure;
    this.experiment = new Drawer("Press or pulse", () => experiment(figure));
    this.editor = new Drawer("Edit equations", () => editor(figure));
    this.further = new Drawer("More settings", () => further(figure));
    this.drawers = [this.experiment, this.editor, this.further];
    this.download = button("Download CSV", () => this.save());
    this.address = html("input", {
      type: "text",
      readonly: true,
      "aria-label": "Link to this figure",
    });
    this.copied = html("small", { role: "status" });
    this.linked = html("div", { class: "live-drawer", hidden: true }, this.address, this.copied);
    this.reset = button("Reset", () => figure.reset());
    const buttons = [this.reset, ...this.drawers.map((drawer) => drawer.button), this.download];
    if (link) buttons.push(button("Copy link", () => this.copy(link())));
    this.element = html(
      "div",
      {},
      html("div", { class: "live-tools" }, ...buttons),
      this.linked,
      ...this.drawers.map((drawer) => drawer.element),
    );
  }

  show() {
    this.download.disabled = !this.figure.result;
    this.linked.hidden = true;
    for (const drawer of this.drawers) drawer.show();
  }

  save() {
    const { result, spec } = this.figure;
    if (!result) return;
    const href = URL.createObjectURL(new Blob([csv(result)], { type: "text/csv" }));
    html("a", { href, download: `${spec.name}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  /** @param {string} address */
  async copy(address) {
    this.linked.hidden = false;
    this.address.value = address;
    this.address.select();
    this.copied.textContent = "This link opens the figure as it is now.";
    try {
      await navigator.clipboard.writeText(address);
      this.copied.prepend("Copied. ");
    } catch {
      this.copied.prepend("Copy it from the box. ");
    }
  }
}
