import { expect, test } from 'vitest';
import { oid } from '../../src/snmp/oid.js';
import { Tag } from '../../src/snmp/value.js';
import { Lab, until } from '../support/lab.js';

test('a rule of the shipped readings surveys a device, follows a link and raises its alarm', async () => {
  const lab = new Lab();
  const device = await lab.device();
  device.values.set(oid('1.3.6.1.2.1.25.3.3.1.2.1'), { type: Tag.integer, value: 7 });
  device.values.set(oid('1.3.6.1.2.1.31.1.1.1.1.7'), { type: Tag.octetString, value: 'seven' });
  const rule = ['alarm busy', 'on sw1', 'every 1', 'of cpu', 'when value > 5', 'say {ifName[value]} at {value}'];
  await lab.start([`target sw1 lab -v 2c -c public 127.0.0.1:${device.port}`, ...rule]);
  await until(() => lab.daemon.output.includes('an alarm is raised'));
  expect(lab.daemon.output).toContain('seven at 7');
});
