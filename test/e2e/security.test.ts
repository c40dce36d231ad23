// The other side of each exchange is Net-SNMP.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { MAX_CONNECTIONS } from '../../src/agent/listeners/stream.js';
import { MTE_TRIGGER_FIRED } from '../../src/mibs/event/notifications.js';
import { mteEventTable, mteTriggerTable } from '../../src/mibs/event/tables.js';
import { oid } from '../../src/snmp/oid.js';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS } from '../../src/snmp/usm/user.js';
import { rowRequest } from '../../src/tables/row-request.js';
import { freePort, Lab, until } from '../support/lab.js';

const SYS_SERVICES = '1.3.6.1.2.1.1.7.0';
const PAIRS = Object.keys(AUTH_PROTOCOLS).flatMap((auth) =>
  [undefined, ...Object.keys(PRIV_PROTOCOLS)].map((priv) => ({
    name: `${auth}_${priv}`,
    keys: `${auth} auth-secret ${priv ? `${priv} priv-secret` : ''}`,
    options: `-v3 -u ${auth}_${priv} -a ${auth} -A auth-secret ${priv ? `-l authPriv -x ${priv} -X priv-secret` : '-l authNoPriv'}`,
  })),
);
const USERS = PAIRS.flatMap(({ name, keys }) => [`createUser ${name} ${keys}`, `rouser ${name}`]);
const NAMES = PAIRS.map(({ name }) => name).sort();

const watchServices = (lab) =>
  lab.create(
    rowRequest(mteEventTable, ['', 'e'], {
      mteEventActions: ['notification'],
      mteEventEnabled: true,
      mteEventNotification: MTE_TRIGGER_FIRED,
    }),
    rowRequest(mteTriggerTable, ['', 't'], {
      mteTriggerTest: ['existence'],
      mteTriggerExistenceTest: ['present', 'changed'],
      mteTriggerExistenceEvent: 'e',
      mteTriggerValueID: oid(SYS_SERVICES),
      mteTriggerTargetTag: 'all',
      mteTriggerFrequency: 1,
      mteTriggerEnabled: true,
    }),
  );
const alarms = (lab) => lab.of('1.3.6.1.2.1.88.2.0.1').map(({ values }) => values);

test('as agent, every pair of protocols works with snmpget', async () => {
  const lab = await new Lab().start(USERS);
  for (const { options } of PAIRS) {
    expect([
      options,
      (await lab.run('snmpget', ...options.split(' '), '-Oqv', `127.0.0.1:${lab.port}`, SYS_SERVICES)).out,
    ]).toEqual([options, '72\n']);
  }
});

test('as manager, every pair works with snmpd', async () => {
  const lab = new Lab();
  const { address } = await lab.netSnmp('snmpd', [...USERS, 'sysServices 7']);
  await lab.start([
    `informsink ${await lab.receiver()}`,
    ...PAIRS.map(({ name, options }) => `target ${name} all ${options} ${address}`),
  ]);
  await watchServices(lab);
  await expect
    .poll(
      () =>
        alarms(lab)
          .map(([, target]) => target)
          .sort(),
      { timeout: 20_000 },
    )
    .toEqual(NAMES);
});

test.each(['', '-Ci'])('as originator, every pair works with snmptrapd (trapsess %s)', async (inform) => {
  const lab = new Lab();
  const engine = inform ? '' : `-e 0x80001f8804${Buffer.from('lab').toString('hex')}`;
  const trapd = await lab.netSnmp('snmptrapd', [
    'format2 %P\\n',
    ...PAIRS.flatMap(({ name, keys }) => [`createUser ${engine} ${name} ${keys}`, `authUser log ${name}`]),
  ]);
  await lab.start(['engineID lab', ...PAIRS.map(({ options }) => `trapsess ${inform} ${options} ${trapd.address}`)]);
  await expect
    .poll(() => [...new Set(trapd.output.match(/(?<=v3, user )[\w-]+/g))].sort(), { timeout: 20_000 })
    .toEqual(NAMES);
  await lab.outboxHolds(0);
});

test('devices may share an engine ID, reboot, lose their boots, or be replaced', async () => {
  const lab = new Lab();
  const [{ name, keys, options }] = PAIRS.slice(2);
  const boot = (id, services, address) =>
    lab.netSnmp(
      'snmpd',
      [`engineID ${id}`, `createUser ${name} ${keys}`, `rouser ${name}`, `sysServices ${services}`],
      address,
    );
  const twin = await boot('same', 9);
  let device = await boot('same', 1);
  await lab.start([
    `informsink ${await lab.receiver()}`,
    `target a all ${options} -t 0.5 -r 0 ${device.address}`,
    `target twin all ${options} ${twin.address}`,
  ]);
  await watchServices(lab);
  for (const [services, id, wiped] of [
    [2, 'same', false],
    [3, 'same', true],
    [4, 'other', true],
  ]) {
    await until(() => alarms(lab).length === services);
    await device.stop('SIGTERM');
    if (wiped) rmSync(`${lab.dir}/snmpd-${device.address.replace(/\W/g, '')}`, { recursive: true });
    device = await boot(id, services, device.address);
  }
  await expect
    .poll(
      () =>
        alarms(lab)
          .map((values) => values[4])
          .sort(),
      { timeout: 20_000 },
    )
    .toEqual([1, 2, 3, 4, 9]);
  expect(lab.log).not.toMatch(/twin.*cannot be checked|secret/);
});

test('TCP and Unix sockets serve the agent, and TCP reaches a device', async () => {
  const lab = new Lab();
  const device = await lab.netSnmp(
    'snmpd',
    ['rocommunity public', 'sysServices 5'],
    `tcp:127.0.0.1:${await freePort()}`,
  );
  const port = await freePort();
  const addresses = [`tcp:127.0.0.1:${port}`, `unix:${lab.dir}/agent`];
  await lab.start([
    `agentAddress ${addresses}`,
    `informsink ${await lab.receiver()}`,
    `target d all -c public ${device.address}`,
  ]);
  await lab.daemon.stop();
  await lab.start();
  await watchServices(lab);
  const idlers = [];
  for (let at = 0; at < MAX_CONNECTIONS; at++)
    await once(idlers[idlers.push(connect(port, '127.0.0.1').resume()) - 1], 'connect');
  const ousted = once(idlers[0], 'close');
  for (const address of addresses)
    expect((await lab.run('snmpbulkwalk', '-v2c', '-cprivate', '-Oqv', address, '1.3.6.1.2.1.1.7')).out).toBe('72\n');
  await ousted;
  await once(connect(port, '127.0.0.1').resume().end(Buffer.from('30847fffffff', 'hex')), 'close');
  expect(await lab.snmp('snmpget', '-Ov', '1.3.6.1.2.1.11.6.0')).toBe('1');
  await expect.poll(() => alarms(lab).map((values) => values[4]), { timeout: 20_000 }).toEqual([5]);
});
