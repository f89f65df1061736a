// What a controller with controls says of a reading. It runs on the tables of the code, so it agrees with `query`.

const lawRows = remembered(([first, end]) =>
  game.law.rows.slice(first, end).map(([factors, bound]) => ({ factors: factors.map(BigInt), bound: BigInt(bound) })));

/** The whole numbers that some rows leave one coordinate, while the others are as they are. */
function leftFor(at, rows, steps, range) {
  let [low, high] = range.map(BigInt);
  for (const { factors, bound } of rows.filter((row) => row.factors[at] !== 0n)) {
    const most = new Fraction(bound - dot(factors, steps) + factors[at] * steps[at], abs(factors[at])).floor();
    if (factors[at] > 0n && most < high) high = most;
    if (factors[at] < 0n && -most > low) low = -most;
  }
  return [low, high];
}

/** The rank of a reading, and for each control its own value and its range. It is null outside the region. */
function lawAt(values) {
  const { variables: order, ranges, stages } = game.law;
  const [scales, known] = [game.law.scales.map(Fraction.known), order.length - ranges.length];
  const nearest = (value) => BigInt(sign(value.top)) * new Fraction(abs(value.top), value.bottom).snapped(ONE).top;
  const steps = order.map((variable, at) => (at < known ? nearest(values[variable].times(scales[at])) : 0n));
  const rank = stages.findIndex(([region]) => lawRows(region).every(({ factors, bound }) => dot(factors, steps) <= bound));
  if (rank < 0) return null;
  const [, choice, permits] = stages[rank].map(lawRows);
  ranges.forEach((range, control) => {
    const own = choice.filter(({ factors }) => factors.slice(known + control + 1).every((factor) => factor === 0n));
    const [low, high] = leftFor(known + control, own, steps, range);
    steps[known + control] = low + (high - low) / 2n;
  });
  const controls = ranges.map((range, control) => {
    const at = known + control;
    const [own, low, high] = [steps[at], ...leftFor(at, permits, steps, range)].map((it) => new Fraction(it).over(scales[at]));
    return { name: variables[order[at]].name, own, low, high };
  });
  return { rank, controls };
}

function controlsAt(values) {
  const advice = lawAt(values);
  if (!advice) return [html('p', { id: 'law' }, 'If the sensors read these values, the controller is outside its region.')];
  if (game.ends_in_goal && advice.rank === 0) return [html('p', { id: 'law' }, 'If the sensors read these values, the play ends in the goal.')];
  const range = ({ name, own, low, high }) =>
    html('li', {}, html('code', {}, name), ` may be from ${low} to ${high}, and the controller gives ${own}`);
  const way = advice.rank > 0 ? `, the goal is at most ${advice.rank} ticks away, and` : '';
  return [html('p', { id: 'law' }, `If the sensors read these values${way}:`), html('ul', { id: 'permitted' }, advice.controls.map(range))];
}
