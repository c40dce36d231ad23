import { expect, test } from 'vitest';
import { act, DEMO_ROWS, HR_PROCESSOR_LOAD } from '../../src/cli/demo/scene.js';
import { mteEventTable, mteTriggerTable } from '../../src/mibs/event/tables.js';
import { schedTable } from '../../src/mibs/schedule/tables.js';
import { child } from '../../src/snmp/oid.js';
import { rowRequest } from '../../src/tables/row-request.js';
import { freePort, Lab, until } from '../support/lab.js';

const MTE_NOTIFICATIONS = '1.3.6.1.2.1.88.2.0';
const [BUSY, CALM] = [1, 3];

async function sampledAgain(device) {
  const before = device.requests;
  await until(() => device.requests >= before + 3);
}

test('kill -9 loses no inform and repeats no standing alarm', async () => {
  const lab = new Lab();
  const [device, port] = [await lab.device('::1'), await freePort()];
  act(device, BUSY);
  await lab.start([`target sw switches -c public udp6:[::1]:${device.port}`, `informsink -t 0.2 127.0.0.1:${port}`]);
  await lab.create(...DEMO_ROWS);
  await lab.outboxHolds(2);
  await lab.daemon.stop();
  await lab.start();
  await lab.receiver(port);
  await sampledAgain(device);
  act(device, CALM);
  await until(() => lab.of(`${MTE_NOTIFICATIONS}.3`).length);
  expect(lab.of(MTE_NOTIFICATIONS).map(({ values }) => values.slice(4))).toEqual([
    [93, 'Route processor'],
    [12, 'Route processor'],
  ]);
});

test('a SET action reaches the device', async () => {
  const lab = new Lab();
  const device = await lab.device();
  act(device, BUSY);
  await lab.start([`target sw switches -v1 -c public 127.0.0.1:${device.port}`]);
  await lab.create(
    rowRequest(mteEventTable, ['', 'e'], {
      mteEventActions: ['set'],
      mteEventEnabled: true,
      mteEventSetObject: HR_PROCESSOR_LOAD,
      mteEventSetObjectWildcard: true,
      mteEventSetValue: 7,
      mteEventSetTargetTag: 'sw',
    }),
    rowRequest(mteTriggerTable, ['', 't'], {
      mteTriggerValueID: HR_PROCESSOR_LOAD,
      mteTriggerValueIDWildcard: true,
      mteTriggerTargetTag: 'sw',
      mteTriggerFrequency: 1,
      mteTriggerEnabled: true,
      mteTriggerBooleanComparison: 'greater',
      mteTriggerBooleanValue: 90,
      mteTriggerBooleanEvent: 'e',
    }),
  );
  await expect
    .poll(() => [1, 2].map((row) => device.values.get(child(HR_PROCESSOR_LOAD, row)).value), { timeout: 20_000 })
    .toEqual([7, 40]);
});

test('a schedule writes to a device through its context', async () => {
  const lab = new Lab();
  const device = await lab.device();
  act(device, BUSY);
  await lab.start([`target sw switches -c public 127.0.0.1:${device.port}`]);
  const schedVariable = child(HR_PROCESSOR_LOAD, 1);
  await lab.create(
    rowRequest(schedTable, ['', 's'], {
      schedInterval: 1,
      schedContextName: 'sw',
      schedVariable,
      schedValue: 3,
      schedAdminStatus: 'enabled',
    }),
  );
  await expect.poll(() => device.values.get(schedVariable).value, { timeout: 20_000 }).toBe(3);
});
