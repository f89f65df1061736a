// What is known of the chosen state.

const paragraph = (...children) => html('p', {}, ...children);
/** One word of a POSIX shell, in which nothing is expanded. */
const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** The name of the state's outcome, its tone, and what it means. `has` tests a region of its location. */
function outcomeOf(has) {
  const { regions, cut } = view.location;
  if (has(regions.winning)) return ['winning', 'good', `The controller can ${game.task}.`];
  if (has(regions.unsafe) && game.deadline && !has(regions.unsafe, game.deadline)) return ['too late', 'bad', 'The deadline is missed: time is up, and the goal is not met.'];
  if (has(regions.unsafe)) return ['unsafe', 'bad', 'This is one of the states to avoid.'];
  if (has(regions.losing)) {
    const harm = game.has_goal ? 'keep the controller from its objective' : 'force an unsafe state';
    return ['losing', 'bad', cut.includes('unsafe') ? `The environment can ${harm}.` : `It is safe now, but the environment can ${harm}.`];
  }
  if (has(regions.suspect)) return ['suspect', 'open', 'It loses at the cells’ rates, but the plant itself may win.'];
  if (!has(regions.invariant) && !cut.includes('invariant')) return ['no state', 'open', 'These values violate the location’s invariant.'];
  if (game.has_envelope && !has(regions.envelope) && !cut.includes('envelope')) return ['undecided', 'open', 'It lies outside the envelope, where nothing was asked.'];
  if (game.is_complete) return ['left out', 'open', 'It lies in a piece that this page has no room for.'];
  const isShort = cut.includes('winning') || cut.includes('losing');
  return ['undecided', 'open', `The run did not settle whether it wins${isShort ? ', or it lies in a piece that this page has no room for' : ''}.`];
}

/** Whether `query` takes the values as a reading, which it does at the ticks of a game with sensors. */
const isReading = () => game.has_controller && game.reading !== null && !view.location.cut.includes('commands')
  && variables[game.reading.clock].value.compare(Fraction.known(game.reading.time)) === 0;

/** As `outcomeOf`, for a reading. */
function outcomeOfReading(has) {
  return view.location.commands.some(({ permitted }) => has(permitted))
    ? ['winning', 'good', 'As a reading of the sensors: a winning state can give it, and the controller has an answer.']
    : ['not winning', 'bad', 'As a reading of the sensors: no state of the winning region gives it.'];
}

function commandsOf(has) {
  if (game.ends_in_goal && has(view.location.regions.goal) && !isReading()) return [paragraph('The play ends here.')];
  const { regions, commands, cut } = view.location;
  if (cut.includes('must-act') || cut.includes('commands')) return [paragraph('The page has no room for this location’s commands; ask ', html('code', {}, 'query'), '.')];
  const permitted = commands.filter((command) => has(command.permitted))
    .map(({ label: name, targets }) => html('li', {}, html('code', {}, name), ` to ${targets}`));
  const waiting = html('strong', { id: 'waiting' }, isReading() || has(regions['must-act']) ? 'It must act now.' : 'It may wait.');
  return [paragraph(waiting, permitted.length ? ' Permitted commands:' : ' No command is permitted here.'), html('ul', { id: 'permitted' }, permitted)];
}

function showAnswer() {
  const rejected = variables.find((variable) => variable.isRejected);
  if (rejected) {
    refill(byId('answer'), html('p', { id: 'rejected' }, `The text for ${rejected.name} is not a number such as 3, -0.25, 1e3 or 2/3.`));
    return;
  }
  const has = (region, other) => contains(region, other ? chosenValues().with(other.clock, Fraction.known(other.time)) : chosenValues());
  // The steps of a play are true states.
  const asksForReading = isReading() && view.step === null;
  const ofState = outcomeOf(has);
  const [outcome, tone, meaning] = asksForReading ? outcomeOfReading(has) : ofState;
  const state = [view.location.name, ...variables.map(({ name, value }) => `${name} == ${value}`)].join(' & ');
  const command = ['losing', 'suspect'].includes(ofState[0]) && view.step === null && game.explain;
  refill(byId('answer'),
    view.step !== null && html('p', { id: 'event' }, presentEvent()),
    paragraph(html('span', { id: 'outcome', class: `badge ${tone}` }, outcome), ' ', html('code', { id: 'state' }, view.step === null ? state : inDecimals(state))),
    paragraph(meaning, !asksForReading && has(view.location.regions.goal) && html('span', { id: 'goal' }, ' It is in a goal.')),
    outcome === 'winning' && game.has_controller && (asksForReading || !isReading()) && commandsOf(has),
    asksForReading && html('p', { id: 'true-state' }, `As the true state: ${ofState[0]}. ${ofState[2]}`),
    game.law && controlsAt(chosenValues()),
    command && paragraph('To see how: ', html('code', { id: 'explain', class: 'command' }, `${command} --state ${quoted(state)}`)));
}
