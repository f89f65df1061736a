// Painting a slice's layers.

const THICK = 3.5;
/** Thick lines, and edges, that are about this many pixels apart merge. */
const THICK_GAP = 5;
const EDGE_GAP = 1.5;
/** So many lines in and around one cell are a crowd. */
const CROWD = 3;
/** An area that is narrower than this, and not twice as long, would vanish under the edges around it. */
const SPECK = 4;

/** Places at most so many pixels apart along a segment, or that of a point. */
function placesAlong(line, gap) {
  const [from, to] = [line[0], line.at(-1)];
  const steps = Math.max(1, Math.ceil(distance(from, to) / gap));
  return Array.from({ length: steps + 1 }, (_, step) => from.map((start, axis) => start + ((to[axis] - start) * step) / steps));
}

/** The numbers of the cells along a line, in rows of 4096. */
function cellsAlong(line, size) {
  const index = (pixels) => Math.floor(pixels / size) + 512;
  return new Set(placesAlong(line, size).map(([x, y]) => index(x) + 4096 * index(y)));
}

const NEIGHBOURS = [-4097, -4096, -4095, -1, 0, 1, 4095, 4096, 4097];
/** Beyond this many segments and points in one layer, all of them count as a crowd. */
const MOST_LINES = 3000;

/**
 * Splits lines into those that stand alone, and those that run in a crowd for most of their length. Drawn in full,
 * a crowd would fill an area that the region does not have.
 */
function apartAndCrowded(lines, gap) {
  if (lines.length > MOST_LINES) return [[], lines];
  const own = lines.map((line) => [...cellsAlong(line, gap)]);
  const near = new Map();
  own.forEach((cells, line) => cells.forEach((cell) => NEIGHBOURS.forEach((offset) => {
    const count = near.get(cell + offset) ?? { lines: 0 };
    if (count.last !== line) near.set(cell + offset, Object.assign(count, { lines: count.lines + 1, last: line }));
  })));
  const isCrowded = own.map((cells) => 2 * cells.filter((cell) => near.get(cell).lines >= CROWD).length > cells.length);
  return [false, true].map((wanted) => lines.filter((_, at) => isCrowded[at] === wanted));
}

const pathAround = (shapes) => shapes.map((places) => `${through(places)}Z`).join('');

function isSpeck(places) {
  const extents = [0, 1].map((axis) => places.map((place) => place[axis])).map((along) => Math.max(...along) - Math.min(...along));
  return Math.max(...extents) < 2 * SPECK && Math.min(...extents) < SPECK;
}

/** The lines that leave an area. The others are mere seams and edges between its pieces. */
function outside(area, lines, [width, height]) {
  const context = html('canvas', { width, height }).getContext('2d', { willReadFrequently: true });
  context.fill(new Path2D(area));
  context.lineWidth = 2;
  context.stroke(new Path2D(area));
  const pixels = new Uint32Array(context.getImageData(0, 0, width, height).data.buffer);
  const isBare = ([x, y]) => x >= 0 && x < width && y >= 0 && y < height && pixels[Math.floor(y) * width + Math.floor(x)] === 0;
  return lines.filter((line) => placesAlong(line, THICK_GAP).some(isBare));
}

/** A layer in pixels. Lines are lists of one or two places. */
function inPixels(layer, size) {
  const place = (point) => approximate(point).map((share, axis) => (axis ? 1 - share : share) * size[axis]);
  const linesOf = (stretches, role) => [
    ...stretches.map(({ from, to }) => [place(from), place(to)]),
    ...layer.dots.filter((dot) => dot.role === role).map(({ point }) => [place(point)]),
  ];
  const shapes = layer.shapes.filter(({ corners }) => corners.length > 2).map(({ corners }) => corners.map(place));
  // One path for all pieces, so that no seam shows between them.
  const area = pathAround(shapes);
  const lines = linesOf(layer.segments, 'point');
  const [thin, crowd] = apartAndCrowded(layer.isRough && area && lines.length ? outside(area, lines, size) : lines, THICK_GAP);
  // Edges that would merge are left out. They are no states, and the areas between them show.
  const [included, excluded] = ['included', 'excluded'].map((role) => apartAndCrowded(linesOf(layer[role], role), EDGE_GAP)[0]);
  return { look: layer, area, specks: layer.must_show ? pathAround(shapes.filter(isSpeck)) : '', thin, included, excluded, crowd };
}

const segmentsIn = (lines) => lines.filter((line) => line.length === 2);
const pointsIn = (lines) => lines.filter((line) => line.length === 1).flat();

/** Lines as a check pattern, through which the states between them show. */
function drawCrowd(look, lines) {
  const d = lines.map((line) => through([line[0], line.at(-1)])).join('');
  return stroke(d, `url(#crowd-${look.class})`, THICK_GAP, { class: `${look.class} crowd`, 'stroke-linecap': 'square' });
}

const crowdPattern = (look) => svg('pattern', { id: `crowd-${look.class}`, width: 8, height: 8, patternUnits: 'userSpaceOnUse' },
  svg('path', { d: 'M0 0h4v8h4v-4h-8z', fill: look.line }));

/** Stripes, so that a goal's states keep the colour that says whether they win. */
const goalPattern = () => svg('pattern', { id: 'goal-stripes', width: 6, height: 6, patternUnits: 'userSpaceOnUse', patternTransform: 'rotate(20)' },
  stroke('M3 0V6', game.layers.find(({ region }) => region === 'goal').line, 1.1));

function drawLayers(layers) {
  const along = (lines) => segmentsIn(lines).map(through).join('');
  const areas = layers.map(({ look, area }) => svg('path', { d: area, fill: look.fill, class: `${look.class} area` }));
  const edges = layers.flatMap(({ look, ...lines }) => ['included', 'excluded'].map((role) => {
    const style = { class: `${look.class} ${role}`, 'stroke-dasharray': role === 'excluded' ? DASHES : 'none' };
    return stroke(along(lines[role]), look.edge, look.edge_width, style);
  }));
  const specks = layers.filter((layer) => layer.specks).map(({ look, specks: d }) => stroke(d, look.fill, 1, { fill: look.fill, class: `${look.class} specks` }));
  const crowds = layers.filter(({ crowd }) => crowd.length).flatMap(({ look, crowd }) => [crowdPattern(look), drawCrowd(look, crowd)]);
  const thin = layers.map(({ look, thin }) => stroke(along(thin), look.line, THICK, { class: `${look.class} segments` }));
  const dots = layers.flatMap(({ look, thin, included, excluded }) => [
    ...pointsIn(included).map((place) => dot2d(place, 2.8, look.edge, look.edge, { class: `${look.class} included` })),
    ...pointsIn(excluded).map((place) => dot2d(place, 2.8, '#fff', look.edge, { class: `${look.class} excluded` })),
    ...pointsIn(thin).map((place) => dot2d(place, 4.5, look.line, '#fff', { class: `${look.class} point` })),
  ]);
  return [goalPattern(), ...areas, ...edges, ...specks, ...crowds, ...thin, ...dots];
}
