// The picture: a slice with its name and its axes, the play, and the chosen state.

const MARGIN = { left: 62, right: 14, top: 26, bottom: 44 };
const TALLEST = 440;
const SHORTEST = 220;
/** The pixels that the buttons, and that one slider, take below the picture. */
const TOOLBAR = 56;
const SLIDER = 36;

/** The last slice, which is kept while only the marker or the step changes. */
let slice = { key: null };

/** The states that the slice's x, y and w stand for, as integers on one scale. */
function sliceBasis() {
  const direction = (axis) => [...variables.map((variable) => (variable === axis ? lengthOf(axis) : ZERO)), ZERO];
  const origin = [...variables.map((variable) => (view.axes.includes(variable) ? variable.window[0] : variable.value)), ONE];
  const integers = proportions([...view.axes.flatMap(direction), ...origin]);
  return [0, 1, 2].map((vector) => integers.slice(vector * origin.length, (vector + 1) * origin.length));
}

/** The size of the window in pixels. Both axes get the same scale unless that makes it too flat or too tall. */
function pictureSize() {
  const width = Math.max(160, Math.floor(byId('picture').parentNode.clientWidth) - MARGIN.left - MARGIN.right);
  if (!view.axes[1]) return [width, 70];
  const room = innerHeight - MARGIN.top - MARGIN.bottom - TOOLBAR - SLIDER * (Math.min(variables.length, 5) + 1);
  const tallest = Math.max(SHORTEST, Math.min(TALLEST, room));
  const [across, upward] = view.axes.map(({ home: [low, high] }) => high.minus(low));
  const shape = upward.over(across).approximately();
  if (shape < 0.45 || shape > 1.25) return [width, Math.min(tallest, Math.round(0.75 * width))];
  const height = Math.min(tallest, Math.round(width * shape));
  return [Math.min(width, Math.round(height / shape)), height];
}

function updateSlice(size) {
  const [basis, { number, regions, cut }] = [sliceBasis(), view.location];
  const key = `${number} ${basis}`;
  if (key !== slice.key) {
    const isShort = cut.some((kind) => kind === 'winning' || kind === 'losing');
    slice = { key, ...sliceLayers(game.layers, regions, basis, isShort || !game.is_complete) };
    const ground = slice.layers.find(({ region }) => region === 'invariant');
    if (ground && (isShort || slice.isCut)) ground.name = game.is_complete ? 'left out' : 'undecided or left out';
  }
  if (String(size) !== slice.size) {
    const layers = slice.layers.map((layer) => inPixels(layer, size));
    Object.assign(slice, { size: String(size), element: svg('g', { id: 'regions' }, drawLayers(layers)), entries: regionEntries(layers, size) });
  }
}

/** The corners in the window of what loses or is a goal, as shares of it. */
function sights() {
  const shapes = slice.layers.filter(({ region }) => ['losing', 'suspect', 'goal'].includes(region)).flatMap((layer) => layer.shapes);
  const isInside = (shares) => shares.slice(0, shownAxes().length).every((share) => share > 0 && share < 1);
  return shapes.flatMap(({ corners }) => corners.map(approximate)).filter(isInside);
}

/** An axis's ticks, each with its share of the way and its text. Long numbers are counted from the first. */
function ticksOf(axis, most) {
  const [low, high] = axis.window;
  const step = lengthOf(axis).over(ratio(Math.max(3, Math.floor(most)), 1)).roundStep();
  const values = [];
  for (let at = low.snapped(step); at.compare(high) <= 0; at = at.plus(step)) {
    if (at.compare(low) >= 0) values.push(at);
  }
  const isLong = values.some((value) => value.brief().length > 7 || value.brief().startsWith('≈'));
  return {
    title: isLong ? `${axis.name}, from ${values[0].brief()} in steps of ${step.brief()}` : axis.name,
    ticks: values.map((value, at) => [shareOf(axis, value), isLong ? String(at) : value.brief()]),
  };
}

