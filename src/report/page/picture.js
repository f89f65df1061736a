// Drawing a slice. Text reaches the page only as text nodes and attribute values.

const WIDTH = 660;
const MARGIN = { left: 66, right: 16, top: 8, bottom: 46 };
const INK = '#1f2933';
const DASHES = '4 3';

function filled(element, attributes, children) {
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  children.flat().forEach((child) => element.append(child));
  return element;
}

const byId = (id) => document.getElementById(id);
const html = (name, attributes = {}, ...children) => filled(document.createElement(name), attributes, children);
const svg = (name, attributes = {}, ...children) =>
  filled(document.createElementNS(byId('picture').namespaceURI, name), attributes, children);
const stroke = (d, colour, width, more = {}) => svg('path', { d, fill: 'none', stroke: colour, 'stroke-width': width, ...more });

/** An axis's ticks, each with its share of the way and its text. Long numbers are counted from the first. */
function ticksOf(name, [low, high]) {
  const length = high.minus(low);
  const step = length.over(new Fraction(11n)).roundStep();
  const values = [];
  for (let at = low.snapped(step); at.compare(high) <= 0; at = at.plus(step)) {
    if (at.compare(low) >= 0) values.push(at);
  }
  const isLong = values.some((value) => String(value).length > 7);
  const text = (value, at) => (isLong ? String(at) : String(value).replace('-', '−'));
  return {
    title: isLong ? `${name}, from ${values[0]} in steps of ${step}` : name,
    ticks: values.map((value, at) => [value.minus(low).over(length).approximately(), text(value, at)]),
  };
}

function drawAxes([across, upward], [width, height]) {
  const parts = [stroke(`M0 0H${width}V${height}H0z`, INK, 0.8)];
  const text = (x, y, anchor, words, more = {}) => svg('text', { x, y, 'text-anchor': anchor, ...more }, words);
  for (const [share, words] of across?.ticks ?? []) {
    parts.push(stroke(`M${share * width} ${height}v5`, INK, 0.8), text(share * width, height + 19, 'middle', words));
  }
  for (const [share, words] of upward?.ticks ?? []) {
    const y = (1 - share) * height;
    parts.push(stroke(`M0 ${y}h-5`, INK, 0.8), text(-8, y + 4.5, 'end', words));
  }
  if (across) parts.push(text(width / 2, height + 39, 'middle', across.title));
  const turn = upward?.title.length > 1 ? -90 : 0;
  if (upward) parts.push(text(0, 0, 'middle', upward.title, { transform: `translate(-52 ${height / 2}) rotate(${turn})` }));
  return parts;
}

function drawLayers(layers, [width, height]) {
  const place = (point) => approximate(point).map((share, axis) => (axis ? (1 - share) * height : share * width).toFixed(2));
  const through = (points) => `M${points.map((point) => place(point).join(' ')).join('L')}`;
  const along = (stretches) => stretches.map(({ from, to }) => through([from, to])).join('');
  const areas = layers.map((layer) => {
    // One path for all pieces, so that no seam shows between them.
    const d = layer.shapes.filter(({ corners }) => corners.length > 2).map(({ corners }) => `${through(corners)}Z`).join('');
    return svg('path', { d, fill: layer.fill, class: `${layer.class} area` });
  });
  const edges = layers.flatMap((layer) => ['included', 'excluded'].map((role) => {
    const dashes = role === 'excluded' ? DASHES : 'none';
    return stroke(along(layer[role]), layer.edge, layer.overlay ? 0.7 : 1.3, { class: `${layer.class} ${role}`, 'stroke-dasharray': dashes });
  }));
  const thin = layers.map((layer) => stroke(along(layer.segments), layer.line, 3.5, { class: `${layer.class} segments` }));
  const dots = layers.flatMap((layer) => layer.dots.map(({ point, role }) => {
    const [cx, cy] = place(point);
    const [r, fill, edge] = role === 'point' ? [4.5, layer.line, '#fff'] : [2.8, role === 'excluded' ? '#fff' : layer.edge, layer.edge];
    return svg('circle', { cx, cy, r, fill, stroke: edge, class: `${layer.class} ${role}` });
  }));
  return [...areas, ...edges, ...thin, ...dots];
}

function drawLegend(layers) {
  const entry = (name, sample) => html('span', {}, svg('svg', { width: 22, height: 13 }, sample), name);
  const sample = ({ shapes, fill, line }) => {
    if (shapes.some(({ corners }) => corners.length > 2)) return stroke('M0 0h22v13H0z', '#7b8794', 1, { fill });
    if (shapes.some(({ corners }) => corners.length > 1)) return stroke('M0 6.5h22', line, 3.5);
    return svg('circle', { cx: 14, cy: 6.5, r: 4, fill: line });
  };
  byId('legend').replaceChildren(
    ...layers.filter(({ shapes }) => shapes.length).map((layer) => entry(layer.name, sample(layer))),
    entry('edge included', stroke('M0 6.5h22', INK, 1.3)),
    entry('edge excluded', stroke('M0 6.5h22', INK, 1.3, { 'stroke-dasharray': DASHES })),
  );
}

/** Draws the layers, the axes, and a ring at `cursor`, which is in shares of the window. */
function drawPicture(layers, rulers, cursor, wantedShape) {
  const width = WIDTH - MARGIN.left - MARGIN.right;
  const height = rulers[1] ? width * (wantedShape >= 0.45 && wantedShape <= 1.05 ? wantedShape : 0.8) : 70;
  const [cx, cy] = [cursor[0] * width, (1 - cursor[1]) * height];
  const ring = `M${cx - 7} ${cy}a7 7 0 1 0 14 0a7 7 0 1 0 -14 0m-6 0h9m8 0h9m-13 -13v9m0 8v9`;
  const isInside = cursor.every((share) => share >= 0 && share <= 1);
  byId('picture').setAttribute('viewBox', `${-MARGIN.left} ${-MARGIN.top} ${WIDTH} ${height + MARGIN.top + MARGIN.bottom}`);
  byId('picture').replaceChildren(
    svg('svg', { id: 'layers', width, height }, drawLayers(layers, [width, height])),
    ...drawAxes(rulers, [width, height]),
    ...(isInside ? [stroke(ring, '#fff', 3.5), stroke(ring, INK, 1.3)] : []),
    svg('rect', { id: 'area', width, height, fill: 'transparent' }),
  );
  drawLegend(layers);
}
