// The legend, which names what is in sight and nothing else.

const SAMPLE_LINE = 'M0 6.5h22';
const swatch = (fill) => stroke('M0 0h22v13H0z', '#7b8794', 1, { fill });

/** The layers of which some area shows, and whether any of the window is bare. Painting them from the top down tells. */
function areasInSight(layers, [width, height]) {
  const context = html('canvas', { width, height }).getContext('2d', { willReadFrequently: true });
  const countPainted = () => {
    const pixels = new Uint32Array(context.getImageData(0, 0, width, height).data.buffer);
    let count = 0;
    for (let at = 0; at < pixels.length; at++) count += Number(pixels[at] !== 0);
    return count;
  };
  const [inSight, withArea] = [new Set(), layers.filter(({ area, look }) => area && look.fill !== 'none').reverse()];
  for (const layer of withArea.filter(({ look }) => look.translucent)) {
    context.fill(new Path2D(layer.area));
    if (countPainted() > 0) inSight.add(layer);
    context.clearRect(0, 0, width, height);
  }
  let painted = 0;
  for (const layer of withArea.filter(({ look }) => !look.translucent)) {
    context.fill(new Path2D(layer.area));
    const before = painted;
    painted = countPainted();
    // A shared edge may round differently for the layer below.
    if (painted > before + 8) inSight.add(layer);
  }
  return { inSight, hasBare: painted < width * height - 8 };
}

/** Whether a segment or a point meets the window. */
function isInSight(line, size) {
  const [from, to] = [line[0], line.at(-1)];
  let [first, last] = [0, 1];
  for (const axis of [0, 1]) {
    const [low, high] = [-1, size[axis] + 1].map((end) => (end - from[axis]) / (to[axis] - from[axis] || 1e-9));
    [first, last] = [Math.max(first, Math.min(low, high)), Math.min(last, Math.max(low, high))];
  }
  return first <= last;
}

/** The entries for the regions, each a name and its samples. */
function regionEntries(layers, size) {
  const { inSight, hasBare } = areasInSight(layers, size);
  const seen = (lines) => lines.filter((line) => isInSight(line, size));
  const ofLayer = (layer) => {
    const { look } = layer;
    // The unsafe states lose too, and lie on top.
    const cover = new Set(layers.filter((other) => other.look.class === 'unsafe' && look.class === 'losing').flatMap(({ thin }) => thin.map(String)));
    const thin = seen(layer.thin).filter((line) => !cover.has(String(line)));
    const samples = [
      (inSight.has(layer) || layer.specks) && swatch(look.fill),
      look.fill === 'none' && seen([...layer.included, ...layer.excluded]).length > 0 && stroke(SAMPLE_LINE, look.edge, look.edge_width),
      segmentsIn(thin).length > 0 && stroke(SAMPLE_LINE, look.line, THICK),
      pointsIn(thin).length > 0 && dot2d([11, 6.5], 4, look.line, '#fff'),
    ];
    const crowd = seen(layer.crowd).length > 0 && drawCrowd(look, [[[3, 4], [19, 4]], [[3, 9], [19, 9]]]);
    return [[look.name, samples], [`${look.name} in places, too fine to draw`, [crowd]]];
  };
  const has = (role, kind) => layers.some((layer) => kind(seen(layer[role])).length > 0);
  return [
    ...layers.flatMap(ofLayer),
    ['no state', [hasBare && swatch('#fff')]],
    ['edge included', [has('included', segmentsIn) && stroke(SAMPLE_LINE, INK, 1.3)]],
    ['edge excluded', [has('excluded', segmentsIn) && stroke(SAMPLE_LINE, INK, 1.3, { 'stroke-dasharray': DASHES })]],
    ['corner included', [has('included', pointsIn) && dot2d([11, 6.5], 2.8, INK, INK)]],
    ['corner excluded', [has('excluded', pointsIn) && dot2d([11, 6.5], 2.8, '#fff', INK)]],
  ].filter(([, samples]) => samples.some(Boolean));
}

function showLegend(entries) {
  const entry = ([name, samples]) =>
    html('span', {}, samples.filter(Boolean).map((sample) => svg('svg', { width: 22, height: 13, 'aria-hidden': true }, sample)), name);
  refill(byId('legend'), entries.map(entry));
}
