import { expect, test } from 'vitest';
import { act } from '../../src/cli/demo/scene.js';
import { Lab } from '../support/lab.js';

const alarms = (lab) =>
  lab.log
    .split('\n')
    .filter((line) => line.includes('"an alarm '))
    .map((line) => JSON.parse(line))
    .map(({ msg, rule, target }) => `${msg.split(' ').at(-1)} ${rule} ${target}`);
const hears = (lab, expected) => expect.poll(() => alarms(lab).sort(), { timeout: 30_000 }).toEqual(expected);

const linesFor = (device, sites) => [
  ...sites.map((site, at) => `target sw${at} lab --site "${site}" -c x 127.0.0.1:${device.port}`),
  ...['alarm hot', 'on lab', 'every 1', 'when hrProcessorLoad > 90'],
  'ping -r 1 --type snmp -T lab alive',
];

test('a site waits for a worker of its own, whose absence is one alarm until it comes or the site goes', async () => {
  const lab = new Lab();
  const [device] = [await lab.device(), await lab.redis()];
  act(device, 1);
  await lab.worker();
  const args = ['--redis', lab.redisUrl];
  await lab.start(linesFor(device, ['New York', 'oslo']), args);
  await hears(lab, ['raised no worker New York', 'raised no worker oslo']);
  expect(device.requests).toBe(0);
  await lab.daemon.stop('SIGTERM');
  await lab.start(linesFor(device, ['New York']), args);
  await lab.worker('--site', 'new york');
  await hears(lab, ['raised hot sw0', 'recovered no worker New York', 'withdrawn no worker oslo']);
}, 90_000);

test('without Redis, sites are ignored', async () => {
  const lab = new Lab();
  const device = await lab.device();
  act(device, 1);
  await lab.start(linesFor(device, ['oslo']));
  await hears(lab, ['raised hot sw0']);
});
