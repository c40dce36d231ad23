import { expect, test } from 'vitest';
import { Lab } from '../support/lab.js';
import { implied, sized } from '../support/rig.js';

async function running(lines = []) {
  const lab = await new Lab().start(lines);
  const agent = ['-v2c', '-c', 'private', `127.0.0.1:${lab.port}`];
  const apply = async (file, rules, ...options) =>
    (await lab.dismand('apply', lab.file(file, rules), ...agent, ...options)).out;
  const schedules = async () =>
    [...(await lab.snmp('snmpwalk', '1.3.6.1.2.1.63.1.2.1.3')).matchAll(/"(.*) \[file/g)]
      .map(([, line]) => line)
      .sort();
  return { lab, agent, apply, schedules };
}

test("an edited schedule replaces its own row, and not another file's", async () => {
  const { apply, schedules } = await running();
  const [morning, evening] = ['-T sw 0 6 * * * ifAdminStatus.1 = 1', '-T sw 0 22 * * * ifAdminStatus.1 = 2'];
  await apply('other', [`cron ${morning}`]);
  await apply('rules', [`cron ${evening}`, 'repeat -T sw 1h ifAdminStatus.2 = 1']);
  const edited = ['-T sw 0 23 * * * ifAdminStatus.1 = 2', '-T sw2 2h ifAdminStatus.3 = 2'];
  await apply('rules', [`cron ${edited[0]}`, `repeat ${edited[1]}`]);
  expect(await schedules()).toEqual([morning, ...edited].sort());
  const copy = edited[0].replace('= 2', '= 3');
  await apply('copy', [`cron ${copy}`]);
  expect(await apply('rules', ['ping far 127.0.0.1'])).toContain(`"${edited[1]}" is not in the file`);
  expect(await schedules()).toEqual([morning, copy, edited[1]].sort());
  expect(await apply('moved', [`cron ${morning}`])).toMatch(/1 unchanged/);
  await apply('moved', [`cron ${evening}`]);
  await apply('rules', ['ping far 127.0.0.1'], '--delete');
  expect(await schedules()).toEqual([evening, copy].sort());
});

test('apply removes a payload that its line has lost, and sees an OID that gains a zero', async () => {
  const { apply } = await running();
  await apply('rules', ['monitor -o sysName -I m .1.3.6.1.4.1.9.1 > 1']);
  expect(await apply('rules', ['monitor -I m .1.3.6.1.4.1.9.1 > 1'])).toMatch(/1 replaced, 1 removed/);
  expect(await apply('rules', ['monitor -I m .1.3.6.1.4.1.9.1.0 > 1'])).toMatch(/1 replaced/);
});

test('status shows an event that was switched off before a crash', async () => {
  const { lab, agent } = await running(['notificationEvent down linkDown']);
  await lab.snmp('snmpset', `1.3.6.1.2.1.88.1.4.2.1.4.${sized('snmpd.conf')}.${implied('down')}`, 'i', '2');
  await lab.daemon.stop();
  await lab.start();
  expect((await lab.dismand('status', ...agent)).out).toMatch(/snmpd.conf +down +active +false +switched off/);
  expect(lab.log).toMatch(/dismand.conf:3: this line was switched off/);
});
