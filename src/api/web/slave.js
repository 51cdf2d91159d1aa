// Everything about the selected slave.
import { change, get, send, toast } from './api.js';
import { stateOf } from './circuit.js';
import { button, byId, field, fill, make } from './dom.js';
import { deviceControls } from './simulator.js';

/** @typedef {import('./api.js').Circuit} Circuit @typedef {import('./api.js').Slave} Slave */

/** The circuits that this page is testing. @type {Set<string>} */
const tests = new Set();

/** @param {string} path */
function endTest(path) {
  tests.delete(path);
  return send('DELETE', path);
}

// The gateway ends a test three seconds after the last of these.
setInterval(() => tests.forEach((path) => (document.hidden ? endTest(path)
  : send('PUT', path).then((answer) => answer.ok || tests.delete(path)))), 1000);
document.addEventListener('visibilitychange', () => document.hidden && tests.forEach(endTest));

/** @param {Circuit} circuit @param {Slave} slave */
function testControls(circuit, slave) {
  const path = `/circuits/${circuit.circuit}/test`;
  const set = async (/** @type {object} */ body) => {
    if ((tests.has(path) || confirm('The machine may move. Switch outputs from here?'))
        && await change('PUT', path, { address: slave.address, ...body }, '')) {
      tests.add(path);
    }
  };
  return [
    ...[3, 2, 1, 0].map((bit) => button(`D${bit}`, () => set({ outputs: slave.outputs ^ 1 << bit }), (slave.outputs >> bit & 1) === 1)),
    button('End test', () => endTest(path)),
    ...slave.analog_outputs.map((value, n) => field(`Channel ${n + 1}`, value, (text) => set({ channel: n + 1, value: text }))),
  ];
}

/** @param {string} path @param {Slave} slave @param {boolean} inLos @param {(address: string) => void} select */
function settingControls(path, slave, inLos, select) {
  const set = (/** @type {string} */ key) => (/** @type {unknown} */ value) => change('PATCH', path, { [key]: value });
  const move = async (/** @type {string} */ text) => await set('address')(text)
    && select(/[1-9]\d?$/.test(text) ? `${Number(text)}A` : text.toUpperCase());
  if (slave.address === '0') {
    return [field('New address', '', move), field('ID1', '', set('id1'))];
  }
  return [
    field('Name', slave.name, set('name')),
    field('New address', '', move),
    field('Parameter', slave.parameter, set('parameter')),
    field('Permanent parameter', slave.permanent_parameter, set('permanent_parameter')),
    field('Projected profile', slave.projected_profile ?? '', (text) => set('projected_profile')(text || null)),
    button('Go offline if it fails (LOS)', () => set('offline_on_error')(!inLos), inLos),
    ...(slave.profile?.startsWith('7F') ? [button('Monitor diagnosis', () => showDiagnosis(path))] : []),
  ];
}

/** @param {string} path */
async function showDiagnosis(path) {
  /** @type {{ error?: string, ossd: { state: string, devices: { index: number, colour: string }[] }[] }} */
  const answer = await (await send('GET', `${path}/diagnosis`)).json();
  if (answer.error) {
    toast(`No diagnosis: ${answer.error}.`, 'bad');
    return;
  }
  alert(answer.ossd.map((ossd, n) => [`Output circuit ${n + 1}: ${ossd.state}`,
    ...ossd.devices.map((device) => `device ${device.index} ${device.colour}`)].join(', ')).join('\n'));
}

/** @param {number} circuit @param {string} address */
function tagTable(circuit, address) {
  const row = (/** @type {'th' | 'td'} */ cell, /** @type {string[]} */ texts) => make('tr', {}, ...texts.map((text) => make(cell, {}, text)));
  const table = make('table', {}, row('th', ['Signal', 'Modbus', 'Contact', 'CIP, PROFIBUS']));
  const place = (/** @type {unknown} */ word, /** @type {unknown} */ bit) => [word, bit].filter((part) => part !== undefined).join('.');
  get('/tags').then((/** @type {Record<string, string | number>[]} */ tags) => table.append(
    ...tags.filter((tag) => tag.circuit === circuit && tag.slave === address).map((tag) => row('td', [
      `${tag.direction} ${tag.signal}`, place(tag.modbus_register, tag.modbus_bit), String(tag.modbus_contact ?? ''), place(tag.cip_byte, tag.bit)]))));
  return table;
}

/** @param {Circuit} circuit @param {string | null} selected @param {boolean} simulated @param {(address: string) => void} select */
export function showSlave(circuit, selected, simulated, select) {
  const detail = byId('detail');
  const slave = circuit.slaves.find(({ address }) => address === selected);
  const slavePath = (/** @type {string} */ address) => `/circuits/${circuit.circuit}/slaves/${address}`;
  if (!slave) {
    fill(detail, circuit.circuit, () => [
      make('h2', {}, 'Slave'), make('p', { className: 'faint' }, 'Select a slave to see and change it, or project one that is not there yet.'),
      field('Address and profile', '', (text) => {
        const [address, profile] = text.split(/\s+/);
        change('PATCH', slavePath(encodeURIComponent(address)), { projected_profile: profile ?? '' });
      }, 'Project')]);
    return;
  }
  const group = (/** @type {string} */ id, /** @type {string} */ title) => [make('h3', {}, title), make('div', { id, className: 'controls' })];
  fill(detail, [circuit.circuit, slave.address, simulated], () => [
    make('div', { id: 'about' }), ...group('settings', 'Settings'), ...group('test', 'Output test'),
    ...(simulated ? group('device', 'Simulated slave') : []), ...group('tags', 'Where the PLC finds it')]);

  const facts = [`${slave.kind}; profile ${slave.profile ?? slave.projected_profile ?? 'unknown'}`,
    `Failed calls: ${slave.silent} silent, ${slave.corrupt} corrupt. Configuration errors: ${slave.configuration_errors}.`];
  const title = `Slave ${slave.address} ${slave.name}: ${stateOf(circuit, slave)[0]}`.replace(' :', ':');
  fill(byId('about'), [title, facts], () => [make('h2', {}, title), ...facts.map((text) => make('div', { className: 'faint' }, text))]);
  const inLos = circuit.los.includes(slave.address);
  fill(byId('settings'), [slave.name, slave.parameter, slave.permanent_parameter, slave.projected_profile, inLos],
    () => settingControls(slavePath(slave.address), slave, inLos, select));
  fill(byId('test'), [slave.active, slave.outputs, slave.analog_outputs],
    () => (slave.active ? testControls(circuit, slave) : ['It is not exchanging data.']));
  if (simulated) {
    fill(byId('device'), [slave.profile, slave.peripheral_fault, slave.projected_profile], () => deviceControls(circuit.circuit, slave));
  }
  fill(byId('tags'), [slave.profile, slave.projected_profile], () => [tagTable(circuit.circuit, slave.address)]);
}
