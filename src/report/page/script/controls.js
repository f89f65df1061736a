// The controls. Each changes the view, and then everything is shown anew.

const ZOOM = ratio(2, 3);
/** A pointer that moves further than this, in pixels, drags. */
const STEADY = 5;
const PAN_KEYS = { ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowDown: [0, -0.1], ArrowUp: [0, 0.1] };

/** Brings everything up to date, except the field in which the reader is typing. */
function show(typingIn) {
  for (const { value, slider, step, isRejected: isInvalid, inputs: [range, field] } of variables) {
    range.value = String(value.minus(slider[0]).over(step).floor());
    range.setAttribute('aria-valuetext', String(value));
    if (field !== typingIn && !isInvalid) field.value = String(value);
    field.setAttribute('aria-invalid', isInvalid);
  }
  byId('location').value = view.location.number;
  ['across', 'upward'].forEach((id, at) => { byId(id).value = variables.indexOf(view.axes[at]); });
  [showPicture, showAnswer, showSteps, showCharts, showLocation, remember].forEach((part) => part());
}

function on(element, kind, change) {
  element?.addEventListener(kind, (event) => {
    change(event);
    show(event.target);
  });
}

function addInputs(variable, at) {
  const { name, slider: [low, high], step } = variable;
  const max = high.minus(low).over(step).floor();
  const range = html('input', { type: 'range', id: `slider-${at}`, min: 0, max, 'aria-label': name, autocomplete: 'off' });
  const field = html('input', { type: 'text', id: `value-${at}`, autocomplete: 'off', spellcheck: false });
  on(range, 'input', () => chooseValue(variable, low.plus(step.times(ratio(range.value, 1)))));
  on(field, 'input', () => {
    const value = Fraction.parse(field.value);
    if (value) chooseValue(variable, value);
    else variable.isRejected = true;
  });
  variable.inputs = [range, field];
  byId('controls').append(html('label', { for: field.id, title: name }, name), range, field);
}

/** Moves the state to the round values nearest to a click, so that a boundary can be hit exactly. */
function pick({ clientX, clientY }) {
  const { left, bottom, width, height } = byId('area').getBoundingClientRect();
  const shares = [(clientX - left) / width, (bottom - clientY) / height];
  if (shares.some((share) => share < 0 || share > 1)) return;
  shownAxes().forEach((axis, at) => {
    const length = lengthOf(axis);
    chooseValue(axis, axis.window[0].plus(length.times(nearly(shares[at]))).snapped(length.over(ratio(200, 1)).roundStep()));
  });
}

/** While the reader drags, the picture only slides. It is sliced anew at the end. */
function allowDragging(picture) {
  let [start, hasDragged] = [null, false];
  const wayTo = ({ clientX, clientY }) => [clientX - start[0], view.axes[1] ? clientY - start[1] : 0];
  picture.addEventListener('pointerdown', (event) => {
    [start, hasDragged] = [event.button === 0 ? [event.clientX, event.clientY] : null, false];
  });
  addEventListener('pointermove', (event) => {
    hasDragged ||= start !== null && Math.hypot(...wayTo(event)) > STEADY;
    if (start && hasDragged) ['sheet', 'marker'].forEach((id) => byId(id)?.style.setProperty('translate', wayTo(event).map((way) => `${way}px`).join(' ')));
  });
  const end = (event) => {
    if (start && hasDragged) {
      const [[right, down], { width, height }] = [wayTo(event), byId('area').getBoundingClientRect()];
      if (event.type === 'pointerup') pan([-right / width, down / height]);
      show();
      // The click that ends a drag comes at once, and picks nothing.
      setTimeout(() => { hasDragged = false; });
    }
    start = null;
  };
  ['pointerup', 'pointercancel'].forEach((kind) => addEventListener(kind, end));
  on(picture, 'click', (event) => hasDragged || pick(event));
  picture.addEventListener('keydown', (event) => {
    if (!PAN_KEYS[event.key] || event.altKey || event.metaKey) return;
    event.preventDefault();
    pan(PAN_KEYS[event.key]);
    show();
  });
}

function offer(id, options, change) {
  filled(byId(id), {}, [options.map(([value, name]) => html('option', { value }, name))]);
  byId(id).disabled = options.length < 2;
  on(byId(id), 'change', () => change(Number(byId(id).value)));
}

function chooseLocation(number) {
  Object.assign(view, { location: locations.get(number), step: null });
}

function addPlayControls() {
  const goTo = (step) => step === undefined || goToStep(step);
  showNumbers();
  on(byId('exact'), 'change', showNumbers);
  on(byId('step-first'), 'click', () => goTo(0));
  on(byId('step-back'), 'click', () => goTo(stopAfter(-1)));
  on(byId('step-on'), 'click', () => goTo(stopAfter(1)));
  on(byId('charts'), 'click', ({ clientX }) => goTo(stopAt(clientX)));
  stepButtons.forEach((button, at) => on(button, 'click', () => goTo(stops[at])));
  for (const button of all('#steps [data-outcome]')) {
    const { outcome, values } = button.dataset;
    button.hidden = !locations.has(Number(outcome));
    on(button, 'click', () => {
      chooseState(Number(outcome), values.split(' ').map(Fraction.known));
      byId('picture').scrollIntoView({ block: 'nearest' });
    });
  }
}

offer('location', game.locations.map(({ number, name }) => [number, name]), chooseLocation);
['across', 'upward'].forEach((id, at) => offer(id, variables.map(({ name }, number) => [number, name]), (number) => {
  const [chosen, { axes }] = [variables[number], view];
  view.axes = axes.map((axis, other) => (other === at ? chosen : axis === chosen ? axes[at] : axis));
  reveal();
}));
byId('upward').parentNode.hidden = !view.axes[1];
variables.forEach(addInputs);
allowDragging(byId('picture'));
addPlayControls();
on(byId('zoom-in'), 'click', () => zoom(ZOOM, sights()));
on(byId('zoom-out'), 'click', () => zoom(ONE.over(ZOOM), []));
on(byId('zoom-reset'), 'click', () => {
  variables.forEach((variable) => { variable.window = variable.home; });
  reveal();
});
for (const node of all('.graph [data-location]').filter(({ dataset }) => locations.has(Number(dataset.location)))) {
  on(node, 'click', () => chooseLocation(Number(node.dataset.location)));
}
recall();
show();
// A browser may fill the controls after the script has run, and a scroll bar changes the picture's room.
['pageshow', 'resize'].forEach((kind) => addEventListener(kind, () => show(document.activeElement)));
