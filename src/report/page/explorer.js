// The controls: one chosen state, which fixes the slice and is the subject of the answer.

const game = JSON.parse(byId('game').textContent);
const variables = game.variables.map(({ name, start, window, slider, step }) => ({
  name,
  value: Fraction.parse(start),
  home: window.map(Fraction.parse),
  window: window.map(Fraction.parse),
  slider: slider.map(Fraction.parse),
  step: Fraction.parse(step),
}));
/** The variables across and upward. A game with fewer than two has `undefined` for the rest. */
let axes = [variables[0], variables[1]];
let lastSlice = { key: null, layers: null };

const chosenLocation = () => game.locations[byId('location').value];
const lengthOf = ({ window: [low, high] }) => high.minus(low);

/** The states that the slice's x, y and w stand for, as integers on one scale. */
function sliceBasis() {
  const direction = (axis) => [...variables.map((variable) => (variable === axis ? lengthOf(axis) : ZERO)), ZERO];
  const origin = [...variables.map((variable) => (axes.includes(variable) ? variable.window[0] : variable.value)), ONE];
  const integers = proportions([...axes.flatMap(direction), ...origin]);
  return [0, 1, 2].map((vector) => integers.slice(vector * origin.length, (vector + 1) * origin.length));
}

function showPicture() {
  const basis = sliceBasis();
  const key = `${byId('location').value} ${basis}`;
  if (key !== lastSlice.key) lastSlice = { key, layers: sliceLayers(game.layers, chosenLocation().regions, basis) };
  const cursor = axes.map((axis) => (axis ? axis.value.minus(axis.window[0]).over(lengthOf(axis)).approximately() : 0.5));
  const shape = axes[1] ? lengthOf(axes[1]).over(lengthOf(axes[0])).approximately() : 0;
  drawPicture(lastSlice.layers, axes.map((axis) => axis && ticksOf(axis.name, axis.window)), cursor, shape);
}

const OUTCOMES = {
  winning: ['good', `The controller can ${game.task ?? 'stay safe for ever'}.`],
  unsafe: ['bad', 'This is one of the states to avoid.'],
  losing: ['bad', `It is safe now, but the environment can ${game.task ? 'keep the controller from its objective' : 'force an unsafe state'}.`],
  undecided: ['open', 'The run did not settle whether it wins.'],
  'no state': ['open', 'These values violate the location’s invariant.'],
};

function showAnswer() {
  const { name, regions, commands } = chosenLocation();
  const has = (region) => contains(region, variables.map(({ value }) => value));
  const known = ['winning', 'unsafe', 'losing'].find((kind) => has(regions[kind]));
  const outcome = known ?? (has(regions.invariant) ? 'undecided' : 'no state');
  const state = [name, ...variables.map((variable) => `${variable.name} == ${variable.value}`)].join(' & ');
  const parts = [
    html('span', { id: 'outcome', class: `badge ${OUTCOMES[outcome][0]}` }, outcome),
    html('p', {}, html('code', { id: 'state' }, state)),
    html('p', {}, OUTCOMES[outcome][1]),
  ];
  if (has(regions.goal)) parts.push(html('p', { id: 'goal' }, 'It is in a goal.'));
  if (outcome === 'winning' && game.has_controller) {
    const permitted = commands.filter((command) => has(command.permitted)).map(({ label, targets }) =>
      html('li', {}, html('code', {}, label), ` to ${targets.map((at) => game.locations[at].name).join(' or ')}`));
    parts.push(
      html('p', {}, html('strong', { id: 'waiting' }, has(regions['must-act']) ? 'It must act now.' : 'It may wait.'),
        permitted.length ? ' Permitted commands:' : ' No command is permitted here.'),
      html('ul', { id: 'permitted' }, permitted),
    );
  }
  byId('answer').replaceChildren(...parts);
}

