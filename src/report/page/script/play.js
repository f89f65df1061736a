// The play: its line on the picture, and its list of steps.

const visits = (game.play?.visits ?? []).map((visit) =>
  ({ ...visit, values: visit.values.map(Fraction.known), time: Fraction.known(visit.time) }));
const stepButtons = all('#steps [data-step]');
/** The steps after which the reader can stop. The others are told together with these. */
const stops = stepButtons.map((button) => Number(button.dataset.step));
const PLAY = game.play_colour;
const MOST_NUMBERED = 40;

/** The texts of the steps, with their exact numbers. */
const exactTexts = new Map(all('#steps :is(span, code)').flatMap((element) => [...element.childNodes])
  .filter((node) => node.nodeType === Node.TEXT_NODE && node.data.includes('/')).map((node) => [node, node.data]));

/** A text with short decimals for its fractions, unless the reader has asked for those. */
const inDecimals = (text) => (byId('exact')?.checked ? text
  : text.replace(/(?<=^| )-?\d+\/\d+(?=[ ,]|$)/g, (fraction) => Fraction.known(fraction).brief().replace('−', '-')));

const showNumbers = () => exactTexts.forEach((text, node) => { node.data = inDecimals(text); });

const goToStep = (step) => chooseState(visits[step].location, visits[step].values, step);

/** The stop so many after the present one. From a state that is not in the play, that is the start. */
const stopAfter = (count) => (view.step === null ? 0 : stops[stops.indexOf(view.step) + count]);

function arrowhead([from, to]) {
  const turn = (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
  const transform = `translate(${(from[0] + to[0]) / 2} ${(from[1] + to[1]) / 2}) rotate(${turn})`;
  return svg('path', { d: 'M4.5 0L-4.5 3.8V-3.8z', fill: PLAY, transform });
}

/** The numbers of the steps beside their ends, as far as there is room. */
function stepNumbers(places, size) {
  const taken = [places[0]];
  return stops.slice(1, stops.length > MOST_NUMBERED ? 0 : undefined).flatMap((step) => {
    const [x, y] = places[step];
    if (!isInSight([places[step]], size) || taken.some((other) => distance(other, places[step]) < 22)) return [];
    taken.push(places[step]);
    const isAtRight = x > size[0] - 30;
    return label(x + (isAtRight ? -8 : 8), y < 20 ? y + 17 : y - 7, isAtRight ? 'end' : 'start', String(step), { class: 'step-number', fill: PLAY });
  });
}

/** The whole play, projected on the picture, and its entries for the legend. */
function drawPlay(size) {
  if (!visits.length) return { parts: [], entries: [] };
  const places = visits.map(({ values }) => sharesOf(values)).map(([right, up]) => [right * size[0], (1 - up) * size[1]]);
  const lines = visits.map((visit, step) => ({ ...visit, step, line: [places[step - 1], places[step]] })).slice(1)
    .filter(({ line }) => distance(...line) > 0 && isInSight(line, size));
  const here = lines.filter(({ mover, location }) => mover === 'time' && location === view.location.number);
  const elsewhere = lines.filter(({ mover, location }) => mover === 'time' && location !== view.location.number);
  const jumps = lines.filter(({ mover }) => mover !== 'time');
  const present = lines.filter(({ step }) => step <= view.step && step > stopAfter(-1));
  const path = (some) => some.map(({ line }) => through(line)).join('');
  const placesOf = (who) => places.filter((place, step) => visits[step].mover === who && isInSight([place], size));

  const name = game.play.name;
  const strokes = [
    ['this step', present, (d) => stroke(d, PLAY, 9, { opacity: 0.22, class: 'present' })],
    [`${name} in other locations`, elsewhere, (d) => stroke(d, PLAY, 1.2, { opacity: 0.6, class: 'elsewhere' })],
    ['jump', jumps, (d) => stroke(d, PLAY, 1.4, { 'stroke-dasharray': '1 4', class: 'jumps' })],
    [locations.size > 1 ? `${name} in this location` : name, here, (d) => stroke(d, PLAY, 2.2, { class: 'delays' })],
  ];
  const ends = [places[0], places.at(-1)].map((place) => [place].filter(() => isInSight([place], size)));
  const square = ([x, y]) => svg('path', { d: `M${x - 4} ${y - 4}h8v8h-8z`, fill: PLAY, stroke: '#fff' });
  const diamond = ([x, y]) => svg('path', { d: `M${x - 4.5} ${y}l4.5-4.5 4.5 4.5-4.5 4.5z`, fill: '#fff', stroke: PLAY, 'stroke-width': 1.4 });
  const commands = stops.filter((step) => visits[step].mover === 'controller').map((step) => places[step]);
  const marks = [
    ['after a jump of the environment', placesOf('environment'), diamond],
    ['after a command', commands.filter((place) => isInSight([place], size)), (place) => dot2d(place, 3.4, PLAY, '#fff')],
    [`start of the ${name}`, ends[0], (place) => dot2d(place, 4.8, 'none', PLAY, { 'stroke-width': 1.8 })],
    [`end of the ${name}`, ends[1], square],
  ];
  const parts = [
    ...strokes.map(([, some, draw]) => draw(path(some))),
    ...(lines.length > MOST_NUMBERED ? present : lines).filter(({ mover, line }) => mover === 'time' && distance(...line) > 28).map(({ line }) => arrowhead(line)),
    ...marks.flatMap(([, some, draw]) => some.map(draw)),
    ...stepNumbers(places, size),
  ];
  const entries = [
    ...strokes.reverse().filter(([, some]) => some.length).map(([words, , draw]) => [words, [draw(SAMPLE_LINE)]]),
    ...marks.filter(([, some]) => some.length).map(([words, , draw]) => [words, [draw([11, 6.5])]]),
  ];
  return { parts, entries };
}

/** What happened in the present step, as the list has it. */
function presentEvent() {
  const words = stepButtons[stops.indexOf(view.step)]?.firstChild.textContent.replace(/, to $/, '');
  if (view.step === 0) return `The start of the ${game.play.name}`;
  return words && `${words}${view.step === stops.at(-1) ? `; ${byId('ending').textContent}` : ''}`;
}

function showSteps() {
  if (!visits.length) return;
  for (const button of stepButtons) button.setAttribute('aria-current', Number(button.dataset.step) === view.step && 'step');
  // These stay focusable, so that a keyboard is not left on a dead button at the end.
  byId('step-back').setAttribute('aria-disabled', stopAfter(-1) === undefined);
  byId('step-on').setAttribute('aria-disabled', stopAfter(1) === undefined);
  const [list, item] = [byId('steps'), stepButtons[stops.indexOf(view.step)]?.parentNode];
  if (!item) return;
  const bottom = view.step === stops.at(-1) ? list.scrollHeight : item.offsetTop + item.offsetHeight;
  list.scrollTop = Math.min(item.offsetTop, Math.max(list.scrollTop, bottom - list.clientHeight));
}
