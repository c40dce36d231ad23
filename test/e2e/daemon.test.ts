import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MTE_TRIGGER_FIRED } from '../../src/mibs/event/notifications.js';
import { mteEventTable, mteTriggerTable } from '../../src/mibs/event/tables.js';
import { oid } from '../../src/snmp/oid.js';
import { rowRequest } from '../../src/tables/row-request.js';
import { BIN, freePort, Lab } from '../support/lab.js';

test('the walk-through takes an alarm from snmpset through snmpd to snmptrapd', async () => {
  const lab = new Lab();
  // What Debian gives an ordinary user.
  lab.env.PATH = '/usr/local/bin:/usr/bin:/bin';
  const page = await lab.follow('docs/walkthrough.md', [1161, 1162, 1163]);
  await page.prints(/The page has ended/);
  await page.prints(/88\.2\.0\.2\t.*INTEGER: 95.*88\.2\.0\.3\t.*INTEGER: 10/s);
});

test('the demo shows its rule’s alarm, its trigger’s notifications and an acknowledged supply, and stops on SIGINT', async () => {
  const demo = new Lab().spawn(process.execPath, [BIN, 'demo']);
  await demo.prints(/snmpwalk.*mteTriggerRising.*Route processor.*mteTriggerFalling/s);
  await demo.prints(/dismandAlarmRaised.*Gi0\/1 \(uplink core1\) is down/);
  await demo.prints(
    /cefcPowerStatusChange.*dismandAlarmRaised[^\n]*core1[^\n]*Power Supply B.*1 alarm is acknowledged/s,
  );
  expect(await demo.stop('SIGINT')).toBe(0);
});

test('two demos run side by side, and leave nothing behind when their terminal closes', async () => {
  const lab = new Lab();
  const demos = [1, 2].map(() => lab.spawn(process.execPath, [BIN, 'demo'], { TMPDIR: lab.dir }));
  const folders = () => readdirSync(lab.dir).filter((name) => name.startsWith('dismand-demo-'));
  for (const demo of demos) await demo.prints(/mteTriggerRising/);
  expect(folders()).toHaveLength(2);
  for (const demo of demos) expect(await demo.stop('SIGHUP')).toBe(0);
  expect(folders()).toEqual([]);
});

test('an alarm from snmpd reaches snmptrapd as a v1 trap, a v2c trap and an inform', async () => {
  const lab = new Lab();
  const snmpd = await lab.netSnmp('snmpd', ['rocommunity public 127.0.0.1', 'sysServices 72']);
  const formats = ['format1 v1 %N %q %v\\n', 'format2 %P %v\\n'];
  const trapd = await lab.netSnmp('snmptrapd', ['authCommunity log public', ...formats]);
  const sinks = ['trapsink', 'trap2sink', 'informsink'].map((sink) => `${sink} ${trapd.address} public`);
  await lab.start([`target host hosts -c public ${snmpd.address}`, ...sinks]);
  await lab.create(
    rowRequest(mteEventTable, ['', 'e'], {
      mteEventActions: ['notification'],
      mteEventEnabled: true,
      mteEventNotification: MTE_TRIGGER_FIRED,
    }),
    rowRequest(mteTriggerTable, ['', 't'], {
      mteTriggerValueID: oid('1.3.6.1.2.1.1.7.0'),
      mteTriggerTargetTag: 'hosts',
      mteTriggerFrequency: 1,
      mteTriggerEnabled: true,
      mteTriggerBooleanEvent: 'e',
    }),
  );
  await trapd.prints(/^v1 \S*88\.2 \.1 .*INTEGER: 72/m);
  await trapd.prints(/^TRAP2.*88\.2\.0\.1\t.*INTEGER: 72/m);
  await trapd.prints(/^INFORM.*88\.2\.0\.1\t.*INTEGER: 72/m);
});

test('snmptrapd gets coldStart as a v1 trap, a v2c trap and an inform', async () => {
  const lab = new Lab();
  const trapd = await lab.netSnmp('snmptrapd', ['authCommunity log public', 'format1 v1 %w\\n', 'format2 %P\\n']);
  await lab.start(['trapsink', 'trap2sink', 'informsink'].map((sink) => `${sink} ${trapd.address} public`));
  await Promise.all([/^v1 0$/m, /^TRAP2/m, /^INFORM/m].map(trapd.prints));
  await lab.outboxHolds(0);
  expect(await lab.daemon.stop('SIGTERM')).toBe(0);
});

test('the agent answers over IPv6', async () => {
  const lab = new Lab();
  const address = `udp6:[::1]:${await freePort()}`;
  await lab.start([`agentAddress ${address}`, 'rocommunity6 six ::1', 'sysName hub']);
  expect((await lab.run('snmpget', '-v1', '-csix', '-Oqv', address, '1.3.6.1.2.1.1.5.0')).out).toBe('"hub"\n');
});

test('a start that cannot work gets one line and a non-zero exit', async () => {
  const lab = await new Lab().start();
  const free = lab.file('free.conf', `agentAddress 127.0.0.1:${await freePort()}`);
  for (const [config, dir, cause] of [
    ['dismand.conf', 'other', 'port is already in use'],
    [free, 'data', 'in use by another dismand'],
    [free, 'free.conf/below', 'not a folder'],
    [free, '/proc/dismand', 'cannot be created'],
    ['none.conf', 'other', 'no such file'],
  ]) {
    const { code, out } = await lab.dismand('run', '--config', config, '--data-dir', dir);
    expect([code, out]).toEqual([1, expect.stringMatching(new RegExp(`^dismand: [^\n]*${cause}\n$`))]);
  }
});