function drawAxes([width, height]) {
  const [across, upward] = view.axes.map((axis, at) => axis && ticksOf(axis, [width / 48, height / 34][at]));
  const parts = [stroke(`M0 0H${width}V${height}H0z`, INK, 0.8)];
  for (const [share, words] of across?.ticks ?? []) {
    parts.push(stroke(`M${share * width} ${height}v5`, INK, 0.8), label(share * width, height + 19, 'middle', words));
  }
  for (const [share, words] of upward?.ticks ?? []) {
    const y = (1 - share) * height;
    parts.push(stroke(`M0 ${y}h-5`, INK, 0.8), label(-8, y + 4.5, 'end', words));
  }
  if (across) parts.push(label(width / 2, height + 38, 'middle', fitted(across.title, width + 20)));
  const transform = `translate(-50 ${height / 2}) rotate(${upward?.title.length > 1 ? -90 : 0})`;
  if (upward) parts.push(label(0, 0, 'middle', fitted(upward.title, height + 50), { transform }));
  return parts;
}

function sliceName() {
  const fixed = variables.filter((variable) => !view.axes.includes(variable)).map(({ name, value }) => `${name} = ${value.brief()}`);
  return fixed.length ? `${view.location.name}, at ${fixed.join(', ')}` : view.location.name;
}

function ring([x, y], radius) {
  const [reach, arm] = [1.8 * radius, 1.2 * radius];
  const d = `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`
    + `M${x - reach} ${y}h${arm}M${x + reach} ${y}h${-arm}M${x} ${y - reach}v${arm}M${x} ${y + reach}v${-arm}`;
  return svg('g', {}, stroke(d, '#fff', radius / 2), stroke(d, INK, 1.3));
}

function pointer([x, y], turn) {
  return svg('path', { d: 'M7 0L-6 6V-6z', fill: INK, stroke: '#fff', transform: `translate(${x} ${y}) rotate(${turn})` });
}

/** A ring on the chosen state, or an arrow toward it from the edge of the window, and its entry for the legend. */
function drawMarker(size) {
  const [right, up] = sharesOf(chosenValues());
  const place = [right * size[0], (1 - up) * size[1]];
  if (isInSight([place], size)) return [filled(ring(place, 7), { id: 'marker' }, []), ['chosen state', [ring([11, 6.5], 3.6)]]];
  const edge = place.map((pixels, axis) => Math.max(9, Math.min(size[axis] - 9, pixels)));
  const turn = (Math.atan2(place[1] - edge[1], place[0] - edge[0]) * 180) / Math.PI;
  return [filled(pointer(edge, turn), { id: 'marker' }, []), ['toward the chosen state', [pointer([11, 6.5], 0)]]];
}

function pictureNotes(hasPlay) {
  const has = (part) => slice.entries.some(([name]) => name.includes(part));
  const band = game.layers.find(({ region }) => region === 'band');
  return [
    slice.isCut && 'This slice has too many pieces, or too long numbers, to draw them all.',
    slice.isRough && 'There are too many edges to draw here, and gaps narrower than a pixel do not show. Zoom in for them.',
    has('too fine') && 'A check pattern stands for lines with other states between them. Zoom in to tell them apart.',
    game.reading && game.has_controller && 'The colours are those of true states. At a tick the answer takes the values as what the sensors read.',
    has(band.name) && 'The winning states lie in layers around the goal, and the shade changes from each to the next. Every jump leads to a nearer layer.',
    hasPlay && (variables.length > 2 || locations.size > 1) && `The colours hold for this slice alone, and the ${game.play.name} is projected on it. Step through to see each state in its own slice.`,
  ].filter(Boolean).join(' ');
}

function showPicture() {
  const size = pictureSize();
  const [width, height] = size;
  updateSlice(size);
  const [play, [marker, markerEntry]] = [drawPlay(size), isRejected() ? [] : drawMarker(size)];
  const whole = { width: width + MARGIN.left + MARGIN.right, height: height + MARGIN.top + MARGIN.bottom };
  const viewBox = `${-MARGIN.left} ${-MARGIN.top} ${whole.width} ${whole.height}`;
  filled(byId('picture'), { ...whole, viewBox, 'aria-label': `The regions of ${sliceName()}` }, []);
  refill(byId('picture'),
    label(width / 2, -9, 'middle', fitted(sliceName(), width + 20), { id: 'slice-name', 'font-weight': 'bold' }),
    svg('svg', { id: 'layers', width, height }, svg('g', { id: 'sheet' }, slice.element, svg('g', { id: 'trace', 'stroke-linecap': 'round' }, play.parts))),
    drawAxes(size),
    marker,
    svg('rect', { id: 'area', width, height, fill: 'transparent' }));
  showLegend([...slice.entries, ...play.entries, markerEntry].filter(Boolean));
  byId('picture-notes').textContent = pictureNotes(play.entries.length > 0);
}
