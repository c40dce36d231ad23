import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { until } from '../support/lab.js';
import { Rig } from '../support/rig.js';

async function deadMansSwitch(status = 200) {
  const calls = [];
  const server = createServer((request, response) => {
    calls.push(request.url);
    response.writeHead(status).end(request.url);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { calls, url: `http://127.0.0.1:${server.address().port}` };
}

test('it beats only while dismand is well, and follows a reload', async () => {
  const { calls, url } = await deadMansSwitch();
  const rig = await Rig.with([], [`heartbeat ${url}/old`]);
  rig.core.services.trouble.canSampleAndStore = () => false;
  await rig.seconds(200);
  await rig.core.reload(await rig.configFrom([`heartbeat --every 5 ${url}/new`]));
  rig.core.services.trouble.canSampleAndStore = () => true;
  await rig.seconds(1);
  await until(() => calls.includes('/new'));
  expect(calls).toEqual(['/new']);
});

test('a call that fails is logged without the URL', async () => {
  const { url } = await deadMansSwitch(404);
  const rig = await Rig.with([], [`heartbeat ${url}/hush-hush`]);
  await rig.seconds(1);
  await until(() => rig.logged.some(({ cause }) => cause === 'HTTP 404'));
  expect(JSON.stringify(rig.logged)).not.toContain('hush-hush');
});

test.each([
  ['heartbeat', /the URL is missing/],
  ['heartbeat --every 0 http://127.0.0.1/x', /the interval must be from 1/],
  ['heartbeat --wait 1 http://127.0.0.1/x', /the only option/],
  ['heartbeat 127.0.0.1/x', /must begin with https/],
])('%s is refused', (line, problem) => expect(parseConfig(line, 'conf')).rejects.toThrow(problem));
