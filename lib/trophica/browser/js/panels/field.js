// Isoclines and flow in the plane of two states, as paths in a panel's pixels.

import { short } from "./frame.js";

/** @import { Frame } from "./frame.js" */
/** @typedef {(x: number, y: number) => number[]} Rates Those of the two states, at a point. */

/** Pixels between the points at which isoclines are sought, and between arrows. */
const CELL = 6;
const SPACING = 30;
/** Along one side. In a larger panel they are further apart. */
const MOST = { cells: 40, arrows: 10 };

/** @param {number[]} point */
const place = (point) => `${short(point[0])} ${short(point[1])}`;

/**
 * Where each of the two rates changes sign, by marching squares. `spots` are places for a label.
 * @param {Frame} frame @param {Rates} rates
 */
export function isoclines({ left, right, top, bottom, xAxis, yAxis }, rates) {
  const [columns, rows] = [right - left, bottom - top].map((span) =>
    Math.max(2, Math.min(MOST.cells, Math.ceil(span / CELL))),
  );
  const grids = [0, 1].map(() => new Float64Array((columns + 1) * (rows + 1)));
  // Just off the axes, where a population's rate is zero for want of any population.
  const ys = Array.from({ length: rows + 1 }, (_, j) => yAxis.value(j / rows || 1e-9));
  for (let i = 0; i <= columns; i++) {
    const x = xAxis.value(i / columns || 1e-9);
    for (let j = 0; j <= rows; j++) {
      const both = rates(x, ys[j]);
      grids[0][i * (rows + 1) + j] = both[0];
      grids[1][i * (rows + 1) + j] = both[1];
    }
  }
  const corners = [0, 0, 1, 0, 1, 1, 0, 1, 0, 0];
  return grids.map((grid, which) => {
    let d = "";
    /** @type {number[][]} */
    const spots = [];
    for (let i = 0; i < columns; i++) {
      for (let j = 0; j < rows; j++) {
        const at = i * (rows + 1) + j;
        const sign = grid[at] > 0;
        const uniform =
          sign === grid[at + 1] > 0 &&
          sign === grid[at + rows + 1] > 0 &&
          sign === grid[at + rows + 2] > 0;
        if (uniform) continue;
        let from = null;
        for (let side = 0; side < 8; side += 2) {
          const a = grid[(i + corners[side]) * (rows + 1) + j + corners[side + 1]];
          const b = grid[(i + corners[side + 2]) * (rows + 1) + j + corners[side + 3]];
          if (a > 0 === b > 0 || !Number.isFinite(a - b)) continue;
          /** @param {number} s @returns {number[]} */
          const along = (s) => [
            (i + corners[side] + s * (corners[side + 2] - corners[side])) / columns,
            (j + corners[side + 1] + s * (corners[side + 3] - corners[side + 1])) / rows,
          ];
          let [low, high, atLow, atHigh] = [0, 1, a, b];
          for (let k = 0; k < 4; k++) {
            const [u, v] = along((low + high) / 2);
            const middle = rates(xAxis.value(u || 1e-9), yAxis.value(v || 1e-9))[which];
            if (middle > 0 === a > 0) [low, atLow] = [(low + high) / 2, middle];
            else [high, atHigh] = [(low + high) / 2, middle];
          }
          // A rate also changes sign across a pole, but grows on the way there.
          if (!(Math.abs(atLow - atHigh) <= 2 * Math.abs(a - b))) continue;
          const [u, v] = along(low + ((high - low) * atLow) / (atLow - atHigh));
          const point = [left + u * (right - left), bottom - v * (bottom - top)];
          if (from) d += `M${place(from)}L${place(point)}`;
          from = from ? null : point;
          spots.push(point);
        }
      }
    }
    return { d, spots };
  });
}

/** Arrows of one length, which show direction only. @param {Frame} frame @param {Rates} rates */
export function flow({ left, right, top, bottom, xAxis, yAxis }, rates) {
  const [width, height] = [right - left, bottom - top];
  const [columns, rows] = [width, height].map((span) =>
    Math.min(MOST.arrows, Math.round(span / SPACING)),
  );
  let d = "";
  for (let i = 0.5; i < columns; i++) {
    for (let j = 0.5; j < rows; j++) {
      const at = [xAxis.value(i / columns), yAxis.value(j / rows)];
      const both = rates(at[0], at[1]);
      const [across, up] = [xAxis.speed(at[0], both[0]), yAxis.speed(at[1], both[1])];
      const speed = Math.hypot(across * width, up * height);
      if (!(speed > 0 && speed < Infinity)) continue;
      d += arrow(
        left + (i / columns) * width,
        bottom - (j / rows) * height,
        (across * width) / speed,
        (-up * height) / speed,
        11,
      );
    }
  }
  return d;
}

/** @param {number} x @param {number} y @param {number} u @param {number} v A unit direction. @param {number} length @param {number} head Its size. */
export function arrow(x, y, u, v, length, head = 1) {
  const tip = [x + (u * length) / 2, y + (v * length) / 2];
  /** @param {number} side */
  const barb = (side) =>
    place([tip[0] - head * (4 * u - side * v), tip[1] - head * (4 * v + side * u)]);
  return `M${place([tip[0] - u * length, tip[1] - v * length])}L${place(tip)}M${barb(2.6)}L${place(tip)}L${barb(-2.6)}`;
}
