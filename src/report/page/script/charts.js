// Each variable over the time of the play.

const MOST_CHARTS = 12;
const CHART = { left: 58, right: 8, heading: 20, height: 44 };

const totalTime = visits.at(-1)?.time ?? ZERO;
/** How far along the charts each visit lies. A play that takes no time is spread out by its steps. */
const moments = visits.map(({ time }, step) =>
  (totalTime.top > 0n ? time.shareBetween(ZERO, totalTime) : step / Math.max(1, visits.length - 1)));

/** For each variable of a play: its least and greatest value, and if these differ, each value's share of the way. */
const courses = variables.slice(0, visits.length && undefined).map(({ name }, at) => {
  const values = visits.map((visit) => visit.values[at]);
  const [low, high] = [least(values), greatest(values)];
  const shares = low.compare(high) < 0 && values.map((value) => value.shareBetween(low, high));
  return { name, at, low, high, shares };
});

/** The stretches of time in one location, each with its name where that fits. */
function locationStrip(x, top) {
  const starts = visits.map((_, step) => step).filter((step) => visits[step].location !== visits[step - 1]?.location);
  return starts.flatMap((step, number) => {
    const [from, to, { name }] = [x(moments[step]), x(moments[starts[number + 1]] ?? 1), locations.get(visits[step].location)];
    const box = svg('rect', { x: from, y: top, width: to - from, height: 18, fill: number % 2 ? '#e6e9ed' : '#f5f7f9', stroke: '#b8c1cb' }, svg('title', {}, name));
    return [box, to - from > 24 && label((from + to) / 2, top + 13, 'middle', fitted(name, to - from))];
  });
}

function drawCourse({ name, at, low, high, shares }, x, top, width) {
  const y = (share) => top + CHART.heading + (1 - share) * CHART.height;
  const now = view.step === null ? '' : ` = ${visits[view.step].values[at].brief()}`;
  return svg('g', { class: 'course', 'data-variable': name },
    label(x(0), top + 14, 'start', fitted(name + now, width), { 'font-weight': 'bold' }),
    svg('rect', { x: x(0), y: y(1), width, height: CHART.height, fill: '#f5f7f9' }),
    label(x(0) - 5, y(1) + 8, 'end', high.brief()),
    label(x(0) - 5, y(0), 'end', low.brief()),
    stroke(through(shares.map((share, step) => [x(moments[step]), y(share)])), PLAY, 1.6, { 'stroke-linejoin': 'round' }),
    view.step !== null && dot2d([x(moments[view.step]), y(shares[view.step])], 3.5, INK, '#fff'));
}

const chartWidth = () => Math.max(100, byId('charts').clientWidth - CHART.left - CHART.right);

function showCharts() {
  if (visits.length < 2) return;
  const [width, moving] = [chartWidth(), courses.filter(({ shares }) => shares)];
  const x = (moment) => CHART.left + moment * width;
  const [top, pitch, shown] = [locations.size > 1 ? 22 : 0, CHART.heading + CHART.height + 4, moving.slice(0, MOST_CHARTS)];
  const bottom = top + shown.length * pitch;
  const time = totalTime.top > 0n ? ['0', 'time', totalTime.brief()] : ['', 'steps, which take no time', ''];
  const size = { width: x(1) + CHART.right, height: bottom + 18 };
  const chart = svg('svg', { ...size, role: 'img', 'aria-label': 'Each variable over time' },
    top > 0 && locationStrip(x, 1),
    shown.map((course, number) => drawCourse(course, x, top + number * pitch, width)),
    view.step !== null && stroke(`M${x(moments[view.step])} ${top}V${bottom}`, INK, 0.6, { 'stroke-dasharray': '2 2' }),
    ['start', 'middle', 'end'].map((anchor, at) => label(x(at / 2), bottom + 12, anchor, time[at])));
  const still = courses.filter(({ shares }) => !shares).map(({ name, low }) => `${name} = ${low.brief()}`);
  const notes = [
    still.length > 0 && `Throughout, ${fitted(still.join(', '), 2000)}.`,
    moving.length > shown.length && `${moving.length - shown.length} more variables have no chart.`,
  ];
  refill(byId('charts'), html('h3', {}, 'Over time'), top + shown.length > 0 && chart, html('p', { class: 'aside' }, notes.filter(Boolean).join(' ')));
}

/** The stop that is nearest in time to a click on the charts. */
function stopAt(clientX) {
  const moment = (clientX - byId('charts').getBoundingClientRect().left - CHART.left) / chartWidth();
  return stops.reduce((a, b) => (Math.abs(moments[b] - moment) < Math.abs(moments[a] - moment) ? b : a));
}
