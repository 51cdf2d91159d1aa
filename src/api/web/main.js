// Follows the live stream, and shows the chosen circuit.
import { change, get, showSession, uploadButton } from './api.js';
import { hostName, showCircuit } from './circuit.js';
import { showControl } from './control.js';
import { button, byId, field, fill, make } from './dom.js';
import { showPanel } from './panel.js';
import { record, showPlots } from './plots.js';
import { showCable } from './simulator.js';
import { showSlave } from './slave.js';

/** @typedef {{ id: number, time: string, severity: string, message: string, telegrams?: { text: string }[] }} LogRecord */

const HISTORY_LINES = 200;
const SILENCE_MS = 3000;

/** @type {Map<number, import('./api.js').Circuit>} */
const circuits = new Map();
/** @type {Set<number>} */
const simulated = new Set();
let chosen = 1;
/** @type {string | null} */
let selected = null;
let lastHeard = performance.now();

/** @param {string} address */
function select(address) {
  selected = address;
  show();
  byId('detail').scrollIntoView({ block: 'nearest', behavior: 'smooth' });
}

function show() {
  const tabs = [...circuits.values()].map(({ circuit, faults }) => ({ circuit, faulty: faults.length > 0 }));
  fill(byId('tabs'), [tabs, chosen], () => tabs.map(({ circuit, faulty }) => Object.assign(button(`Circuit ${circuit}`, () => {
    chosen = circuit;
    selected = null;
    show();
  }), { className: faulty ? 'faulty' : '', ariaCurrent: String(circuit === chosen) })));
  const circuit = circuits.get(chosen);
  if (circuit) {
    showCircuit(circuit, selected, select);
    showSlave(circuit, selected, simulated.has(chosen), select);
    showCable(circuit, simulated.has(chosen));
    showPlots(circuit);
  }
}

/** @param {LogRecord} entry */
function addToHistory(entry) {
  const line = [make('time', { dateTime: entry.time }, new Date(entry.time).toLocaleString()), entry.message];
  const telegrams = entry.telegrams?.map((telegram) => telegram.text).join('\n');
  byId('history').prepend(make('li', { className: entry.severity },
    ...(telegrams ? [make('details', {}, make('summary', {}, ...line), make('pre', {}, telegrams))] : line)));
  byId('history').children[HISTORY_LINES]?.remove();
}

/** At the start, and whenever the gateway is back. */
async function load() {
  const [status, history] = await Promise.all([get('/status'), get(`/history?limit=${HISTORY_LINES}`), showSession()]);
  byId('history').replaceChildren();
  history.forEach(addToHistory);
  circuits.clear();
  simulated.clear();
  for (const circuit of status.circuits) {
    circuits.set(circuit.circuit, circuit);
    if (await get(`/circuits/${circuit.circuit}/sim`)) {
      simulated.add(circuit.circuit);
    }
  }
  show();
}

function showFiles() {
  const link = (/** @type {string} */ label, /** @type {string} */ path, /** @type {string} */ download) =>
    make('a', { className: 'button', href: `/api/v1${path}`, download }, label);
  byId('files').append(link('Tag list (CSV)', '/tags.csv', 'asigw-tags.csv'), link('Backup', '/backup', 'asigw-backup.json'),
    ...uploadButton('Restore', '.json', '/backup', (name) => `Replace the gateway's settings with those in ${name}?`),
    button('Factory reset', () => confirm('Erase the control program, and the projection and the names of every circuit?') && change('POST', '/factory-reset')));
}

/** @param {{ watchdog_ms: number | null }} watchdog null without Modbus */
function showWatchdog({ watchdog_ms: ms }) {
  const set = (/** @type {string} */ text) =>
    (Number(text) !== 0 || text === '' || confirm('Switch the watchdog off? Outputs then stay on if their Modbus host falls silent.')) &&
    change('PUT', '/watchdog', { watchdog_ms: text });
  fill(byId('watchdog'), ms, () => (ms === null ? [] : [field('Modbus watchdog in ms, 0 for off', ms, set)]));
}

/** @param {{ hosts: Parameters<typeof hostName>[0][], waiting: { part: string, reason: string }[] }} gateway */
function showGateway({ hosts, waiting }) {
  byId('hosts').textContent = hosts.length ? `Connected: ${hosts.map(hostName).join(', ')}` : 'No PLC connected';
  const reasons = waiting.map(({ part, reason }) => `${part}: ${reason}`);
  byId('waits').hidden = reasons.length === 0;
  fill(byId('waiting'), reasons, () => reasons.map((reason) => make('li', {}, reason)));
}

const stream = new EventSource('/api/v1/events');
/** @param {string} name @param {(data: any) => void} take */
function on(name, take) {
  stream.addEventListener(name, (event) => {
    lastHeard = performance.now();
    take(JSON.parse(event.data));
  });
}
// The gateway may go away again while the page loads.
function loadWhileOpen() {
  if (stream.readyState === EventSource.OPEN) {
    load().catch(() => setTimeout(loadWhileOpen, 1000));
  }
}
stream.onopen = loadWhileOpen;
on('circuit', (circuit) => {
  record(circuit);
  if (circuits.has(circuit.circuit)) {
    circuits.set(circuit.circuit, circuit);
    show();
  }
});
on('gateway', showGateway);
on('panel', showPanel);
on('control', showControl);
on('watchdog', showWatchdog);
on('log', addToHistory);
setInterval(() => { byId('stale').hidden = performance.now() - lastHeard < SILENCE_MS; }, 500);
showFiles();
