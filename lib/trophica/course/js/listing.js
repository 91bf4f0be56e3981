// A record, set out by lesson. It may be someone else's, so its text only ever enters as text.

import { html } from "../../browser/js/dom.js";
import { chainQuery, fieldworkFragment } from "../mystery/fieldlink.js";
import { journal } from "../mystery/tables.js";
import { anchorOf } from "./prediction.js";

/** @import { Entry } from "./format.js" */

/** @param {string} time */
export const when = (time) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {boolean} right */
const mark = (right) => html("b", { class: right ? "right" : "wrong" }, right ? "right" : "wrong");

/** @param {Entry} entry @param {string} tail @param {string} [words] */
const link = (entry, tail, words = entry.title) =>
  html("a", { href: `./${entry.page}.html${tail}` }, words);

/** A link to the place on the page. A second thing under one label has a number after it. @param {Entry} entry */
const place = (entry) => link(entry, `#${entry.name.split(" ")[0]}`);

/** @param {Entry<"prediction">} entry */
function prediction(entry) {
  const asked = link(entry, `#${anchorOf(entry.name)}`);
  if (!entry.choice) return [asked, html("p", {}, "Looked at the result, and made no choice.")];
  const late = entry.seen ? " (chosen with the result in sight)" : "";
  return [asked, html("p", {}, `“${entry.choice}”: `, mark(entry.right), `${late}. ${entry.why}`)];
}

/** @param {Entry<"answer">} entry */
function answer(entry) {
  const { tries, draft } = entry;
  const each = tries.flatMap(({ given, right }, i) => [
    `${i ? ", then " : ""}“${given}”: `,
    mark(right),
  ]);
  const unchecked = draft && draft !== tries.at(-1)?.given;
  const last = unchecked ? `${tries.length ? ", then " : ""}“${draft}”, not checked` : "";
  return [place(entry), html("p", {}, ...each, last)];
}

/** @param {Entry<"figure">} entry @param {boolean} own */
function figure(entry, own) {
  const opening = (/** @type {string} */ state, /** @type {string} */ words) =>
    /^#?live-\d+-/.test(state) ? [link(entry, `#${state.replace("#", "")}`, words), ". "] : [];
  const present =
    own && entry.state && !entry.shown
      ? ["Changed. "]
      : opening(entry.state, "Open it as it was left");
  const earlier = entry.earlier.flatMap((state, i) => opening(state, `Earlier version ${i + 1}`));
  return [place(entry), html("p", {}, entry.shown, ...present, ...earlier)];
}

/** @param {Entry<"mystery">} entry */
function mystery(entry) {
  const named = entry.steps.some(([kind]) => kind === "answer");
  const outcome = named ? ["The answer was ", mark(entry.right), "."] : ["No answer yet."];
  const draft = entry.draft ? ` Still being written: “${entry.draft}”` : "";
  const title = link(entry, chainQuery(entry) + fieldworkFragment(entry));
  return [title, journal(entry.steps), html("p", {}, ...outcome, draft)];
}

/** @param {Entry} entry @param {boolean} own */
function item(entry, own) {
  const parts =
    entry.kind === "prediction"
      ? prediction(entry)
      : entry.kind === "answer"
        ? answer(entry)
        : entry.kind === "figure"
          ? figure(entry, own)
          : mystery(entry);
  return html("li", {}, html("time", { datetime: entry.time }, when(entry.time)), ...parts);
}

/** Whether there is anything in it to show. @param {Entry} entry */
export function hasContent(entry) {
  if (entry.kind === "answer") return !!(entry.tries.length || entry.draft);
  if (entry.kind === "figure") return !!(entry.state || entry.earlier.length);
  return entry.kind === "prediction" || !!(entry.steps.length || entry.draft);
}

const HEADINGS = {
  prediction: "Predictions",
  answer: "Answers",
  figure: "Figures",
  mystery: "Mystery chains",
};

/** @param {Entry[]} entries Of one kind. */
function score(entries) {
  const marks = entries.flatMap((entry) => {
    if (entry.kind === "prediction" && entry.choice) return [entry.right];
    return entry.kind === "answer" ? entry.tries.slice(-1).map(({ right }) => right) : [];
  });
  return marks.length ? `: ${marks.filter(Boolean).length} right of ${marks.length} tried` : "";
}

/**
 * A section for each lesson, in the order of the book's contents.
 * @param {Entry[]} all
 * @param {(page: string, lesson: string) => Node} [tool] Ends each section of the reader's own record.
 */
export function listing(all, tool) {
  const entries = all.filter(hasContent);
  const contents = [...document.querySelectorAll(".bd-sidenav a")].map((a) =>
    a.getAttribute("href"),
  );
  const rank = (/** @type {string} */ page) =>
    contents.indexOf(`${page}.html`) + 1 || contents.length + 1;
  const pages = [...new Set(entries.map(({ page }) => page))].sort((a, b) => rank(a) - rank(b));
  return pages.map((page) => {
    const here = entries.filter((entry) => entry.page === page);
    const { lesson } = here[here.length - 1];
    const groups = Object.entries(HEADINGS).flatMap(([kind, heading]) => {
      const alike = here.filter((entry) => entry.kind === kind);
      const list = html("ul", {}, ...alike.map((entry) => item(entry, !!tool)));
      return alike.length ? [html("h3", {}, heading + score(alike)), list] : [];
    });
    return html("section", {}, html("h2", {}, lesson), ...groups, tool?.(page, lesson) ?? "");
  });
}
