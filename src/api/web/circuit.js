// A circuit's heading, faults, actions and grid of slaves.
import { change } from './api.js';
import { button, byId, fill, make } from './dom.js';

/** @typedef {import('./api.js').Circuit} Circuit @typedef {import('./api.js').Slave} Slave */

/** @param {import('./api.js').Host} host */
export function hostName(host) {
  return host.front_end === 'test' ? `an output test by ${host.peer}` : `${host.front_end} ${host.peer}`;
}

/** @param {Circuit} circuit @param {Slave} slave @returns {[string, string]} a label and a tone */
export function stateOf(circuit, slave) {
  /** @type {Record<string, [string, string]>} */
  const errors = {
    missing: circuit.phase === 'normal' ? ['missing', 'bad'] : ['offline', 'warn'],
    wrong_profile: ['wrong type', 'bad'],
    duplicate: ['duplicate', 'bad'],
    unaddressed: ['needs address', 'warn'],
  };
  if (circuit.probable_duplicates.includes(slave.address)) {
    return ['duplicate?', 'bad'];
  }
  if (slave.state in errors) {
    return errors[slave.state];
  }
  if (slave.peripheral_fault || slave.undriven) {
    return slave.undriven ? ['not driven', 'bad'] : ['periph. fault', 'warn'];
  }
  if (slave.state === 'unprojected') {
    return circuit.mode === 'protected' ? ['not projected', 'bad'] : ['new', 'new'];
  }
  return slave.released ? ['released', 'warn'] : ['OK', 'ok'];
}

/** @param {number} nibble */
function lamps(nibble) {
  return [3, 2, 1, 0].map((bit) => (nibble >> bit & 1 ? '●' : '○')).join('');
}

/** @param {Slave} slave */
function dataOf(slave) {
  if (!slave.active) {
    return '';
  }
  const words = [['in', slave.analog_inputs.join(' ')], ['out', slave.analog_outputs.join(' ')]]
    .filter(([, values]) => values).map((line) => line.join(' '));
  const bits = words.length && !slave.inputs && !slave.outputs ? [] : [`in ${lamps(slave.inputs)} out ${lamps(slave.outputs)}`];
  return [...bits, ...words, ...(slave.failed_calls ? [`${slave.silent} silent, ${slave.corrupt} corrupt`] : [])].join('\n');
}

/** @param {Circuit} circuit @param {string | null} selected @param {(address: string) => void} select */
function showGrid(circuit, selected, select) {
  const grid = byId('grid');
  const slaves = circuit.slaves.toSorted((a, b) => a.address.localeCompare(b.address, 'en', { numeric: true }));
  // The tiles and their parts stay in place, so that an update does not swallow a click.
  fill(grid, slaves.map((slave) => slave.address), () => slaves.map(({ address }) => {
    const part = (/** @type {string} */ className) => make('span', { className });
    const tile = button('', () => select(address));
    tile.dataset.address = address;
    tile.append(make('span', { className: 'bar' }, make('span', { className: 'address' }, address), part('state')),
      part('name'), part('kind faint'), part('data'));
    return tile;
  }));
  slaves.forEach((slave, n) => {
    const tile = grid.children[n];
    const [label, tone] = stateOf(circuit, slave);
    tile.className = `tile ${tone}`;
    tile.setAttribute('aria-current', String(slave.address === selected));
    for (const [part, text] of Object.entries({ state: label, name: slave.name, kind: slave.kind, data: dataOf(slave) })) {
      fill(tile.getElementsByClassName(part)[0], text, () => [text]);
    }
  });
}

/** @param {Circuit} circuit */
function showActions(circuit) {
  const path = `/circuits/${circuit.circuit}`;
  const switches = {
    'Offline': ['offline', circuit.flags.offline],
    'Automatic addressing': ['auto_address', circuit.flags.auto_address_enable],
    'Address assistant': ['assistant', circuit.assistant !== null],
    'Safety substitutes': ['safety_substitutes', circuit.safety_substitutes],
  };
  const other = circuit.mode === 'protected' ? 'configuration' : 'protected';
  fill(byId('actions'), [path, switches, other, circuit.los.length], () => [
    Object.assign(button('Quick setup', () => confirm('Store the slaves that are connected now, and change to protected mode? '
      + 'All outputs go off for a moment.') && change('POST', `${path}/quick-setup`)), { className: 'primary' }),
    button(`To ${other} mode`, () => change('PATCH', path, { mode: other })),
    ...Object.entries(switches).map(([label, [key, on]]) => button(label, () => change('PATCH', path, { [String(key)]: !on }), Boolean(on))),
    button('Store parameters', () => change('POST', `${path}/store-parameters`)),
    button('Reset counts', () => change('POST', `${path}/reset-counters`)),
    ...(circuit.los.length ? [button('Clear LOS', () => change('PATCH', path, { los: [] }))] : []),
  ]);
}

/** @param {Circuit} circuit @param {string | null} selected @param {(address: string) => void} select */
export function showCircuit(circuit, selected, select) {
  const phase = { normal: 'normal operation', offline: 'offline' }[circuit.phase] ?? `${circuit.phase} phase`;
  byId('summary').textContent = `Circuit ${circuit.circuit}: ${circuit.mode} mode, ${phase}`;
  byId('owner').textContent = `Outputs owned by ${circuit.owners.map(hostName).join(', ') || 'nobody'}`;
  fill(byId('faults'), [circuit.faults, circuit.assistant], () => [
    ...(circuit.assistant ? [make('li', { className: 'hint' },
      make('strong', {}, `Connect slave ${circuit.assistant} next.`), 'The assistant gives it its address.')] : []),
    ...circuit.faults.map((fault) => make('li', {}, make('strong', {}, fault.text), fault.advice)),
  ]);
  showActions(circuit);
  showGrid(circuit, selected, select);
}
