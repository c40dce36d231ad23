import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.js';
import { httpSink } from '../support/http-sink.js';
import { until } from '../support/lab.js';
import { Rig } from '../support/rig.js';

test('it beats only while dismand is well, and follows a reload', async () => {
  const { requests, host } = await httpSink();
  const rig = await Rig.with([], [`heartbeat http://${host}/old`]);
  rig.core.services.trouble.canSampleAndStore = () => false;
  await rig.seconds(200);
  await rig.core.reload(await rig.configFrom([`heartbeat --every 5 http://${host}/new`]));
  rig.core.services.trouble.canSampleAndStore = () => true;
  await rig.seconds(1);
  await until(() => requests.length > 0);
  expect(requests).toMatchObject([{ url: '/new', size: 0 }]);
});

test('a call that fails is logged without the URL', async () => {
  const { host } = await httpSink((response, { url }) => response.writeHead(404).end(url));
  const rig = await Rig.with([], [`heartbeat http://${host}/hush-hush`]);
  await rig.seconds(1);
  await until(() => rig.logged.some(({ cause }) => cause?.startsWith('HTTP 404')));
  expect(JSON.stringify(rig.logged)).not.toContain('hush-hush');
});

test('a part of the URL may be a secret from elsewhere', async () => {
  const { heartbeats } = await parseConfig(`heartbeat http://127.0.0.1/\${PATH}`, 'conf');
  expect(heartbeats[0].address.url.reveal()).not.toContain('PATH');
});

test.each([
  ['heartbeat', /the URL is missing/],
  ['heartbeat --every 0 http://127.0.0.1/x', /the interval must be from 1/],
  ['heartbeat --wait 1 http://127.0.0.1/x', /unknown option/],
  ['heartbeat 127.0.0.1/x', /must begin with https/],
])('%s is refused', (line, problem) => expect(parseConfig(line, 'conf')).rejects.toThrow(problem));
