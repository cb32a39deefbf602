// The section as it is drawn, or as it stands at the end of a stage.

import { h } from "../kit/dom.js";
import { entries, extent, figures, id, isTable, startsWith } from "../kit/values.js";

/**
 * @typedef {{at: number[], title: string, corner?: number, writes: {key: any[], axis: number, value: number, gain: number}[]}} Handle
 * @typedef {{key: any[], points: number[][], handles: Handle[], list?: any[], rings?: number[][][], material?: string, symbol?: string[], depth?: number}} Shape
 */

const ORDER = ["regions", "drains", "roots", "water", "reinforcement", "lines", "boreholes", "instruments"];
const MARKERS = { s: "m-4 -4h8v8h-8z", D: "m0 -5.5l5.5 5.5l-5.5 5.5l-5.5 -5.5z", o: "m-4.5 0a4.5 4.5 0 1 0 0 -.01z", _: "m-5 0h10", "+": "m-5 0h10m-5 -5v10" };
const ARROW = 18, LETTER = 6.2; // pixels

export const pointsOf = (shapes) => shapes.flatMap((shape) => shape.points);
export const isClosed = (shape) => ["regions", "drains"].includes(shape.key[0]);
export const sides = (points, closed) => points.slice(closed ? 0 : 1).map((point, index) => [points.at(closed ? index - 1 : index), point]);

/** Where a polygon is cut by the line on which an axis has this value, as pairs along the other. */
function spans(points, axis, value) {
  const cuts = sides(points, true).filter(([a, b]) => a[axis] > value !== b[axis] > value)
    .map(([a, b]) => a[1 - axis] + ((value - a[axis]) / (b[axis] - a[axis])) * (b[1 - axis] - a[1 - axis])).sort((a, b) => a - b);
  return cuts.flatMap((cut, index) => (index % 2 ? [[cuts[index - 1], cut]] : []));
}

function below(points, level) {
  return sides(points, true).flatMap(([a, b]) => [
    ...(a[1] <= level !== b[1] <= level ? [[a[0] + ((level - a[1]) / (b[1] - a[1])) * (b[0] - a[0]), level]] : []),
    ...(b[1] <= level ? [b] : []),
  ]);
}

/** `stage` is a position, or null for everything at once. */
export function section(view, { shapes, colours, timeline }, { stage = null, selected = null, faulty = [] }) {
  const now = timeline?.[stage] ?? null, labels = [];
  const scene = { view, shapes, colours, now, timeline: timeline ?? [], span: extent(pointsOf(shapes).map(([x]) => x)), label: (...label) => labels.push(label) };
  const drawn = ORDER.flatMap((group) => shapes.filter((shape) => shape.key[0] === group)).map((shape) => {
    const isSelected = selected?.length && (startsWith(shape.key, selected) || (selected[0] === "materials" && selected[1] === shape.material));
    const classes = [shape.key[0], isSelected && "selected", faulty.includes(shape) && "faulty"];
    return h("g.shape", { class: classes, "data-shape": id(shape.key) }, DRAWERS[shape.key[0]](scene, shape, shape.key[1]));
  });
  return h("g", ponds(scene, shapes), drawn, h("g.labels", placed(labels, view.size.width)));
}

/** Each in the first free spot of those it offers; the smaller things go first. */
function placed(labels, width) {
  const taken = [];
  return labels.sort((a, b) => (a[2] === "soil") - (b[2] === "soil")).map(([text, spots, kind]) => {
    const half = (Math.min(text.length, 24) * LETTER) / 2 + 2;
    const spot = spots.find(([x, y]) => x + half < width && !taken.some((other) => Math.abs(other[0] - x) < other[2] + half && Math.abs(other[1] - y) < 13));
    if (!spot) return null;
    taken.push([...spot, half]);
    return h("text", { class: kind, x: spot[0], y: spot[1] + 4 }, text.length > 24 ? `${text.slice(0, 23)}…` : text);
  });
}

function beside([x, y], text) {
  const half = (Math.min(text.length, 24) * LETTER) / 2 + 9;
  return [[x + half, y - 9], [x + half, y + 10], [x - half, y - 9], [x, y + 22]];
}

const along = (view, points, share = 0.5) => {
  const [a, b] = sides(points, false).sort((one, other) => Math.abs(other[1][0] - other[0][0]) - Math.abs(one[1][0] - one[0][0]))[0] ?? [points[0], points[0]];
  return view.pixel(a.map((value, axis) => value + share * (b[axis] - value)));
};
const outline = (view, shape, closed) => (shape.rings ?? [shape.points]).map((ring) => view.path(ring, closed)).join("");
const line = (d, more = {}) => [h("path.reach", { d }), h("path.line", { d, ...more })];
const highest = (level) => (Array.isArray(level) ? Math.max(...level.map((row) => row[1])) : level);

