// Uses the report as a reader does: through its controls, and by reading what it shows.

const find = (selector) => document.querySelector(selector);
const findAll = (selector) => [...document.querySelectorAll(selector)];
const textsOf = (selector) => findAll(selector).map((element) => element.textContent);
const boxOf = (selector) => find(selector).getBoundingClientRect();
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

function enter(selector, value) {
  find(selector).value = value;
  ['input', 'change'].forEach((kind) => find(selector).dispatchEvent(new Event(kind)));
}

const windows = () => JSON.parse(find('#game').textContent).variables.map((variable) => variable.window);
const approximateValue = (text) => text.split('/').map(Number).reduce((top, bottom) => top / bottom);

const answer = () => ({
  state: find('#state').textContent,
  outcome: find('#outcome').textContent,
  has_arrived: find('#answer').textContent.includes('The play ends here'),
  may_wait: find('#waiting')?.textContent === 'It may wait.',
  permitted: findAll('#permitted code').map((label) => label.textContent),
});

/** Clicks where the picture of the first two variables shows these values. */
function clickAt(values) {
  const [right, up] = values.map((value, axis) => {
    const [low, high] = windows()[axis].map(approximateValue);
    return (value - low) / (high - low);
  });
  const area = find('#area').getBoundingClientRect();
  const [clientX, clientY] = [area.left + right * area.width, area.bottom - up * area.height].map(Math.round);
  document.elementFromPoint(clientX, clientY).dispatchEvent(new MouseEvent('click', { clientX, clientY, bubbles: true }));
  return { clicked: values, ...answer() };
}

/** Clicks on a grid in each location, for each value of the third variable. */
function clickGrid(xs, ys, thirdValues) {
  return findAll('#location option').flatMap(({ value }) => thirdValues.flatMap((third) => {
    enter('#location', value);
    enter('#value-2', third);
    return xs.flatMap((x) => ys.map((y) => clickAt([x, y])));
  }));
}

function typeStates(states) {
  return states.map((values) => {
    values.forEach((value, at) => enter(`#value-${at}`, value));
    return answer();
  });
}

/** The picture after each of a series of actions. */
function useControls() {
  const picture = () => find('#regions').innerHTML;
  const actions = {
    start: () => {},
    slid: () => enter('#slider-2', Math.round(find('#slider-2').max / 2)),
    slidBack: () => enter('#slider-2', 0),
    zoomed: () => find('#zoom-in').click(),
    reset: () => find('#zoom-reset').click(),
    turned: () => enter('#upward', 2),
    turnedBack: () => enter('#upward', 1),
    moved: () => find('.graph [data-location="1"]').dispatchEvent(new MouseEvent('click')),
  };
  return Object.fromEntries(Object.entries(actions).map(([name, act]) => [name, (act(), { picture: picture(), ...answer() })]));
}

/** The lines of each location's picture, by class. */
function outlines(third) {
  enter('#value-2', third);
  const panels = findAll('#location option').map(({ value, textContent }) => {
    enter('#location', value);
    const paths = findAll('#regions > path').map((path) => [path.getAttribute('class'), path.getAttribute('d')]);
    const size = ['width', 'height'].map((name) => Number(find('#layers').getAttribute(name)));
    return { name: textContent, size, paths: Object.fromEntries(paths) };
  });
  return { windows: windows(), panels };
}

function contents() {
  const shown = findAll('#location option').map(({ value }) => (enter('#location', value), find('main').textContent));
  return { text: shown.join(), scripts: findAll('script').length, images: findAll('img').length, ran: 'ran' in window };
}

const askForExactValues = () => find('#exact').checked || find('#exact').click();

/** The lines of the play, as `explain` prints them. */
const story = () => (askForExactValues(), textsOf('#steps [data-step], #steps ul span, #ending'));

/** What the page shows at each stop of the play. */
function stepThrough() {
  askForExactValues();
  find('#step-first').click();
  const stop = () => ({ ...answer(), step: Number(find('#steps [aria-current="step"]').dataset.step), is_marked: isMarked() });
  const stops = [stop()];
  while (find('#step-on').getAttribute('aria-disabled') === 'false') {
    find('#step-on').click();
    stops.push(stop());
  }
  return stops;
}

const isMarked = () => find('#marker')?.tagName === 'g' && overlap(boxOf('#marker'), boxOf('#area'));
const legend = () => textsOf('#legend > span');
const facts = () => Object.fromEntries(findAll('#findings tr, #facts tr').map((row) => [...row.cells].map((cell) => cell.textContent)));

/** All that depends on the reader's choices. */
const everything = () => ({
  ...answer(),
  lists: findAll('select').map((list) => list.selectedOptions[0].textContent),
  fields: findAll('input').map(({ value }) => value),
  slice: find('#slice-name').textContent,
  picture: find('#regions').innerHTML,
});

/** The outcome after each text is typed, letter by letter, into a variable's field. */
function typeSlowly(at, texts) {
  return texts.map((text) => {
    for (let end = 0; end <= text.length; end++) enter(`#value-${at}`, text.slice(0, end));
    return find('#outcome') ? answer() : find('#answer').textContent;
  });
}

/** How many pairs of labels and boxes in the graph overlap. */
function overprints() {
  const boxes = findAll('.graph .label, .graph [data-location]').map((element) => element.getBoundingClientRect());
  return boxes.flatMap((box, at) => boxes.slice(0, at).filter((other) => overlap(box, other))).length;
}

const layout = () => ({
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  span: boxOf('#answer').bottom - boxOf('#picture').top,
});
