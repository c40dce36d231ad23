import { chmodSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { act, DEMO_ROWS } from '../../src/cli/demo/scene.js';
import { freePort, Lab, until } from '../support/lab.js';

const MINIMUM = '1.3.6.1.2.1.88.1.1.1.0';

test.each(['unix', 'tcp'])(
  'behind a real snmpd over %s: reads, SETs, an undo, and an alarm while it is away',
  async (transport) => {
    const lab = new Lab();
    const device = await lab.device();
    const socket = transport === 'unix' ? `${lab.dir}/agentx` : `tcp:127.0.0.1:${await freePort()}`;
    // snmpd runs a pass script only in the commit phase, so this one fails after dismand has stored its part.
    const refuser = lab.file('refuser', ['#!/bin/sh', 'echo not-writable']);
    chmodSync(refuser, 0o755);
    const lines = [
      'master agentx',
      `agentXSocket ${socket}`,
      'rwcommunity private',
      `trap2sink ${await lab.receiver()}`,
      `pass .1.3.6.1.4.1.32473 ${refuser}`,
    ];
    const snmpd = await lab.netSnmp('snmpd', lines);
    act(device, 0);
    await lab.start([
      'subagent yes',
      `agentXSocket ${socket}`,
      `target sw switches -c public 127.0.0.1:${device.port}`,
    ]);
    await lab.daemon.prints(/registered with/);
    const direct = await lab.snmp('snmpwalk', '1.3.6.1.2.1.88');
    const ownPort = lab.port;
    lab.port = Number(snmpd.address.split(':')[1]);
    expect(await lab.snmp('snmpbulkwalk', '1.3.6.1.2.1.88')).toBe(direct);
    await lab.create(...DEMO_ROWS);
    expect(await lab.snmp('snmpset', MINIMUM, 'i', '77', '1.3.6.1.4.1.32473.1', 'i', '1')).toMatch(/Error/);
    await snmpd.stop();
    act(device, 1);
    lab.port = ownPort;
    await lab.outboxHolds(1);
    await lab.netSnmp('snmpd', lines, snmpd.address);
    await until(() => lab.of('1.3.6.1.2.1.88.2.0.2').length);
    expect(await lab.snmp('snmpget', '-Ov', MINIMUM)).toBe('1');
    expect(await lab.daemon.stop('SIGTERM')).toBe(0);
    await lab.start();
    expect(await lab.snmp('snmpget', '-Ov', MINIMUM)).toBe('1');
  },
);

async function masterIn(lab, options = []) {
  const socket = `agentXSocket ${lab.dir}/agentx`;
  const lines = ['master agentx', socket, 'rwcommunity private', `trap2sink ${await lab.receiver()}`];
  const { address } = await lab.netSnmp('snmpd', lines, undefined, options);
  const snmp = async (tool, ...args) => (await lab.run(tool, '-v2c', '-cprivate', '-On', '-Oq', address, ...args)).out;
  return { snmp, lines: ['subagent yes', socket] };
}

test('while a hung dismand holds the subtrees, another notifies through the master, and registers when it can', async () => {
  const [old, lab] = [new Lab(), new Lab()];
  const { snmp, lines } = await masterIn(lab);
  await old.start(lines);
  await old.daemon.prints(/registered with/);
  process.kill(old.daemon.pid, 'SIGSTOP');
  const device = await lab.device();
  act(device, 0);
  await lab.start([
    ...lines,
    `target sw switches -c public 127.0.0.1:${device.port}`,
    'monitor -T switches -r 1 busy hrProcessorLoad > 1',
  ]);
  await lab.daemon.prints(/a dismand that hangs/);
  await until(() => lab.of('1.3.6.1.2.1.88.2.0.1').length);
  expect(lab.log).not.toMatch(/registered with/);
  await old.daemon.stop();
  await lab.daemon.prints(/registered with/);
  expect(await snmp('snmpset', MINIMUM, 'i', '77')).toMatch(/ 77/);
  expect(await lab.snmp('snmpget', '-Ov', MINIMUM)).toBe('77');
  expect(lab.log.match(/refuses to register|master is away/g)).toEqual(['refuses to register']);
});

test("the manual's option keeps snmpd from taking SETs while dismand is away", async () => {
  const [plain, lab] = [new Lab(), new Lab()];
  const option = readFileSync('docs/from-snmpd.md', 'utf8').match(/^snmpd (-I .*)$/m)[1];
  const [careless, careful] = [await masterIn(plain), await masterIn(lab, option.split(' '))];
  // The RowStatus of a trigger, an object, an event and a schedule.
  const rows = ['88.1.2.2.1.15.1.97.98', '88.1.3.1.1.5.1.97.1.98.1', '88.1.4.2.1.5.1.97.98', '63.1.2.1.20.1.97.1.98'];
  const create = ({ snmp }, row) => snmp('snmpset', `1.3.6.1.2.1.${row}`, 'i', '5');
  for (const row of rows) {
    expect(await create(careless, row)).toMatch(/ 5\n$/);
    expect(await create(careful, row)).toMatch(/notWritable/);
  }
  for (const mib of [63, 64, 80, 81, 82, 88, 90])
    expect(await careful.snmp('snmpwalk', `1.3.6.1.2.1.${mib}`)).toMatch(/No Such Object/);
  await lab.start(careful.lines);
  await lab.daemon.prints(/registered with/);
  for (const row of rows) expect(await create(careful, row)).toMatch(/ 5\n$/);
});