/** In a stage, what acts then; otherwise, the last that any stage puts on the line. */
const conditionOn = ({ now, timeline }, name) => (now ? [now] : timeline).map((one) => one.conditions[name]).findLast((own) => isTable(own) && entries(own).length) ?? {};

function ponds(scene, shapes) {
  return shapes.filter((shape) => shape.key[0] === "lines").map(({ key, points }) => {
    const level = highest(conditionOn(scene, key[1]).reservoir);
    if (!Number.isFinite(level)) return null;
    const wet = below([[points[0][0], level + 1], ...points, [points.at(-1)[0], level + 1]], level);
    if (wet.length) scene.label(`water up to ${figures(level, 4)} m`, [scene.view.pixel([(extent(wet.map(([x]) => x)).reduce((a, b) => a + b)) / 2, level]).map((value, axis) => value - 9 * axis)], "wet");
    return h("path.pond", { d: scene.view.path(wet, true) });
  });
}

function arrows(view, points) {
  return sides(points.map((point) => view.pixel(point)), false).map(([a, b]) => {
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1, count = Math.min(Math.max(Math.round(length / 16), 1), 200), up = b[0] >= a[0] ? 1 : -1;
    const [nx, ny] = [(up * (b[1] - a[1])) / length, (-up * (b[0] - a[0])) / length];
    const one = (index) => `M${a[0] + ((b[0] - a[0]) * index) / count} ${a[1] + ((b[1] - a[1]) * index) / count}` +
      `m${5 * nx - 3 * ny} ${5 * ny + 3 * nx}l${3 * ny - 5 * nx} ${-3 * nx - 5 * ny}l${5 * nx + 3 * ny} ${5 * ny - 3 * nx}m${-5 * nx - 3 * ny} ${3 * nx - 5 * ny}l${ARROW * nx} ${ARROW * ny}`;
    return Array.from({ length: count + 1 }, (_, index) => one(index)).join("") + `L${a[0] + ARROW * nx} ${a[1] + ARROW * ny}`;
  }).join("");
}

/** The rings of what is in place of a region. */
function standing(now, shape) {
  const top = now ? now.tops[shape.key[1]] : Infinity;
  return top === undefined ? [] : (shape.rings ?? [shape.points]).map((ring) => below(ring, top + 1e-9));
}

