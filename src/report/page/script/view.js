// What the reader has chosen: one state, which fixes the slice and is the subject of the answer, and a window on it.
// The controls only show this, and are never asked for it.

const game = JSON.parse(byId('game').textContent);
const locations = new Map(game.locations.map((place) => [place.number, place]));
const variables = game.variables.map(({ name, window, slider, step }, at) => ({
  name,
  value: Fraction.known(game.opening.values[at]),
  /** Whether its field holds a text that is no number. */
  isRejected: false,
  home: window.map(Fraction.known),
  window: window.map(Fraction.known),
  slider: slider.map(Fraction.known),
  step: Fraction.known(step),
}));
const view = {
  location: locations.get(game.opening.location),
  /** The variables across and upward. A game with fewer than two has `undefined` for the rest. */
  axes: [0, 1].map((axis) => variables[game.opening.axes[axis]]),
  /** How many steps of the play lead to the state, or null if it was chosen otherwise. */
  step: game.opening.step,
  /** Whether the reader chose the state. */
  isChosen: false,
};

const HALF = ratio(1, 2);
const lengthOf = ({ window: [low, high] }) => high.minus(low);
const shownAxes = () => view.axes.filter(Boolean);
const isRejected = () => variables.some((variable) => variable.isRejected);
const isWithin = (value, [low, high]) => value.compare(low) >= 0 && value.compare(high) <= 0;

/** How far along an axis's window a value lies. Far outside, only the side counts. */
function shareOf(axis, value) {
  return Math.max(-1e4, Math.min(1e4, value.shareBetween(...axis.window)));
}

/** Where values lie in the picture, as shares of the way to the right and up. */
const sharesOf = (values) => view.axes.map((axis) => (axis ? shareOf(axis, values[variables.indexOf(axis)]) : 0.5));
const chosenValues = () => variables.map(({ value }) => value);

/** A window of about this length around a centre. Its ends are round, so that their numbers stay short. */
function windowAround(centre, length) {
  const [half, grid] = [length.times(HALF), length.over(ratio(2000, 1)).roundStep()];
  return [centre.minus(half).snapped(grid), centre.plus(half).snapped(grid)];
}

/** The window moved no further than it takes to hold a value, with a little room. */
function movedToHold([low, high], value) {
  const length = high.minus(low);
  const reach = length.times(ratio(9, 20));
  const centre = least([greatest([low.plus(high).times(HALF), value.minus(reach)]), value.plus(reach)]);
  return windowAround(centre, length);
}

/** Brings the chosen state into view: by panning within the first window, and by widening beyond it. */
function reveal() {
  for (const axis of shownAxes().filter(({ value, window }) => !isWithin(value, window))) {
    const [low, high] = [least, greatest].map((end) => end([...axis.home, axis.value]));
    const widened = () => windowAround(low.plus(high).times(HALF), high.minus(low).times(ratio(11, 10)));
    axis.window = isWithin(axis.value, axis.home) ? movedToHold(axis.window, axis.value) : widened();
  }
}

function chooseState(number, values, step = null) {
  Object.assign(view, { location: locations.get(number), step, isChosen: true });
  variables.forEach((variable, at) => Object.assign(variable, { value: values[at], isRejected: false }));
  reveal();
}

function chooseValue(variable, value) {
  Object.assign(variable, { value, isRejected: false });
  Object.assign(view, { step: null, isChosen: true });
  reveal();
}

/** Moves the window by shares of its size. */
function pan(shares) {
  shownAxes().forEach((axis, at) => {
    const length = lengthOf(axis);
    axis.window = windowAround(axis.window[0].plus(length.times(HALF.plus(nearly(shares[at])))), length);
  });
}

/**
 * Scales the window, and keeps the state in it. If the reader did not choose that state, and there would be nothing
 * else to see, it closes in on the nearest of the `sights` instead, which are shares of the window.
 */
function zoom(factor, sights) {
  const axes = shownAxes();
  const around = (shares) => axes.map((axis, at) =>
    windowAround(axis.window[0].plus(lengthOf(axis).times(nearly(shares[at]))), lengthOf(axis).times(factor)));
  const state = sharesOf(chosenValues());
  const isInView = state.every((share) => share >= 0 && share <= 1);
  let windows = around(isInView && view.isChosen ? state.map((share) => share + (0.5 - share) * factor.approximately()) : [0.5, 0.5]);
  if (isInView) windows = windows.map((window, at) => movedToHold(window, axes[at].value));
  const ends = windows.map((window, at) => window.map((end) => shareOf(axes[at], end)));
  const showsSome = sights.some((sight) => ends.every(([low, high], at) => sight[at] > low && sight[at] < high));
  if (!view.isChosen && sights.length && !showsSome) {
    windows = around(sights.reduce((a, b) => (distance(b, [0.5, 0.5]) < distance(a, [0.5, 0.5]) ? b : a)));
  }
  // There is nothing to see beyond the first window of a variable that is bounded within it.
  const isSpent = ({ home, slider, step, value }, [low, high]) =>
    [slider[0].minus(step), slider[1].plus(step), value].every((inner) => isWithin(inner, home))
    && high.minus(low).compare(home[1].minus(home[0])) > 0;
  axes.forEach((axis, at) => { axis.window = isSpent(axis, windows[at]) ? axis.home : windows[at]; });
}

/** Tells this page from one that was written over it. */
const fingerprint = `${byId('game').textContent.length} ${document.title}`;

/** Keeps the view in the browser's history, for a reader who leaves and comes back. */
function remember() {
  const numbers = variables.map(({ value, window }) => [value, ...window].map(({ top, bottom }) => [top, bottom]));
  const axes = view.axes.map((axis) => variables.indexOf(axis));
  try {
    history.replaceState({ fingerprint, numbers, view: { ...view, axes, location: view.location.number } }, '');
  } catch {
    // A browser may refuse many changes in a row. The page then comes back to an earlier view.
  }
}

function recall() {
  const kept = history.state;
  if (kept?.fingerprint !== fingerprint || performance.getEntriesByType('navigation')[0]?.type !== 'back_forward') return;
  variables.forEach((variable, at) => {
    [variable.value, ...variable.window] = kept.numbers[at].map(([top, bottom]) => new Fraction(top, bottom));
  });
  Object.assign(view, kept.view, { axes: kept.view.axes.map((at) => variables[at]), location: locations.get(kept.view.location) });
}
