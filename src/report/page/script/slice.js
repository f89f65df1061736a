// Slices of regions, and their outlines, in exact arithmetic.
//
// The window is the unit square. A point is [x, y, w] with w > 0, standing for (x/w, y/w).

/** A little more than the window, so that the edges that clipping makes are out of sight. */
const SHEET = [
  { point: [-1n, -1n, 20n], line: [0n, 20n, 1n] },
  { point: [21n, -1n, 20n], line: [-20n, 0n, 21n] },
  { point: [21n, 21n, 20n], line: [0n, -20n, 21n] },
  { point: [-1n, 21n, 20n], line: [20n, 0n, 1n] },
];

/**
 * The most work for slicing, and then for outlines, in cuts of a polygon with short numbers. Whatever is not done by
 * then is left out. It is counted and not timed, so that every machine draws the same picture.
 */
const SLICING_WORK = 400000;
const OUTLINE_WORK = 600000;
/** A number of so many hexadecimal digits doubles the work. */
const LONG_NUMBER = 16;
/** More shapes than this get no outlines, which would hide them. */
const MOST_OUTLINED = 900;

const keyOf = (integers) => integers.join();
const approximate = ([x, y, w]) => [x, y].map((n) => Number((n << 24n) / w) / 2 ** 24);

/** The line through two points, or the point on two lines. */
const cross = (p, q) => [p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]];

function crossing(line, other) {
  const point = cross(line, other);
  return point[2] < 0n ? point.map((n) => -n) : point;
}

/**
 * The part of a convex polygon, segment or point where `row` is at least zero. Each corner comes with the line to the
 * next, so a new one is where two given lines cross, and numbers do not grow from cut to cut.
 */
function clip(polygon, row) {
  const sides = polygon.map(({ point }) => sign(dot(row, point)));
  if (!sides.includes(-1)) return polygon;
  const kept = [];
  polygon.forEach(({ point, line }, at) => {
    const [here, next] = [sides[at], sides[(at + 1) % sides.length]];
    if (here >= 0) kept.push({ point, line: here === 0 && next < 0 ? row : line });
    if (here * next < 0) kept.push({ point: crossing(line, row), line: here > 0 ? row : line });
  });
  // A segment is crossed there and back.
  return polygon.length === 2 ? kept.slice(0, 2).map(({ point }) => ({ point, line: polygon[0].line })) : kept;
}

const cornersOf = (polygon) => polygon.map(({ point }) => point);

/** Whether a strict side passes through all these points of a shape's closure. */
const isOpenAlong = (sides, points) =>
  sides.some(({ row, strict }) => strict && points.every((point) => dot(row, point) === 0n));

/** A box around points. It is a filter that errs toward overlapping. */
function boxAround(points) {
  const places = points.map(approximate);
  const end = (axis, direction) => places.reduce((most, at) => Math.max(most, direction * at[axis]), -Infinity) + 1e-6;
  return [-end(0, -1), -end(1, -1), end(0, 1), end(1, 1)];
}

const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];

/** Spends some work, and tells whether all is spent. */
function allowance(most) {
  let spent = 0;
  return (work = 0) => (spent += work) > most;
}

/** The work of a cut along a row. Products and greatest common divisors take time by the square of the length. */
const workOf = (row) => 1 + (Math.max(...row.map((n) => n.toString(16).length)) / LONG_NUMBER) ** 2;

/** The non-empty slices of a region's pieces. `inSlice` turns a half-space into one of the plane. */
function shapesOf(region, inSlice, isSpent) {
  const shapes = [];
  for (const piece of halfSpaces(region)) {
    const sides = piece.map(inSlice);
    const work = sides.reduce((sum, side) => sum + side.work, 1);
    if (isSpent(work)) break;
    if (sides.some(({ row }) => row[2] < 0n && row[0] === 0n && row[1] === 0n)) continue;
    const polygon = sides.reduce((rest, { row }) => clip(rest, row), SHEET);
    const corners = cornersOf(polygon);
    if (corners.length && !isOpenAlong(sides, corners)) shapes.push({ sides, polygon, corners, work });
  }
  return shapes;
}

/** The lines on which the shapes' edges lie, each with the ends of those edges. */
function linesOf(shapes, isSpent) {
  const lines = new Map();
  for (const { corners, work } of shapes.filter((shape) => shape.corners.length > 1)) {
    if (isSpent(4 * work)) break;
    corners.forEach((p, at) => {
      const q = corners[(at + 1) % corners.length];
      const line = reduced(cross(p, q));
      const row = (line[0] || line[1]) < 0n ? line.map((n) => -n) : line;
      if (!lines.has(keyOf(row))) lines.set(keyOf(row), { row, ends: [] });
      lines.get(keyOf(row)).ends.push(p, q);
    });
  }
  return lines.values();
}

/** What a stretch of a line is to the shapes that lie along or across it. */
function roleOf(spans) {
  const [on, left, right] = ['on', 'left', 'right'].map((part) => spans.some((span) => span[part]));
  if (!on) return left || right ? 'excluded' : null;
  if (left && right) return null;
  return left || right ? 'included' : 'segments';
}

