import { expect, test } from 'vitest';
import { act } from '../../src/cli/demo/scene.js';
import { Lab } from '../support/lab.js';

test('silence, status and history find the agent in the config file', async () => {
  const lab = new Lab();
  const device = await lab.device();
  act(device, 0);
  const rule = ['alarm hot', 'on sw', 'every 1', 'when hrProcessorLoad > 90'];
  await lab.start([`target sw1 sw --label rack=4 -c public 127.0.0.1:${device.port}`, ...rule]);
  const file = lab.file('client.conf', [
    `agentAddress udp:${lab.port}`,
    'rwcommunity private',
    `httpToken \${ONLY_THE_DAEMON_HAS_IT}`,
  ]);
  const run = async (...words) => (await lab.dismand(...words, '--config', file)).out;
  expect(await run('silence', 'sw1', '1h')).toMatch(/^sw1 is silenced until 20\d\d-/);
  expect(await run('silence', 'sw1', '2h', '--comment', 'new card')).toMatch(/^sw1 is silenced/);
  act(device, 1);
  await lab.daemon.prints(/an alarm is raised/);
  expect(JSON.parse(await run('status', '--json'))).toMatchObject({
    alarms: [{ rule: 'hot', silenced: true }],
    silences: [{ tag: 'sw1', seconds: 7200, comment: 'new card', targets: 1 }],
  });
  expect(await run('silence', '--list')).toMatch(/sw1 .* new card/s);
  expect(await run('silence', '4', '1h', '--rule', 'hott')).toMatch(/mean rack=4\?.*mean "hot"/s);
  expect(await run('silence', 'rack=4', '62h', '--from', '2099-01-01 22:00')).toMatch(/until 2099-01-04 12:00:00.\n$/);
  expect(await run('silence', 'rack=4', '1h', '--label', 'Gi0/1')).toMatch(/has the label "Gi0\/1"/);
  expect(await run('silence', '--list')).toMatch(/2099-01-01 22:00:00 +62 h +not yet begun/);
  expect(await run('silence', 'sw1', '1h', '--from', '2020-01-01T00:00Z')).toMatch(/over already/);
  expect(await run('silence', '--end', 'rack=4')).toMatch(/All 2 silences/);
  expect(await run('silence', '--end', 'sw2')).toMatch(/there is no silence for sw2/);
  expect(await run('silence', '--end', 'sw1')).toMatch(/has ended/);
  await lab.daemon.prints(/kept quiet is told/);
  act(device, 0);
  await lab.daemon.prints(/has recovered/);
  expect(JSON.parse(await run('history', '--json', '--since', '1h')).alarms).toMatchObject([
    { state: 'recovered', rule: 'hot', target: 'sw1', address: '127.0.0.1', labels: { rack: '4' }, silenced: false },
  ]);
  expect(await run('history')).toMatch(/recovered +\d+ s +major +hot +sw1/);
  for (const choice of ['sw', 'RACK=4', 'rack=5,sw1'])
    expect(await run('history', '--rule', 'hot', '-T', choice)).toMatch(/hot +sw1/);
  for (const [filter, guess] of [
    [['-T', '4'], 'rack=4'],
    [['--rule', 'hat'], 'hot'],
  ]) {
    const out = await run('history', ...filter);
    expect(out).toContain(`did you mean ${guess}?`);
    expect(out).not.toContain('recovered');
  }
});
