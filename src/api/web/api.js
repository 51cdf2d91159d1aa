// Requests to the gateway, and the session that lets them change things.
import { button, byId, make } from './dom.js';

/**
 * @typedef {{ front_end: string, peer: string }} Host
 * @typedef {{ address: string, name: string, state: string, active: boolean, kind: string,
 *   profile: string | null, projected_profile: string | null, inputs: number, outputs: number,
 *   analog_inputs: number[], analog_outputs: number[], undriven: boolean, released: boolean,
 *   parameter: number, permanent_parameter: number, peripheral_fault: boolean,
 *   failed_calls: number, silent: number, corrupt: number, configuration_errors: number }} Slave
 * @typedef {{ circuit: number, mode: string, phase: string, cycle_time_us: number,
 *   flags: Record<string, boolean>, safety_substitutes: boolean, assistant: string | null,
 *   owners: Host[], los: string[], probable_duplicates: string[], slaves: Slave[],
 *   faults: { text: string, advice: string }[] }} Circuit
 */

let toastTimer = 0;

/** @param {string} text @param {'ok' | 'bad'} tone */
export function toast(text, tone) {
  Object.assign(byId('toast'), { textContent: text, className: tone, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { byId('toast').hidden = true; }, tone === 'ok' ? 2000 : 8000);
}

/** @param {string} method @param {string} path @param {object} [body] */
export function send(method, path, body) {
  return fetch(`/api/v1${path}`, {
    method,
    headers: { Authorization: `Bearer ${sessionStorage.getItem('token') ?? ''}` },
    body: body instanceof Blob ? body : JSON.stringify(body),
    // So that letting go of an output or a button gets through while the page is closing.
    keepalive: !(body instanceof Blob),
  });
}

/** @param {string} path @returns {Promise<any>} null if it is refused */
export async function get(path) {
  const response = await send('GET', path);
  return response.ok ? response.json() : null;
}

export async function showSession() {
  const session = await get('/session');
  byId('session').textContent = session.may_change ? 'Log out' : 'Log in';
  byId('session').onclick = () => (session.may_change ? send('DELETE', '/session') : logIn()).then(showSession);
}

/** @returns {Promise<boolean>} */
function logIn() {
  const dialog = /** @type {HTMLDialogElement} */ (byId('login'));
  const password = /** @type {HTMLInputElement} */ (byId('password'));
  byId('login-error').textContent = '';
  byId('login-cancel').onclick = () => dialog.close('');
  dialog.onsubmit = async (event) => {
    event.preventDefault();
    const answer = await (await send('POST', '/session', { password: password.value })).json();
    password.value = '';
    byId('login-error').textContent = answer.error ?? '';
    if (answer.token) {
      sessionStorage.setItem('token', answer.token);
      dialog.close('in');
      showSession();
    }
  };
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => { dialog.onclose = () => resolve(dialog.returnValue === 'in'); });
}

/**
 * Makes a change, after a login if it needs one, and says how it went.
 * @param {string} method @param {string} path @param {object} [body]
 * @param {string} [done] what to say on success, or ''
 */
export async function change(method, path, body, done = 'Done.') {
  try {
    let response = await send(method, path, body);
    if (response.status === 401) {
      if (!await logIn()) {
        return false;
      }
      response = await send(method, path, body);
    }
    if (!response.ok) {
      toast(`Not done: ${(await response.json()).error}.`, 'bad');
    } else if (done) {
      toast(done, 'ok');
    }
    return response.ok;
  } catch {
    toast('The gateway did not answer.', 'bad');
    return false;
  }
}

/**
 * A button that sends a file of the user's, and the hidden input that it needs beside it.
 * @param {string} label @param {string} accept @param {string} path
 * @param {(name: string) => string} question
 */
export function uploadButton(label, accept, path, question) {
  const chooser = make('input', { type: 'file', accept, hidden: true });
  chooser.onchange = async () => {
    const file = chooser.files?.[0];
    if (file && confirm(question(file.name))) {
      await change('PUT', path, file);
    }
    chooser.value = '';
  };
  return [button(label, () => chooser.click()), chooser];
}
