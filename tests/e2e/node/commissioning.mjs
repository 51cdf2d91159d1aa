// An electrician commissions the demo in Chromium.
// Usage: node commissioning.mjs URL PASSWORD SCREENSHOT_FOLDER PROGRAM
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { launch } from './browser.mjs';

const [url, password, folder, program] = process.argv.slice(2);
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1360, height: 900 }, locale: 'en-GB' });
const problems = [];
page.on('pageerror', (error) => problems.push(error.message));
page.on('request', (request) => request.url().startsWith(url) || problems.push(`fetched ${request.url()}`));
page.on('dialog', (dialog) => dialog.accept());

const press = (name) => page.getByRole('button', { name, exact: true }).click();
const see = (selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();
const tile = (address) => `.tile[data-address="${address}"]`;
async function enter(label, text) {
  await page.locator('#detail').getByLabel(label, { exact: true }).fill(text);
  await page.keyboard.press('Enter');
}
async function drivenOutputs(address) {
  return (await (await fetch(`${url}/api/v1/circuits/1/sim/slaves/${address}`)).json()).outputs;
}

// From the factory state to protected operation. The first change asks for the password.
await page.goto(url);
await see('#faults', 'This circuit is not commissioned');
await see(tile('31A'), 'in 100 -200 300 4000');
await press('Quick setup');
await page.getByLabel('Password').fill('not the password');
await page.keyboard.press('Enter');
await see('#login-error', 'wrong password');
await page.getByLabel('Password').fill(password);
await page.keyboard.press('Enter');
await see('#summary', 'protected mode, normal operation');
await see(tile('5B'), 'OK');

// A name is text, whatever it looks like.
await page.click(tile('2A'));
await enter('Name', '<img src=x onerror=alert(1)>');
await see(tile('2A'), '<img src=x');
await see('#history', '<img src=x');
assert.equal(await page.locator('img').count(), 0);
await enter('Name', 'Light barriers');
await see(tile('2A'), 'Light barriers');
await see('#tags', '4097.0');

// The slave fails, is named, and is replaced.
await press('Drop 3 calls');
await see('#error-caption', '2A');
await press('Unplug');
await see('#faults', 'Slave 2A (Light barriers) is missing.');
await see(tile('2A'), 'missing');
await see('#history details', '2A data out=0000 (repeat) -> no answer');
await see('#screen', 'missing slave');
await page.locator('#toast').waitFor({ state: 'hidden' });
await page.screenshot({ path: `${folder}/desktop.png` });
await page.setViewportSize({ width: 800, height: 1200 });
assert.ok(await page.evaluate('document.documentElement.scrollWidth <= 800'));
await page.screenshot({ path: `${folder}/tablet.png`, fullPage: true });
await press('Fit a new one');
await see('#history', 'slave 2A replaced by automatic addressing');
await see(tile('2A'), 'OK');
assert.equal(await page.locator('#faults li').count(), 0);

// A backup undoes a factory reset.
const [backup] = await Promise.all([page.waitForEvent('download'), page.getByText('Backup', { exact: true }).click()]);
await press('Factory reset');
await see('#summary', 'configuration mode');
await page.setInputFiles('#files input[type=file]', { name: 'backup.json', mimeType: 'application/json', buffer: readFileSync(await backup.path()) });
await see('#summary', 'protected mode, normal operation');
await see(tile('2A'), 'Light barriers');

// A control program is refused, loaded and run.
await page.setInputFiles('#control input[type=file]', { name: 'cut.asigw', mimeType: 'application/octet-stream', buffer: readFileSync(program).subarray(0, 99) });
await see('#toast', 'the file is truncated');
await page.setInputFiles('#control input[type=file]', program);
await see('#control-state', 'conveyor: stopped');
await press('Ignore configuration errors');
await see('#control [aria-pressed=true]', 'Ignore');
await press('Run');
await see('#control-claims', 'circuit 1, slave 3A: D0');
await page.click('#control summary');
await page.fill('#control-write input', '8 0x12 200');
await press('Write');
await see('#control-flags', '8: 12 C8 00');
await page.locator('#control').screenshot({ path: `${folder}/control.png` });
await press('Run');
await see('#control-state', 'conveyor: stopped');

// The watchdog is checked and set.
await page.fill('#watchdog input', '255');
await page.click('#watchdog button');
await see('#toast', 'a multiple of 10');
await page.fill('#watchdog input', '250');
await page.click('#watchdog button');
await page.waitForFunction(async () => (await (await fetch('/api/v1/watchdog')).json()).watchdog_ms === 250);

// The panel takes clicks.
await press('OK');
await see('#screen', 'QUICK SETUP');

// An output test ends when the page goes away.
await page.click(tile('1A'));
await press('D1');
await see(tile('1A'), 'in ○○●○ out ○○●○');
await see('#owner', 'an output test by web user at 127.0.0.1');
assert.equal(await drivenOutputs(1), 2);
await browser.close();
while (await drivenOutputs(1) !== 0) {
  await new Promise((resolve) => { setTimeout(resolve, 50); });
}
assert.deepEqual(problems, []);