/** Adds to each layer the stretches of a line that are its boundary or its thin parts. */
function followLine({ row, ends }, layers, isSpent) {
  const box = boxAround(ends);
  const axis = row[1] === 0n ? 1 : 0;
  const order = (p, q) => sign(p[axis] * q[2] - q[axis] * p[2]);
  const stops = new Map();
  const spansOf = (layer) => layer.shapes.filter((shape) => overlap(shape.box, box)).flatMap(({ sides, polygon, corners, work }) => {
    if (isSpent(2 * work)) return [];
    const met = cornersOf(clip(clip(polygon, row), row.map((n) => -n))).map(reduced).sort(order);
    met.forEach((point) => stops.set(keyOf(point), point));
    const [left, right] = [1, -1].map((side) => corners.some((corner) => sign(dot(row, corner)) === side));
    return met.length < 2 ? [] : [{ from: met[0], to: met.at(-1), left, right, on: !isOpenAlong(sides, met) }];
  });
  const spans = layers.map(spansOf);
  const points = [...stops.values()].sort(order);
  points.slice(1).forEach((to, at) => {
    if (isSpent(spans.reduce((sum, { length }) => sum + length, 0) * workOf(row) / 8)) return;
    const from = points[at];
    // An edge between two regions is drawn once, for the upper one.
    let isDrawn = false;
    for (let index = layers.length - 1; index >= 0; index--) {
      const layer = layers[index];
      const role = roleOf(spans[index].filter((span) => order(span.from, from) <= 0 && order(to, span.to) <= 0));
      if (!role) continue;
      [from, to].forEach((end) => layer.ends.add(`${role === 'excluded'} ${keyOf(end)}`));
      if (isDrawn && role !== 'segments') continue;
      isDrawn ||= !layer.overlay;
      const last = layer[role].at(-1);
      if (last && last.row === row && last.to === from) last.to = to;
      else layer[role].push({ row, from, to });
    }
  });
}

/** The corners that the edges and areas around them do not account for. */
function dotsOf({ shapes, ends }, isSpent) {
  const corners = new Map(shapes.flatMap((shape) => shape.corners).map((corner) => [keyOf(corner), corner]));
  return [...corners].flatMap(([key, point]) => {
    if (isSpent(workOf(point) + shapes.length / 100)) return [];
    const box = boxAround([point]);
    const touching = shapes.filter((shape) => overlap(shape.box, box) && shape.sides.every(({ row }) => dot(row, point) >= 0n));
    const isMember = touching.some((shape) => satisfies(shape.sides, point));
    if (ends.has(`${!isMember} ${key}`)) return [];
    if (!isMember) return [{ point, role: 'excluded' }];
    if (ends.has(`true ${key}`)) return [{ point, role: 'included' }];
    return touching.every((shape) => shape.corners.length === 1) ? [{ point, role: 'point' }] : [];
  });
}

/** The layers with their boundaries, thin parts and dots, or null if that takes too much work. */
function outlined(shaped) {
  const isSpent = allowance(OUTLINE_WORK);
  // From here on, equal points must be spelled alike.
  const tidy = (shape) => (isSpent(2 * shape.work) ? [] : { ...shape, corners: shape.corners.map(reduced), box: boxAround(shape.corners) });
  const layers = shaped.map((layer) => ({ ...layer, shapes: layer.shapes.flatMap(tidy), included: [], excluded: [], segments: [], ends: new Set() }));
  for (const line of linesOf(layers.flatMap((layer) => layer.shapes), isSpent)) {
    if (isSpent()) return null;
    followLine(line, layers, isSpent);
  }
  const dotted = layers.map((layer) => ({ ...layer, dots: dotsOf(layer, isSpent) }));
  return isSpent() ? null : dotted;
}

/** A layer with no boundary, in which each shape that has no area stands for itself. */
function rough(layer) {
  const withCorners = (count) => layer.shapes.map(({ corners }) => corners).filter(({ length }) => length === count);
  const segments = withCorners(2).map(([from, to]) => ({ from, to }));
  return { ...layer, isRough: true, included: [], excluded: [], segments, dots: withCorners(1).map(([point]) => ({ point, role: 'point' })) };
}

/**
 * A location's slice, as a layer for each look. `basis` has the states that x, y and w stand for. The first look is
 * the ground, which is there only if the others fall short of it.
 */
function sliceLayers(looks, regions, basis, needsGround) {
  const isSpent = allowance(SLICING_WORK);
  const inSlice = remembered(({ row, strict }) => {
    const cut = basis.map((vector) => dot(row, vector));
    return { row: cut, strict, work: workOf(cut) };
  });
  const shapes = new Map();
  const count = () => [...shapes.values()].reduce((sum, { length }) => sum + length, 0);
  const [ground, winning] = ['invariant', 'winning'].map((name) => looks.find(({ region }) => region === name));
  const add = (look) => shapes.set(look, shapesOf(regions[look.region], inSlice, isSpent));
  // Slicing may stop early, and an unsafe state must not be drawn as one that only loses.
  const first = ['invariant', 'initial', 'goal', 'unsafe', 'losing', 'suspect'];
  first.forEach((name) => add(looks.find(({ region }) => region === name)));
  // Without outlines, the winning states of a complete result are simply what the others leave uncovered.
  const isWinningGround = !needsGround && count() > MOST_OUTLINED && !isSpent();
  looks.filter((look) => !shapes.has(look) && !(isWinningGround && look === winning)).forEach(add);
  const isCut = isSpent();

  const others = looks.filter((look) => look !== ground && shapes.has(look)).map((look) => ({ ...look, shapes: shapes.get(look) }));
  const bottom = isWinningGround ? winning : (needsGround || isCut) && ground;
  const shaped = bottom ? [{ ...bottom, shapes: shapes.get(ground) }, ...others] : others;
  const layers = isCut || count() > MOST_OUTLINED ? null : outlined(shaped);
  return { layers: layers ?? shaped.map(rough), isRough: !layers, isCut };
}
