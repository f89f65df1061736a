// The formulas of the chosen location.

const JUMP_HEADINGS = ['Label', 'Owner', 'Guard', 'Update', 'Target'];

function describe({ invariant, flow, jumps, more_jumps: more }) {
  const fact = (heading, formula) => html('tr', {}, html('th', { scope: 'row' }, heading), html('td', {}, html('code', {}, formula || 'true')));
  const cell = (text, at) => html('td', { 'data-heading': JUMP_HEADINGS[at] }, text);
  return [
    html('table', { class: 'facts' }, fact('Invariant', invariant), fact('Flow', flow)),
    jumps.length > 0 && html('table', { class: 'formulas' },
      html('thead', {}, html('tr', {}, JUMP_HEADINGS.map((heading) => html('th', {}, heading)))),
      html('tbody', {}, jumps.map((jump) => html('tr', {}, jump.map(cell))))),
    more > 0 && html('p', { class: 'aside' }, `${more} more jumps are left out.`),
  ];
}

let describedLocation = null;

function showLocation() {
  if (describedLocation === view.location) return;
  describedLocation = view.location;
  const { name, number, descriptions } = view.location;
  const [written, solved] = [descriptions.written.map((at) => game.descriptions[at]), game.descriptions[descriptions.solved]];
  const ofComponent = (part) => [written.length > 1 && html('h4', {}, `${part.component} is in ${part.name}`), ...describe(part)];
  const folded = () => html('details', {}, html('summary', {}, 'As it was solved, with all components and flags'), describe(solved));
  refill(byId('details'),
    html('h3', {}, `Location ${name}${written.length ? ', as written' : ''}`),
    written.flatMap(ofComponent),
    solved && (written.length ? folded() : describe(solved)),
    !solved && !written.length && html('p', { class: 'aside' }, 'The page has no room for its formulas.'));
  for (const node of all('.graph [data-location]')) node.classList.toggle('chosen', Number(node.dataset.location) === number);
}
