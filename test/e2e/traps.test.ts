import { expect, test } from 'vitest';
import { BIN, freePort, Lab, until } from '../support/lab.js';

const [LINK_DOWN, AUTHENTICATION_FAILURE] = ['1.3.6.1.6.3.1.1.5.3', '1.3.6.1.6.3.1.1.5.5'];
const PORT_7 = ['1.3.6.1.2.1.2.2.1.1.7', 'i', '7'];
const v3 = (user, password) => `-v3 -u ${user} -l authPriv -a SHA -A ${password} -x AES -X ${password}`;

async function listening(lab) {
  const [port, http] = [await freePort(), await freePort()];
  await lab.start([
    `trapAddress udp:127.0.0.1:${port},udp6:[::1]:${port} tcp:127.0.0.1:${port}`,
    `httpAddress 127.0.0.1:${http}`,
    'createUser ops SHA opspassword AES opspassword',
    `target sw1 lab ${v3('poller', 'pollpassword')} --trap-from ::1 localhost:9`,
  ]);
  const get = (path) => fetch(`http://127.0.0.1:${http}/${path}`);
  const heard = async () => (await (await get('api/device?device=sw1')).json()).view.notifications;
  const send = (tool, options, args, to = `127.0.0.1:${port}`) =>
    lab.run(tool, ...options.split(' '), '-r0', '-t3', to, ...args);
  // The target's name has to resolve first.
  await until(
    async () => (await send('snmpinform', '-v2c -cx', ['', '1.3.6.1.6.3.1.1.5.1'])) && (await heard()).length,
  );
  return { port, get, heard, send };
}

test("Net-SNMP's traps and informs are heard in every version, and informs are acknowledged", async () => {
  const lab = new Lab();
  const { port, heard, send, get } = await listening(lab);
  const v2 = ['', LINK_DOWN, ...PORT_7];
  const cases = [
    ['snmptrap', '-v1 -cany', ['1.3.6.1.4.1.9', '192.0.2.9', '2', '0', '', ...PORT_7], 'linkDown'],
    ['snmptrap', '-v2c -cany', v2, 'linkDown'],
    ['snmptrap', '-v2c -cany', v2, 'linkDown', `udp6:[::1]:${port}`],
    ['snmpinform', '-v2c -cany', v2, 'linkDown', `tcp:127.0.0.1:${port}`],
    ['snmptrap', `${v3('poller', 'pollpassword')} -e 0x8000000001020304`, v2, 'linkDown'],
    ['snmptrap', v3('poller', 'otherpassword'), v2, 'encrypted'],
    ['snmptrap', v3('poller', 'pollpassword'), ['', AUTHENTICATION_FAILURE], 'authenticationFailure'],
    ['snmpinform', '-v2c -cany', v2, 'linkDown'],
    ['snmpinform', '-v3 -u anyone -l noAuthNoPriv', v2, 'linkDown'],
    ['snmpinform', v3('poller', 'pollpassword'), v2, 'linkDown'],
    ['snmpinform', v3('ops', 'opspassword'), v2, 'linkDown'],
  ];
  for (const [tool, options, args, name, to] of cases) {
    const [before] = await heard();
    expect(await send(tool, options, args, to), `${tool} ${options}`).toMatchObject({ code: 0 });
    await until(async () => (await heard())[0].at > before.at);
    const values = name === 'linkDown' ? ['ifIndex.7 = 7'] : [];
    expect((await heard())[0], `${tool} ${options}`).toMatchObject({ name, values });
  }
  expect((await send('snmpinform', v3('stranger', 'somepassword'), v2)).out).toMatch(/Unknown user name/);
  expect((await heard())[0].name).toBe('encrypted');
  expect(await (await get('metrics')).text()).toMatch(/^dismand_traps_dropped_total 0$/m);
});

test('a trap port that is taken stops the start, and is named', async () => {
  const lab = new Lab();
  const taken = await lab.receiver();
  const config = lab.file('a.conf', [`agentAddress 127.0.0.1:${await freePort()}`, `trapAddress ${taken}`]);
  const { code, out } = await lab.dismand('run', '--config', config, '--data-dir', 'data');
  expect(code).toBe(1);
  expect(out).toContain(`cannot listen on udp:${taken}: the port is already in use`);
});

test('a standby takes notifications only after it takes over', async () => {
  const lab = new Lab();
  await lab.redis();
  const port = await freePort();
  await lab.start([], ['--redis', lab.redisUrl]);
  const config = lab.file('b.conf', [`agentAddress 127.0.0.1:${await freePort()}`, `trapAddress 127.0.0.1:${port}`]);
  const standby = lab.spawn(process.execPath, [
    BIN,
    'run',
    '--config',
    config,
    '--data-dir',
    'b',
    '--redis',
    lab.redisUrl,
  ]);
  await standby.prints(/stand/);
  const inform = async () =>
    (await lab.run('snmpinform', '-v2c', '-cx', '-r0', `127.0.0.1:${port}`, '', LINK_DOWN)).code;
  expect(await inform()).toBe(1);
  await lab.daemon.stop('SIGTERM');
  await standby.prints(/dismand is running/);
  expect(await inform()).toBe(0);
});
