// The entry for the site: wakes whatever on the page the reader can answer, and keeps their work.

import { html } from "../../browser/js/dom.js";
import { wakeMystery } from "../mystery/game.js";
import { nameFolds, offerCheck } from "./exercise.js";
import { keepExplorer, keepLive } from "./figures.js";
import { wakeMyWork } from "./mywork.js";
import { wakePrediction } from "./prediction.js";
import { storageTrouble, watch } from "./record.js";
import { applySwitches, NO_CODE, offerSwitch, RESULTS } from "./switches.js";
import { followLinks } from "./veil.js";

const root = document.documentElement;
/** @param {string} selector */
const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);

/** Makes names from labels, with a number after the second and later uses of one. */
function namer() {
  /** @type {string[]} */
  const used = [];
  return (/** @type {string} */ label) => {
    used.push(label);
    const count = used.filter((each) => each === label).length;
    return count > 1 ? `${label} ${count}` : label;
  };
}

/** Under the title: the switches that do something on this page, and the way to the record. */
function offerSwitches() {
  const isRecord = all(".my-work").length;
  const bar = html("p", { class: "switches" });
  if (isRecord || all(".prediction").length) bar.append(offerSwitch(RESULTS));
  if (isRecord || all(".cell_input").length) bar.append(offerSwitch(NO_CODE));
  const page = document.querySelector(".bd-sidenav a[href$='my_work.html']")?.getAttribute("href");
  if (page && bar.firstChild) bar.append(html("a", { href: page }, "My work"));
  if (bar.firstChild)
    (document.querySelector(".launch") ?? document.querySelector("article h1"))?.after(bar);
}

function warnOfTrouble() {
  if (!all(".prediction, .answer, .live, .explorer, .mystery, .my-work").length) return;
  const words = html("span");
  const warning = html("p", { class: "forgetful", role: "status", hidden: true }, words);
  const close = html("button", { type: "button" }, "Dismiss");
  close.addEventListener("click", () => warning.remove());
  warning.append(close);
  document.body.append(warning);
  const show = () => {
    const trouble = storageTrouble();
    warning.hidden = !trouble;
    words.textContent = trouble && `This browser cannot remember your work, because ${trouble}.`;
  };
  document.addEventListener("record-trouble", show);
  watch(show);
}

function wake() {
  root.classList.remove("waking");
  for (const [i, prediction] of all(".prediction").entries()) wakePrediction(prediction, i + 1);
  const [answerName, figureName] = [namer(), namer()];
  for (const answer of all(".answer[data-key]")) offerCheck(answer, answerName);
  for (const figure of all("figure.live, figure.explorer")) {
    (figure.matches(".live") ? keepLive : keepExplorer)(figure, figureName);
  }
  nameFolds();
  offerSwitches();
  all(".mystery").forEach(wakeMystery);
  all(".my-work").forEach(wakeMyWork);
  warnOfTrouble();
  followLinks();
}

// Before the first paint, so that neither hidden code nor a result shows while the page loads.
root.classList.add("waking");
watch(applySwitches);
// On the window, so that it comes after the document's listeners, which wake the figures and folds.
window.addEventListener("DOMContentLoaded", wake);
