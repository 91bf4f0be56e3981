// The separatrices of a plane's saddles: the paths that lead into them, and out of them.
// Each is followed by arc length in the panel's pixels, by the midpoint method.

import { short } from "./frame.js";

/** @import { Equilibrium } from "../analysis/classify.js" */
/** @import { Rates } from "./field.js" */
/** @import { Frame } from "./frame.js" */

/** In pixels: the longest step, and one so short that the path has come to an equilibrium. */
const STEP = { longest: 4, shortest: 1e-3 };
/** A step is halved if the direction changes by more than this many radians in half of it. */
const TURN = 0.03;
const MOST_STEPS = 1500;
/** A path is followed this far beyond the axes, as a share of them, since it may come back. */
const BEYOND = 0.5;

/** @param {Frame} frame @param {Rates} rates @param {number[]} from @param {number} way */
function follow({ left, right, top, bottom, xAxis, yAxis }, rates, [x, y], way) {
  const [width, height] = [right - left, bottom - top];
  /** The angle of the flow on the screen. @param {number} x @param {number} y */
  const heading = (x, y) => {
    const [a, b] = [xAxis.value((x - left) / width), yAxis.value((bottom - y) / height)];
    const both = rates(a, b);
    return Math.atan2(
      -way * height * yAxis.speed(b, both[1]),
      way * width * xAxis.speed(a, both[0]),
    );
  };
  let [d, step, undrawn, angle] = ["", STEP.longest / 8, 0, heading(x, y)];
  for (let k = 0; k < MOST_STEPS && step > STEP.shortest && !Number.isNaN(angle); k++) {
    const middle = heading(x + (step / 2) * Math.cos(angle), y + (step / 2) * Math.sin(angle));
    const turn = Math.acos(Math.cos(middle - angle));
    if (!(turn <= TURN)) {
      step /= 2;
      continue;
    }
    [x, y, undrawn] = [x + step * Math.cos(middle), y + step * Math.sin(middle), undrawn + step];
    if (undrawn > 2) [d, undrawn] = [`${d}L${short(x)} ${short(y)}`, 0];
    const off = Math.max(Math.abs((x - left) / width - 0.5), Math.abs((y - top) / height - 0.5));
    angle = heading(x, y);
    if (off > 0.5 + BEYOND || Math.cos(angle - middle) < 0) break;
    if (turn < TURN / 3) step = Math.min(STEP.longest, 2 * step);
  }
  return d;
}

/**
 * As one path: the stable manifolds if `way` is −1, and the unstable if it is 1. One that runs along
 * an edge of the plane, or out of it, is left out.
 * @param {Frame} frame @param {Rates} rates @param {Equilibrium[]} rests Of a model with two states.
 * @param {number} i The state on the horizontal axis. @param {number} way
 */
export function manifolds(frame, rates, rests, i, way) {
  const { xAxis, yAxis } = frame;
  let path = "";
  for (const { x, jacobian } of rests) {
    if (jacobian?.free.length !== 2) continue;
    const j = 1 - i;
    const [a, b, c, d] = [4 * i, 3 * i + j, 3 * j + i, 4 * j].map((at) => jacobian.slopes[at]);
    const determinant = a * d - b * c;
    if (!(determinant < 0) || !frame.holds(x[i], x[j])) continue;
    const lambda = (a + d) / 2 + way * Math.sqrt(((a + d) / 2) ** 2 - determinant);
    // Either row of J − λI gives the eigenvector, but one of them may be empty.
    const vector = Math.abs(lambda - a) > Math.abs(lambda - d) ? [b, lambda - a] : [lambda - d, c];
    const u = xAxis.speed(x[i], vector[0]) * (frame.right - frame.left);
    const v = yAxis.speed(x[j], vector[1]) * (frame.top - frame.bottom);
    const [X, Y] = [frame.x(x[i]), frame.y(x[j])];
    for (const side of [1, -1]) {
      const [du, dv] = [u, v].map((part) => (side * part) / Math.hypot(u, v) / 2);
      const leaves = (!xAxis.low && !x[i] && du < 1e-9) || (!yAxis.low && !x[j] && dv > -1e-9);
      if (!leaves) path += `M${short(X)} ${short(Y)}${follow(frame, rates, [X + du, Y + dv], way)}`;
    }
  }
  return path;
}
