import { expect, test } from 'vitest';
import { act } from '../../src/cli/demo/scene.js';
import { httpSink } from '../support/http-sink.js';
import { BIN, freePort, Lab, until } from '../support/lab.js';

const [BUSY, CALM] = [1, 3];
const LINK_DOWN = '1.3.6.1.6.3.1.1.5.3';

test("a trap prompts a sample at a worker's site, and on a standby only once it has taken over", async () => {
  const lab = new Lab();
  const [device, sink, port] = [await lab.device(), await httpSink(), await freePort()];
  await lab.redis();
  await lab.worker('--site', 'oslo');
  act(device, CALM);
  const told = () => sink.requests.flatMap(({ json }) => json.alarms.map(({ state, rule }) => `${state} ${rule}`));
  const trap = (to) => lab.run('snmptrap', '-v2c', '-cpublic', `127.0.0.1:${to}`, '', LINK_DOWN);
  const quiet = async () => {
    for (let before = -1; before !== device.requests; await new Promise((done) => setTimeout(done, 2500)))
      before = device.requests;
  };
  const linesFor = (trapPort) => [
    `trapAddress udp:127.0.0.1:${trapPort}`,
    `target sw lab --site oslo -c x 127.0.0.1:${device.port}`,
    `webhook --wait 0 ${sink.url}`,
    ...['alarm hot', 'on lab', 'every 1h', 'when hrProcessorLoad > 90', 'for 2', 'prompt yes'],
  ];
  await lab.start(linesFor(port), ['--redis', lab.redisUrl]);
  const standbyPort = await freePort();
  const config = lab.file('standby.conf', [`agentAddress 127.0.0.1:${await freePort()}`, ...linesFor(standbyPort)]);
  const standby = lab.spawn(process.execPath, [BIN, 'run', '--config', config, '--redis', lab.redisUrl]);
  await standby.prints(/standing by/);
  await until(() => device.requests > 0);
  await quiet();

  act(device, BUSY);
  const before = device.requests;
  await trap(standbyPort);
  await quiet();
  expect(device.requests).toBe(before);
  await trap(port);
  await expect.poll(told, { timeout: 20_000 }).toEqual(['raised hot']);

  await quiet();
  const sampled = device.requests;
  await lab.daemon.stop('SIGTERM');
  await standby.prints(/dismand is running/);
  await until(() => device.requests > sampled);
  await quiet();
  act(device, CALM);
  await trap(standbyPort);
  await expect.poll(told, { timeout: 20_000 }).toEqual(['raised hot', 'recovered hot']);
}, 120_000);
