import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { act, DEMO_ROWS } from '../../src/cli/demo/scene.js';
import { BIN, freePort, Lab, until } from '../support/lab.js';
import { certificate } from '../support/mail-server.js';

const [BUSY, CALM] = [1, 3];
const TRIGGER_STATUS = '1.3.6.1.2.1.88.1.2.2.1.15';
const loads = (lab) => lab.of('1.3.6.1.2.1.88.2.0').map(({ values }) => values[4]);
const hears = (lab, expected) => expect.poll(() => loads(lab), { timeout: 25_000 }).toEqual(expected);

async function alarmed() {
  const lab = new Lab();
  const [server, device] = [await lab.redis(), await lab.device()];
  const worker = await lab.worker();
  act(device, BUSY);
  await lab.start(
    [`target sw switches -c public -t 20 127.0.0.1:${device.port}`, `informsink ${await lab.receiver()}`],
    ['--redis', lab.redisUrl],
  );
  await lab.create(...DEMO_ROWS);
  await hears(lab, [93]);
  await lab.outboxHolds(0);
  const sampled = device.requests;
  await until(() => device.requests > sampled + 1);
  return { lab, server, device, worker };
}

const agent = (lab, url = lab.redisUrl) =>
  lab.spawn(process.execPath, [BIN, 'run', '--config', 'dismand.conf', '--redis', url]);

test('kill -9 of a worker in the middle of a job costs no alarm', async () => {
  const { lab, device, worker } = await alarmed();
  await new Promise((asked) => {
    device.quirk = () => [asked()].slice(1);
  });
  await worker.stop();
  device.quirk = (response) => [response];
  act(device, CALM);
  await lab.worker();
  await hears(lab, [93, 12]);
});

test('a leader that is stopped past its lease steps down, and leads again after a clean stop of the other', async () => {
  const { lab, device } = await alarmed();
  const standby = agent(lab);
  await standby.prints(/standing by/);
  lab.daemon.kill('SIGSTOP');
  await standby.prints(/dismand is running/);
  act(device, CALM);
  await hears(lab, [93, 12]);
  lab.daemon.kill('SIGCONT');
  await lab.daemon.prints(/steps down/);
  expect(await lab.snmp('snmpwalk', '-Ov', TRIGGER_STATUS)).toBe('1');
  expect(await standby.stop('SIGTERM')).toBe(0);
  act(device, BUSY);
  await hears(lab, [93, 12, 93]);
});

test('while Redis restarts, reads go on, and a refused SET stays refused', async () => {
  const { lab, server, device } = await alarmed();
  await server.stop();
  const [name] = (await lab.snmp('snmpwalk', TRIGGER_STATUS)).split(' ');
  expect(await lab.snmp('snmpset', name, 'i', '6')).toMatch(/commitFailed/);
  act(device, CALM);
  await lab.redis();
  await hears(lab, [93, 12]);
  await lab.daemon.stop('SIGTERM');
  await lab.start(lab.lines, ['--redis', lab.redisUrl]);
  expect(await lab.snmp('snmpget', '-Ov', name)).toBe('1');
});

test('it waits for a Redis that is down at start, with TLS and a password, and refuses what cannot work', async () => {
  const lab = new Lab();
  const port = await freePort();
  const url = `rediss://:hush@127.0.0.1:${port}`;
  const { path } = await certificate(lab);
  Object.assign(lab.env, { NODE_EXTRA_CA_CERTS: path, DISMAND_SECRET: 'right' });
  lab.file('dismand.conf', `agentAddress 127.0.0.1:${await freePort()}`);
  const waiting = agent(lab, url);
  await waiting.prints(/cannot be reached/);
  await lab.redis(
    ...`--tls-port ${port} --tls-cert-file cert.pem --tls-key-file key.pem --tls-auth-clients no --requirepass hush --appendonly no`.split(
      ' ',
    ),
  );
  await waiting.prints(/persistence.*dismand is running/s);
  expect(waiting.output).not.toMatch(/hush/);
  for (const [secret, given, cause] of [
    ['', url, /set DISMAND_SECRET/],
    ['wrong', url, /not the secret/],
    ['right', url.replace('hush', 'guess'), /WRONGPASS/],
  ]) {
    lab.env.DISMAND_SECRET = secret;
    for (const command of ['worker', 'run'])
      expect(await lab.dismand(command, '--redis', given)).toEqual({ code: 1, out: expect.stringMatching(cause) });
  }
  await lab.run('redis-cli', '-p', lab.redisPort, '-a', 'hush', 'config', 'set', 'maxmemory-policy', 'allkeys-lru');
  expect(await lab.dismand('run', '--redis', url)).toEqual({ code: 1, out: expect.stringMatching(/noeviction/) });
});

test('export and import move rows and standing alarms between the stores', async () => {
  const { lab, device } = await alarmed();
  const redis = ['--redis', lab.redisUrl];
  expect(await lab.dismand('export', 'a.json', ...redis)).toEqual({ code: 0, out: 'Exported 4 rows.\n' });
  expect((await lab.dismand('import', 'a.json', '--replace', ...redis)).out).toMatch(/stop all agents/);
  await lab.daemon.stop('SIGTERM');
  expect((await lab.dismand('import', 'a.json', '--data-dir', 'data')).code).toBe(0);
  await lab.start();
  const sampled = device.requests;
  await until(() => device.requests > sampled + 1);
  act(device, CALM);
  await hears(lab, [93, 12]);
  await lab.dismand('export', 'b.json', '--data-dir', 'data');
  expect((await lab.dismand('import', 'b.json', ...redis)).out).toMatch(/--replace/);
  await lab.dismand('import', 'b.json', '--redis-prefix', 'other', ...redis);
  await lab.dismand('export', 'c.json', '--redis-prefix', 'other', ...redis);
  const [a, c] = ['a', 'c'].map((name) => JSON.parse(readFileSync(`${lab.dir}/${name}.json`)).spaces.rows);
  expect(c).toEqual(a);
});

test('a leader that wakes to find a standby serving an emptied Redis takes back over, with its rows', async () => {
  const { lab, device } = await alarmed();
  const standby = agent(lab);
  await standby.prints(/standing by/);
  lab.daemon.kill('SIGSTOP');
  await lab.run('redis-cli', '-p', lab.redisPort, 'flushall');
  await standby.prints(/dismand is running/);
  lab.daemon.kill('SIGCONT');
  await standby.prints(/steps down/);
  await lab.daemon.prints(/is merged.*dismand is running/s);
  expect(await lab.snmp('snmpwalk', '-Ov', TRIGGER_STATUS)).toBe('1');
  act(device, CALM);
  await hears(lab, [93, 12]);
});