function showLocation() {
  const { name, invariant, flow, edges } = chosenLocation();
  const row = (kind, cells) => html('tr', {}, cells.map((cell) => html(kind, {}, cell)));
  const fact = (heading, formula) => html('tr', {}, html('th', {}, heading), html('td', {}, html('code', {}, formula)));
  const cells = ({ label, owner, guard, update, target }) => [label, owner, guard, update, game.locations[target].name];
  byId('details').replaceChildren(
    html('h3', {}, `Location ${name}`),
    html('table', { class: 'facts' }, fact('Invariant', invariant), fact('Flow', flow)),
    html('table', edges.length ? { class: 'formulas' } : { hidden: '' },
      html('thead', {}, row('th', ['Label', 'Owner', 'Guard', 'Update', 'Target'])),
      html('tbody', {}, edges.map((edge) => row('td', cells(edge))))),
  );
  for (const node of document.querySelectorAll('.graph [data-location]')) {
    node.classList.toggle('chosen', node.dataset.location === byId('location').value);
  }
  showState();
}

/** Brings everything up to date, except the field in which the reader is typing. */
function showState(typingIn) {
  for (const { value, slider, step, inputs: [range, field] } of variables) {
    range.value = String(value.minus(slider[0]).over(step).floor());
    if (field !== typingIn) field.value = String(value);
    field.removeAttribute('aria-invalid');
  }
  ['across', 'upward'].forEach((id, at) => { byId(id).value = variables.indexOf(axes[at]); });
  showPicture();
  showAnswer();
}

function addInputs(variable, at) {
  const { name, slider: [least, most], step } = variable;
  const range = html('input', { type: 'range', id: `slider-${at}`, min: 0, max: most.minus(least).over(step).floor(), 'aria-label': name });
  const field = html('input', { type: 'text', id: `value-${at}`, autocomplete: 'off' });
  range.addEventListener('input', () => {
    variable.value = least.plus(step.times(new Fraction(BigInt(range.value))));
    showState();
  });
  field.addEventListener('input', () => {
    const value = Fraction.parse(field.value);
    if (!value) return field.setAttribute('aria-invalid', 'true');
    variable.value = value;
    return showState(field);
  });
  variable.inputs = [range, field];
  byId('controls').append(html('label', { for: field.id, title: name }, name), range, field);
}

/** Moves the state to the round values nearest to a click, so that a boundary can be hit exactly. */
function pick({ target, clientX, clientY }) {
  if (target.id !== 'area') return;
  const { left, bottom, width, height } = target.getBoundingClientRect();
  [(clientX - left) / width, (bottom - clientY) / height].forEach((share, at) => {
    if (!axes[at]) return;
    const length = lengthOf(axes[at]);
    const exact = axes[at].window[0].plus(length.times(new Fraction(BigInt(Math.round(share * 1e6)), 1000000n)));
    axes[at].value = exact.snapped(length.over(new Fraction(200n)).roundStep());
  });
  showState();
}

/** Scales the window, and centres it on the chosen state. */
function zoom(factor) {
  for (const axis of axes.filter(Boolean)) {
    const half = lengthOf(axis).times(factor).over(new Fraction(2n));
    axis.window = [axis.value.minus(half), axis.value.plus(half)];
  }
  showPicture();
}

function offer(id, items, onChange) {
  filled(byId(id), {}, [items.map(({ name }, value) => html('option', { value }, name))]);
  byId(id).disabled = items.length < 2;
  byId(id).addEventListener('change', onChange);
}

offer('location', game.locations, showLocation);
['across', 'upward'].forEach((id, at) => offer(id, variables, () => {
  const chosen = variables[byId(id).value];
  axes = axes.map((axis, other) => (other === at ? chosen : axis === chosen ? axes[at] : axis));
  showState();
}));
variables.forEach(addInputs);
byId('picture').addEventListener('click', pick);
byId('zoom-in').addEventListener('click', () => zoom(new Fraction(1n, 2n)));
byId('zoom-out').addEventListener('click', () => zoom(new Fraction(2n)));
byId('zoom-reset').addEventListener('click', () => {
  variables.forEach((variable) => { variable.window = variable.home; });
  showPicture();
});
for (const node of document.querySelectorAll('.graph [data-location]')) {
  node.addEventListener('click', () => {
    byId('location').value = node.dataset.location;
    showLocation();
  });
}
byId('location').value = game.start_location;
showLocation();