const DRAWERS = {
  regions({ view, colours, now, timeline, label }, shape, name) {
    const top = now ? now.tops[name] : Infinity, material = now?.materials[name] ?? shape.material;
    const rings = standing(now, shape), points = rings[0] ?? [];
    const [low, high] = extent(points.map(([, y]) => y)), middle = (low + high) / 2;
    const [widest] = spans(points, 1, middle).sort((a, b) => b[1] - b[0] - (a[1] - a[0]));
    if (widest && (high - low) * view.scale * view.stretch > 9) {
      const shares = (widest[1] - widest[0]) * view.scale > 400 ? [0.82, 0.6, 0.3] : [0.5, 0.7, 0.3];
      label(name, shares.map((share) => view.pixel([widest[0] + share * (widest[1] - widest[0]), middle])), "soil");
    }
    const level = (now ?? timeline[0])?.heads[name], head = Array.isArray(level) ? level : level !== undefined && extent(shape.points.map(([x]) => x)).map((x) => [x, level]);
    if (head) label(`head in ${name}`, [0.85, 0.7].map((share) => along(view, head, share).map((value, axis) => value - 8 * axis)), "wet");
    const lifts = (timeline[0]?.cuts[name] ?? []).flatMap((y) => spans(points, 1, y).map(([left, right]) => view.path([[left, y], [right, y]])));
    return [
      h("path.absent", { d: shape.points.some(([, y]) => !(y <= top + 1e-9)) ? outline(view, shape, true) : "" }),
      h("path.line.soil", { d: rings.map((ring) => view.path(ring, true)).join(""), fill: Object.hasOwn(colours, material) ? colours[material] : "#e4e7ea" }),
      h("path.lifts", { d: lifts.join("") }),
      head && h("path.head", { d: view.path(head) }),
      h("title", `${name}: ${material}`),
    ];
  },

  drains({ view, now }, shape, name) {
    const [left, right] = extent(shape.points.map(([x]) => x)), count = Math.min(Math.max(Math.round(((right - left) * view.scale) / 14), 2), 200);
    const xs = Array.from({ length: count }, (_, index) => left + ((index + 0.5) / count) * (right - left));
    const d = xs.flatMap((x) => spans(shape.points, 0, x).map(([low, high]) => view.path([[x, low], [x, high]]))).join("");
    return [h("path.bands", { d, class: now && !now.drains[name] && "off" }), line(outline(view, shape, true)), h("title", `Drains: ${name}`)];
  },

  /** They hang from the surface as it stands in the stage, until they are felled. */
  roots({ view, shapes, now, label }, shape, name) {
    if (now && !now.roots.includes(name)) return null;
    const ground = shapes.filter(({ key }) => key[0] === "regions").flatMap((region) => standing(now, region));
    const [left, right] = extent(shape.points.map(([x]) => x)), count = Math.min(Math.max(Math.round(((right - left) * view.scale) / 12), 2), 200);
    const stems = Array.from({ length: count }, (_, index) => left + ((index + 0.5) / count) * (right - left)).flatMap((x) => {
      const levels = ground.flatMap((ring) => spans(ring, 0, x)).flat(), [low, high] = extent(levels);
      return levels.length ? [[[x, high], [x, Math.max(high - shape.depth, low)]]] : [];
    });
    if (!stems.length) return null;
    const forked = ([top, tip]) => view.path([top, tip]) + [0.2, 0.5].map((share) => `M${view.pixel([top[0], top[1] + share * (tip[1] - top[1])]).join(" ")}m-3 4l3 -4l3 4`).join("");
    const [x, y] = view.pixel(stems[Math.floor(stems.length / 2)][0]);
    label(name, [[x, y - 14], [x, y - 28], [x, y + 14]], "plant");
    return [h("path.stems", { d: stems.map(forked).join("") }), !now && line(outline(view, shape, true)), h("title", `Roots: ${name}`)];
  },

  water({ view, now, span }, shape) {
    const level = now?.water ?? shape.points, own = Array.isArray(level) ? level.toSorted((a, b) => a[0] - b[0]) : [[span[0], level]];
    const points = [[Math.min(span[0], own[0][0]), own[0][1]], ...own, [Math.max(span[1], own.at(-1)[0]), own.at(-1)[1]]];
    const [x, y] = along(view, points, 0.95);
    return [line(view.path(points)), h("path.mark", { d: `M${x} ${y}l-5 -8h10z` }), h("title", "Water level")];
  },

  reinforcement({ view, now, label }, shape, name) {
    const [x, y] = along(view, shape.points, 0.75);
    label(name, [[x, y - 9], [x, y + 10]], "sheet");
    return line(view.path(shape.points), { class: now && !now.sheets.includes(name) && "off" });
  },

  lines(scene, shape, name) {
    const condition = conditionOn(scene, name), variable = scene.now?.loads[name];
    const pressure = condition.pressure || (typeof variable === "number" ? variable : 0), [x, y] = along(scene.view, shape.points);
    const others = Object.keys(condition).filter((key) => !["pressure", "reservoir", "suction_limit"].includes(key));
    const text = [name, pressure && `${figures(pressure)} kPa`, ...others.map((key) => (key === "flow" ? condition.flow : key))].filter(Boolean).join(", ");
    const isIdle = scene.now && !pressure && !entries(condition).length;
    if (!isIdle) scene.label(text, [[x, y - 10 - (pressure ? ARROW : 0)], [x, y + 11]], "load");
    return [line(outline(scene.view, shape, false), { class: isIdle && "off" }), pressure !== 0 && h("path.arrows", { d: arrows(scene.view, shape.points) })];
  },

  boreholes({ view, label }, shape, name) {
    const [x, y] = view.pixel(shape.points.at(-1));
    label(name, [[x, y + 13]], "");
    return [line(view.path(shape.points)), h("title", `Borehole ${name}`)];
  },

  instruments({ view, label }, { points, symbol: [marker, colour] = ["o", "#555"] }, name) {
    const pixels = points.map((point) => view.pixel(point));
    label(name, beside(pixels.at(-1), name), "");
    const marks = pixels.map(([x, y]) => `M${x} ${y}${MARKERS[marker] ?? ""}`).join("");
    return [line(view.path(points) + "h.01", { stroke: colour }), h("path.line.marker", { d: marks, fill: colour, stroke: colour })];
  },
};
