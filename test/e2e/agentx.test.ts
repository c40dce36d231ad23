import { chmodSync } from 'node:fs';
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
    await expect
      .poll(() => lab.snmp('snmpget', '-Ov', '1.3.6.1.4.1.8072.9999.9999.2981.1.5.1.0'), { timeout: 20_000 })
      .toBe('1');
    await lab.netSnmp('snmpd', lines, snmpd.address);
    await until(() => lab.of('1.3.6.1.2.1.88.2.0.2').length);
    expect(await lab.snmp('snmpget', '-Ov', MINIMUM)).toBe('1');
    expect(await lab.daemon.stop('SIGTERM')).toBe(0);
    await lab.start();
    expect(await lab.snmp('snmpget', '-Ov', MINIMUM)).toBe('1');
  },
);
