// The page my_work: shows the record, and saves, loads, clears and hands it in.

import { button, html } from "../../browser/js/dom.js";
import { picker, save } from "./files.js";
import { joined } from "./format.js";
import { hasContent, listing, when } from "./listing.js";
import { change, clear, now, read, storageTrouble, watch } from "./record.js";

/** @import { Work } from "./format.js" */

const PAGES_APART =
  "When a book is opened from a folder, Firefox keeps each page’s memory apart, so this page " +
  "cannot see your lessons. Use the book’s website, or open the folder in Chrome or Edge.";

/** @param {Work} work */
function counted({ entries }) {
  const count = entries.filter(hasContent).length;
  return `${count} ${count === 1 ? "entry" : "entries"}`;
}

/** @param {HTMLElement} host */
export function wakeMyWork(host) {
  const status = html("p", { role: "status" });
  const alert = html("p", { role: "alert" });
  const view = html("div", { class: "entries", tabindex: -1 });
  /** @type {{work: Work, name: string} | null} A file that is being read, in place of the record. */
  let opened = null;

  const say = (words = "", refusal = "") => {
    status.textContent = words;
    alert.textContent = refusal;
    show();
  };
  const refuse = (/** @type {string} */ message) => say("", message);

  /** @param {Work} file @param {string} name */
  function load(file, name) {
    change((work) => ({ ...work, entries: joined(work.entries, file.entries) }));
    opened = null;
    const fate = storageTrouble() ? ", but only until you leave this page" : "";
    say(`“${name}” is loaded${fate}. It has ${counted(file)}, and what you had here is kept too.`);
  }
  /** @param {Work} work @param {string} name */
  function open(work, name) {
    opened = { work, name };
    say();
    view.focus();
  }
  /** @param {string} page @param {string} lesson */
  const clearLesson = (page, lesson) =>
    button("Forget this lesson", () => {
      if (!confirm(`Forget your work on “${lesson}”? This cannot be undone.`)) return;
      change((work) => ({ ...work, entries: work.entries.filter((x) => x.page !== page) }));
      say(`Your work on “${lesson}” is forgotten.`);
      view.focus();
    });

  const tools = html(
    "div",
    { class: "tools" },
    button("Save to a file", () => {
      save(read(), "trophica-work.json");
      say(`Saved ${counted(read())} as “trophica-work.json”, among your downloads.`);
    }),
    // Whichever way it is opened, work that was handed in is not taken for the viewer's.
    ...picker("Load a file", (work, name) => (work.handedIn ? open : load)(work, name), refuse),
    ...picker("Read someone’s file", open, refuse),
    button("Clear", () => {
      if (!confirm("Forget all your work in this book? This cannot be undone.")) return;
      clear();
      say("Your record is cleared.");
    }),
  );

  const signature = html("input", { type: "text", maxlength: 100, autocomplete: "name" });
  const handIn = html("form", { class: "tools" }, html("label", {}, "Your name", signature));
  handIn.append(html("button", {}, "Hand in"));
  handIn.addEventListener("submit", (event) => {
    event.preventDefault();
    const by = signature.value.trim();
    const name = `${["trophica", ...(by.match(/[\p{L}\p{M}\p{N}]+/gu) ?? []), "hand-in"].join("-")}.json`;
    const work = { switches: [], entries: read().entries, handedIn: { by, time: now() } };
    save(work, name);
    say(`“${name}” is among your downloads, with ${counted(work)}. Send it to your lecturer.`);
  });

  /** @param {Work} work @param {string} name */
  function banner(work, name) {
    const { by, time } = work.handedIn ?? {};
    const origin = time ? `, handed in ${by ? `by ${by}` : "with no name"} on ${when(time)}` : "";
    const close = button("Back to my own work", () => {
      opened = null;
      say();
      view.focus();
    });
    const adopt = button("It is mine: add it to my record", () => load(work, name));
    const words = `You are reading “${name}”${origin}. It is read-only, and your own record is untouched.`;
    return html(
      "div",
      { class: "banner" },
      html("p", {}, words),
      html("div", { class: "tools" }, close, adopt),
    );
  }

  function show() {
    const lessons = opened ? listing(opened.work.entries) : listing(read().entries, clearLesson);
    const nothing = opened
      ? "There is no work in it."
      : "Nothing yet. Make a prediction in any lesson, and it will be here.";
    view.replaceChildren(opened ? banner(opened.work, opened.name) : "", ...lessons);
    if (!lessons.length) view.append(html("p", {}, nothing));
    // These act on the viewer's own record, which is out of sight.
    for (const own of [handIn, tools.firstElementChild, tools.lastElementChild])
      own?.toggleAttribute("hidden", !!opened);
  }

  const isApart = location.protocol === "file:" && navigator.userAgent.includes("Firefox");
  host.replaceChildren(
    isApart ? html("p", {}, PAGES_APART) : "",
    tools,
    handIn,
    status,
    alert,
    view,
  );
  watch(show);
}
