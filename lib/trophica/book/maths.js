// Loads MathJax, and has it typeset a few formulas at a time, nearest the screen first. Setting a
// whole lesson at once would leave a phone deaf to touches for seconds.
// `MathJax.startup.promise` is kept when the whole page is done.

/** Formulas in the first turn: few enough that a slow phone still answers a touch between turns. */
const FEWEST = 8;
/** After a turn of fewer milliseconds than this, the next takes twice as many formulas. */
const QUICK = 30;

/** @returns {any} */
const mathJax = () => Reflect.get(window, "MathJax");

/** Waits until the browser has painted, and has nothing else to do. Safari cannot say when. */
function whenIdle() {
  return new Promise((resume) => {
    if (typeof requestIdleCallback === "function") requestIdleCallback(resume, { timeout: 200 });
    else setTimeout(resume, 20);
  });
}

/** In pixels. What is folded away comes last. @param {Element} formula */
function distanceFromScreen(formula) {
  if (formula.checkVisibility?.() === false) return Number.MAX_VALUE;
  const { top, bottom } = formula.getBoundingClientRect();
  return Math.max(0, top - innerHeight, -bottom);
}

async function typesetInTurns() {
  const waiting = new Set(document.querySelectorAll(".math"));
  /** @param {Element[]} formulas */
  const taken = (formulas) => formulas.filter((formula) => waiting.delete(formula));
  addEventListener("beforeprint", () => mathJax().typeset(taken([...waiting])));
  for (let count = FEWEST; waiting.size; ) {
    const placed = [...waiting].map((formula) => ({ formula, far: distanceFromScreen(formula) }));
    placed.sort((a, b) => a.far - b.far);
    const turn = placed.filter(({ far }, place) => far === 0 || place < count);
    const began = performance.now();
    await mathJax().typesetPromise(taken(turn.map(({ formula }) => formula)));
    count = performance.now() - began < QUICK ? 2 * count : Math.max(FEWEST, count / 2);
    await whenIdle();
  }
}

Object.assign(window, {
  MathJax: {
    ...mathJax(),
    loader: { load: ["input/tex", "output/chtml", "a11y/assistive-mml"] },
    startup: { pageReady: typesetInTurns },
  },
});
document.head.append(
  Object.assign(document.createElement("script"), {
    src: new URL("mathjax/startup.js", Reflect.get(document.currentScript ?? {}, "src")),
  }),
);
