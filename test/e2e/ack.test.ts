import { expect, test } from 'vitest';
import { act } from '../../src/cli/demo/scene.js';
import { Lab } from '../support/lab.js';

test('ack chooses by label or id, and status says why', async () => {
  const lab = new Lab();
  const device = await lab.device();
  act(device, 1);
  const rule = ['alarm hot', 'on sw', 'every 1', 'when hrProcessorLoad > 90'];
  await lab.start([`target sw1 sw --label rack=4 -c public 127.0.0.1:${device.port}`, ...rule]);
  const file = lab.file('client.conf', [`agentAddress udp:${lab.port}`, 'rwcommunity private']);
  const run = async (...words) => (await lab.dismand(...words, '--config', file)).out;
  await lab.daemon.prints(/an alarm is raised/);
  expect(await run('ack', 'rack=5')).toMatch(/no alarm stands on rack=5/);
  expect(await run('ack', 'rack=4', '--rule', 'hot', '--comment', 'a backup')).toMatch(/^1 alarm is acknowledged/);
  expect(await run('status')).toMatch(/: a backup/);
  const [alarm] = JSON.parse(await run('status', '--json')).alarms;
  expect(alarm).toMatchObject({ acknowledged: true, ackComment: 'a backup', silenced: false });
  expect(await run('ack', '--end', '--id', alarm.id)).toMatch(/^1 alarm is no longer acknowledged/);
});
