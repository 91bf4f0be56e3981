// Loads MathJax, and has it typeset a few formulas at a time, nearest the screen first. Setting a
// whole lesson at once would leave a phone deaf to touches for seconds.
// `MathJax.startup.promise` is kept when the whole page is done.

/** Formulas in one turn: few enough that a slow phone still answers a touch between turns. */
const FORMULAS_A_TURN = 8;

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
  while (waiting.size) {
    const placed = [...waiting].map((formula) => ({ formula, far: distanceFromScreen(formula) }));
    placed.sort((a, b) => a.far - b.far);
    const turn = placed.filter(({ far }, place) => far === 0 || place < FORMULAS_A_TURN);
    await mathJax().typesetPromise(taken(turn.map(({ formula }) => formula)));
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
