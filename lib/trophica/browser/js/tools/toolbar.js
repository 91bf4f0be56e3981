// The buttons under a figure, and the drawers that they open.

import { button, html } from "../dom.js";
import { picture } from "../downloads/picture.js";
import { pythonScript } from "../downloads/to_python.js";
import { rScript } from "../downloads/to_r.js";
import { csv } from "../solver/outcome.js";
import { firstSweep } from "../state/rewritten.js";
import { MOST, recipeOf } from "../state/settings.js";
import { axes } from "./axes.js";
import { editor } from "./editor.js";
import { experiments } from "./experiments.js";
import { further, keep } from "./further.js";
import { present } from "./hall.js";
import { sweeping } from "./sweeping.js";
import { table } from "./table.js";

/** @import { Control } from "./controls.js" */
/** @import { Figure } from "../figure.js" */
/** @import { Outcome } from "../solver/outcome.js" */

/** Its contents are made when it opens, and again when the equations change. */
class Drawer {
  /** @param {string} title @param {(figure: Figure) => Control} make @param {Figure} figure @param {() => void} [toggle] */
  constructor(title, make, figure, toggle) {
    this.title = title;
    this.make = () => make(figure);
    /** @type {Control | null} */
    this.contents = null;
    this.element = html("div", { class: "live-drawer", hidden: true });
    const usual = () => {
      this.open(!this.isOpen);
      figure.desk.show();
      figure.stage.draw();
      if (this.isOpen) this.element.scrollIntoView({ block: "nearest" });
    };
    this.button = button(title, toggle ?? usual, { "aria-expanded": "false" });
  }

  get isOpen() {
    return !this.element.hidden;
  }

  /** @param {boolean} open */
  open(open) {
    if (open === this.isOpen) return;
    this.element.hidden = !open;
    this.button.setAttribute("aria-expanded", `${open}`);
  }

