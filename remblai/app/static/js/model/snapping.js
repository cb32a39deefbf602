// Where a point under the pointer goes: to a corner, on to an edge, or to the grid.

import { niceStep, rounded } from "../kit/values.js";
import { isClosed, sides } from "./drawing.js";

const TO_CORNER = 9, TO_EDGE = 6, GRID = 5; // pixels

export const gridStep = (view) => niceStep(GRID / view.scale);
export const samePlace = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) < 1e-6;

/** `leaving` is the corner that is being dragged, which must not hold on to itself. */
export function snapped(view, pixel, shapes, leaving = null) {
  const point = view.metres(pixel), isFree = (one) => !leaving || !samePlace(one, leaving);
  const away = (one) => Math.hypot(...view.pixel(one).map((value, axis) => value - pixel[axis]));
  const nearest = (points, reach) => points.filter((one) => away(one) < reach).sort((a, b) => away(a) - away(b))[0];
  const steps = [gridStep(view), niceStep(GRID / view.scale / view.stretch)];
  const onGrid = point.map((value, axis) => rounded(Math.round(value / steps[axis]) * steps[axis]));
  const solid = shapes.filter((shape) => !["embankment", "boreholes", "roots"].includes(shape.key[0]));
  const corner = nearest(solid.flatMap((shape) => shape.points).filter(isFree), TO_CORNER);
  if (corner) return { at: corner, to: "corner" };
  const edges = solid.filter((shape) => !shape.rings).flatMap((shape) => sides(shape.points, isClosed(shape))).filter((ends) => ends.every(isFree));
  const onEdge = nearest(edges.flatMap(([a, b]) => {
    // One coordinate stays round, and the edge gives the other.
    const axis = Math.abs(b[0] - a[0]) >= view.stretch * Math.abs(b[1] - a[1]) ? 0 : 1, share = (onGrid[axis] - a[axis]) / (b[axis] - a[axis]);
    return share > 0 && share < 1 ? [a.map((value, own) => rounded(value + share * (b[own] - value)))] : [];
  }), TO_EDGE + GRID / 2);
  return onEdge ? { at: onEdge, to: "edge" } : { at: onGrid, to: "grid" };
}

/** "12, 3.5", or "@4, 0" from the last point; null if it is neither. */
export function typedPoint(text, last) {
  const parts = text.replace("@", "").replaceAll("−", "-").trim().split(/\s*[,;]\s*|\s+/), point = parts.map(Number);
  if (point.length !== 2 || parts.includes("") || !point.every(Number.isFinite) || (text.includes("@") && !last)) return null;
  return text.includes("@") ? point.map((value, axis) => rounded(value + last[axis])) : point;
}
