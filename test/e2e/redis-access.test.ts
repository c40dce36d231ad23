import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BIN, freePort, Lab, until } from '../support/lab.js';
import { redisServer, sentinel } from '../support/redis.js';

const FIRED = '1.3.6.1.2.1.88.2.0.1';
const readyz = (port) =>
  fetch(`http://127.0.0.1:${port}/readyz`).then(
    async (response) => `${response.status} ${await response.text()}`,
    () => '',
  );

/** Has a worker sample a device, and moves the rows out and in again. */
async function useEveryCommand(lab, url) {
  lab.env.DISMAND_SECRET = 'shared';
  lab.redisUrl = url;
  const [device, sink, worker] = await Promise.all([lab.device(), lab.receiver(), lab.worker()]);
  const target = `target dev lab -v 2c -c public 127.0.0.1:${device.port}`;
  await lab.start([target, `informsink ${sink}`, 'monitor -T lab -r 1 -I up sysUpTime.0 >= 0'], ['--redis', url]);
  await until(() => lab.of(FIRED).length);
  expect(await Promise.all([lab.daemon.stop('SIGTERM'), worker.stop('SIGTERM')])).toEqual([0, 0]);
  expect((await lab.dismand('export', 'a.json', '--redis', url)).out).toMatch(/^Exported/);
  expect((await lab.dismand('import', 'a.json', '--replace', '--redis', url)).out).toMatch(/^Imported/);
  expect(lab.log + worker.output).not.toMatch(/"level":(50|"error")|hush/);
}

test("the manual's ACL is all that dismand needs", async () => {
  const lab = new Lab();
  const server = await redisServer(lab);
  const [line] = /^ACL SETUSER .*/m.exec(readFileSync('docs/redis.md', 'utf8'));
  expect(await server.cli(...line.replace('PASSWORD', 'hush').split(' '))).toBe('OK');
  await useEveryCommand(lab, `redis://dismand:hush@127.0.0.1:${server.port}/3`);
  expect(await server.cli('ACL', 'LOG')).toBe('');
});

test('every command finds Redis through a sentinel, with TLS and passwords', async () => {
  const lab = new Lab();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=test';
  await lab.run('openssl', ...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1');
  const tls = (port) => [
    `tls-port ${port}`,
    `tls-cert-file ${lab.dir}/cert`,
    `tls-key-file ${lab.dir}/key`,
    `tls-ca-cert-file ${lab.dir}/cert`,
    'tls-auth-clients no',
    'tls-replication yes',
  ];
  const [redisPort, sentinelPort] = [await freePort(), await freePort()];
  await redisServer(
    lab,
    [...tls(redisPort), 'requirepass hush1'].flatMap((line) => `--${line}`.split(' ')),
  );
  await sentinel(lab, redisPort, [...tls(sentinelPort), 'requirepass hush2', 'sentinel auth-pass main hush1']);
  const url = `rediss+sentinel://:hush1@127.0.0.1:${sentinelPort}/main?sentinelPassword=hush2`;
  lab.env.DISMAND_SECRET = 'shared';
  expect(await lab.dismand('export', '-', '--redis', url)).toEqual({
    code: 1,
    out: expect.stringMatching(/certificate/),
  });
  lab.env.NODE_EXTRA_CA_CERTS = `${lab.dir}/cert`;
  await useEveryCommand(lab, url);
});

test('an agent and a worker wait for a replica and a full Redis, and are not ready while it hangs', async () => {
  const lab = new Lab();
  lab.env.DISMAND_SECRET = 'shared';
  const server = await redisServer(lab, ['--replicaof', '127.0.0.1', `${await freePort()}`, '--maxmemory', '1']);
  const ports = [await freePort(), await freePort()];
  const config = lab.file('a.conf', [
    `agentAddress 127.0.0.1:${await freePort()}`,
    `httpAddress 127.0.0.1:${ports[0]}`,
  ]);
  const start = (...words) => lab.spawn(process.execPath, [BIN, ...words, '--redis', server.url]);
  const both = [start('run', '--config', config), start('worker', '--http-address', `127.0.0.1:${ports[1]}`)];
  const bothSay = (pattern) => Promise.all(ports.map((port) => until(async () => pattern.test(await readyz(port)))));
  await bothSay(/^503 Redis is a read-only replica/);
  await server.cli('REPLICAOF', 'NO', 'ONE');
  await bothSay(/^503 Redis is full/);
  await server.cli('CONFIG', 'SET', 'maxmemory', 0);
  await bothSay(/^200/);
  server.kill('SIGSTOP');
  await bothSay(/^503 Redis does not answer/);
  server.kill('SIGCONT');
  await bothSay(/^200/);
  for (const { output } of both) {
    expect(output.match(/read-only replica|is full|does not answer|holds the lease/g)).toEqual([
      'read-only replica',
      'is full',
      'does not answer',
    ]);
  }
});