  show() {
    if (!this.isOpen) return;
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

/** @param {string} name @param {Blob} blob */
function download(name, blob) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export class Toolbar {
  /** @param {Figure} figure */
  constructor(figure) {
    this.figure = figure;
    this.editor = new Drawer("Edit equations", editor, figure);
    this.experiments = new Drawer("Press or pulse", experiments, figure);
    this.table = new Drawer("Equilibria", table, figure);
    this.sweep = new Drawer("Sweep", sweeping, figure, () => {
      const { settings, sliders } = figure;
      const drawn = figure.stage.diagram.range;
      const { parameter = "", state = "", low = 0, high = 0, log = false } = drawn ?? {};
      const first = drawn ? { parameter, state, low, high, log } : firstSweep(settings, sliders);
      figure.update({ sweep: settings.sweep ? null : first });
    });
    this.axes = new Drawer("Axes", axes, figure);
    this.further = new Drawer("More settings", further, figure);
    this.drawers = [this.editor, this.table, this.sweep, this.experiments, this.axes, this.further];

    this.keep = button("Keep this run", () => keep(figure, [recipeOf(figure.settings)]));
    this.undo = button("Undo", () => figure.undo());
    this.play = button("Play", () => figure.stage.play(true));
    this.downloads = [
      this.saving("picture", "png", () => picture(figure)),
      this.saving("CSV", "csv", csv),
      this.saving("R", "R", (result) => rScript(result, figure.spec.name, figure.settings.log)),
      this.saving("Python", "py", (result) =>
        pythonScript(result, figure.spec.name, figure.settings.log),
      ),
    ];
    const { link } = figure.page;
    this.address = html("input", {
      type: "text",
      readonly: true,
      "aria-label": "Link to this figure",
    });
    this.copied = html("small", { role: "status" });
    this.linked = html("div", { class: "live-drawer", hidden: true }, this.address, this.copied);
    this.aside = button("Bring back what you typed", () => {
      if (figure.history.aside) figure.visit(figure.history.aside);
    });

    const row = (/** @type {(HTMLElement | string)[]} */ ...buttons) =>
      html("div", { class: "live-tools" }, ...buttons);
    const tools = [this.editor, this.experiments, this.table, this.sweep].map(
      ({ button }) => button,
    );
    this.rest = html(
      "div",
      { hidden: !figure.sandbox },
      row(...tools, this.keep, this.axes.button, this.further.button, this.play),
      row(link ? button("Copy link", () => this.copy(link())) : "", ...this.downloads),
      this.linked,
      ...this.drawers.map(({ element }) => element),
    );
    this.more = button("More", () => this.toggle(), {
      class: "live-more",
      "aria-expanded": `${figure.sandbox}`,
    });
    this.first = row(
      button("Present", () => present(figure), { class: "live-present" }),
      button("Reset", () => figure.reset()),
      this.more,
      this.undo,
      this.aside,
    );
    this.editor.open(figure.sandbox);
    this.element = html("div", { class: "live-toolbar" }, this.first, this.rest);
  }

  get expanded() {
    return !this.rest.hidden;
  }

  /** @param {boolean} expanded */
  expand(expanded) {
    this.rest.hidden = !expanded;
    this.more.setAttribute("aria-expanded", `${expanded}`);
    this.figure.element.classList.toggle("live-open", expanded);
    // The pictures can stick to the top of the screen only if nothing round them scrolls.
    for (const holder of [".bd-article-container", ".cell_output", ".cell_output .output"])
      this.element.closest(holder)?.classList.add("live-holder");
  }

  toggle() {
    this.expand(!this.expanded);
    this.figure.desk.show();
    this.figure.stage.draw();
  }

  /** The titles of what is open. */
  get opened() {
    const drawers = this.drawers.filter(({ isOpen }) => isOpen).map(({ title }) => title);
    return this.expanded ? ["More", ...drawers] : [];
  }

  /** Opens those too, and whatever else the reader's settings call for. @param {string[]} [titles] */
  reopen(titles) {
    const { edited, draft, settings } = this.figure;
    const wanted = [...(titles ?? [])];
    if (draft !== null || (!titles && edited)) wanted.push("More", this.editor.title);
    if (!titles && settings.experiments.length) wanted.push("More", this.experiments.title);
    if (wanted.includes("More")) this.expand(true);
    for (const drawer of this.drawers) if (wanted.includes(drawer.title)) drawer.open(true);
  }

  /** @param {string} what @param {string} extension @param {(result: Outcome) => string | Promise<Blob>} make */
  saving(what, extension, make) {
    return button(`Download ${what}`, async () => {
      const { result, spec, authored, edited } = this.figure;
      if (!result) return;
      const title = `${spec.name}${edited && spec === authored ? " edited" : ""}`;
      // A script called after a module, such as `trophica`, would hide it from Python.
      const name = `${title.replace(/[^\p{L}\p{N}]+/gu, "_")}${extension === "py" ? "_run" : ""}.${extension}`;
      const made = make(result);
      download(
        name,
        typeof made === "string"
          ? new Blob([made], {
              type: extension === "csv" ? "text/csv" : "application/octet-stream",
            })
          : await made,
      );
    });
  }

  rebuild() {
    for (const drawer of this.drawers) if (drawer !== this.editor) drawer.forget();
  }

  show() {
    const { result, settings, history, stage, draft } = this.figure;
    // Nothing that is behind More needs keeping up to date while it is out of sight.
    if (this.undo.hidden && !this.expanded) return;
    for (const each of this.downloads) each.disabled = !result;
    this.keep.disabled = !result || settings.kept.length >= MOST.kept;
    this.sweep.button.disabled = !Object.keys(settings.parameters).length && !settings.sweep;
    this.sweep.button.title = this.sweep.button.disabled
      ? "A sweep needs a parameter: give one of the numbers a name."
      : "";
    this.sweep.open(!!settings.sweep);
    this.undo.disabled = !history.steps.length;
    this.undo.hidden = !this.expanded;
    const typed = history.aside && (history.aside.draft ?? history.aside.settings.equations);
    this.aside.hidden = !this.expanded || typed === null || typed === (draft ?? settings.equations);
    this.play.hidden = !stage.web.wanted;
    this.linked.hidden = true;
    if (this.expanded) for (const drawer of this.drawers) drawer.show();
  }

  /** @param {string} address */
  async copy(address) {
    const { draft, refusal } = this.figure;
    this.linked.hidden = false;
    this.address.value = address;
    this.address.select();
    const caveat = refusal
      ? ": with equations that cannot be read, and no picture"
      : draft === null
        ? ""
        : ": with text in the box that is not yet applied";
    this.copied.textContent = `This link opens the figure as it is now${caveat}.`;
    try {
      await navigator.clipboard.writeText(address);
      this.copied.prepend("Copied. ");
    } catch {
      this.copied.prepend("Copy it from the box. ");
    }
  }
}
