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

test.each(['resetchannels', 'allchannels'])("the manual's ACL is all that dismand needs, from %s", async (channels) => {
  const lab = new Lab();
  const server = await redisServer(lab, ['--acl-pubsub-default', channels]);
  const [line] = /^ACL SETUSER .*/m.exec(readFileSync('docs/redis.md', 'utf8'));
  expect(await server.cli(...line.replace('PASSWORD', 'hush').split(' '))).toBe('OK');
  await useEveryCommand(lab, `redis://dismand:hush@127.0.0.1:${server.port}/3`);
  expect(await server.cli('ACL', 'LOG')).toBe('');
});

test('every command finds Redis through a sentinel, with TLS, a client certificate and passwords', async () => {
  const lab = new Lab();
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=test';
  await lab.run('openssl', ...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1');
  const tls = (port) => [
    `tls-port ${port}`,
    `tls-cert-file ${lab.dir}/cert`,
    `tls-key-file ${lab.dir}/key`,
    `tls-ca-cert-file ${lab.dir}/cert`,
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
  expect((await lab.dismand('export', '-', '--redis', url)).out).toMatch(/cert=FILE/);
  await useEveryCommand(lab, `${url}&cert=${lab.dir}/cert&key=${lab.dir}/key`);
  delete lab.env.NODE_EXTRA_CA_CERTS;
  const direct = `redis://:hush1@127.0.0.1:${redisPort}?tls=true&cacert=cert`;
  for (const [files, words] of [
    ['&cert=cert&key=key', /Exported/],
    ['', /wants a client certificate/],
    ['&cert=cert&key=none', /option key .*ENOENT/],
    ['&cert=cert', /a certificate and its key/],
  ])
    expect((await lab.dismand('export', '-', '--redis', direct + files)).out).toMatch(words);
});

test('cluster mode is named by every command, and works with a prefix in braces', async () => {
  const lab = new Lab();
  lab.env.DISMAND_SECRET = 'shared';
  const server = await redisServer(lab, ['--cluster-enabled', 'yes', '--cluster-port', `${await freePort()}`]);
  await server.cli('CLUSTER', 'ADDSLOTSRANGE', 0, 16383);
  await until(async () => /cluster_state:ok/.test(await server.cli('CLUSTER', 'INFO')));
  const tagged = ['--redis', server.url, '--redis-prefix', '{dismand}'];
  await lab.start([], tagged);
  expect((await lab.dismand('export', 'a.json', ...tagged)).out).toMatch(/^Exported/);
  const config = lab.file('a.conf', [`agentAddress 127.0.0.1:${await freePort()}`]);
  for (const words of [['run', '--config', config], ['worker'], ['export', '-'], ['import', 'a.json']])
    expect(await lab.dismand(...words, '--redis', server.url)).toEqual({
      code: 1,
      out: expect.stringMatching(/cluster mode/),
    });
});

test.each([
  ['lineage', /WRONGTYPE/],
  ['lease', /never expires/],
])('a foreign key in place of the %s is not taken for another agent', async (key, cause) => {
  const lab = new Lab();
  lab.env.DISMAND_SECRET = 'shared';
  const [server, port] = [await redisServer(lab), await freePort()];
  await server.cli('SET', `dismand:${key}`, 'foreign');
  const config = lab.file('a.conf', [`agentAddress 127.0.0.1:${await freePort()}`, `httpAddress 127.0.0.1:${port}`]);
  const agent = lab.spawn(process.execPath, [BIN, 'run', '--config', config, '--redis', server.url]);
  await until(async () => /^503 Redis fails when asked for the lease/.test(await readyz(port)));
  await server.cli('DEL', `dismand:${key}`);
  await agent.prints(/is running/);
  expect(agent.output).toMatch(cause);
  expect(agent.output).not.toMatch(/another agent/);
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
