// The rig's clock against a real Alertmanager's.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { freePort, Lab, until } from '../support/lab.js';
import { Rig } from '../support/rig.js';

test.each([600, -600])('an alert fires and resolves though our clock is off by %i s', async (seconds) => {
  const [lab, port] = [new Lab(), await freePort()];
  const server = lab.spawn('prometheus-alertmanager', [
    `--config.file=${lab.file('am.yml', '{route: {receiver: none}, receivers: [{name: none}]}')}`,
    '--storage.path=am',
    `--web.listen-address=127.0.0.1:${port}`,
    '--cluster.listen-address=',
  ]);
  await until(() => server.output.includes('Listening'));
  const url = `http://127.0.0.1:${port}`;
  const firing = async () => (await (await fetch(`${url}/api/v2/alerts`)).json()).length;
  const rule = ['alarm down', 'on lab', 'every 1s', 'when ifOperStatus != up'];
  const rig = await Rig.with([{ 'ifOperStatus.1': 1 }], [`alertmanager ${url}`, ...rule]);
  lab.defer(() => rig.core.halt());
  rig.clock.stepWall(Date.now() + seconds * 1000 - rig.clock.wall());
  // Less than the minute after which all is repeated anyway.
  const shows = async (count) => {
    for (let step = 0; step < 25; step++) {
      await rig.seconds(1);
      await sleep(100);
      if ((await firing()) === count) break;
    }
    expect(await firing()).toBe(count);
  };
  rig.device.put({ 'ifOperStatus.1': 2 });
  await shows(1);
  rig.device.put({ 'ifOperStatus.1': 1 });
  await shows(0);
});
