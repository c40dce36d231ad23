import { readFileSync, statfsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Lab, until } from '../support/lab.js';

test('the host sets measure a real snmpd as the kernel does, and the sets that it lacks are no problem', async () => {
  const lab = new Lab();
  const { address } = await lab.netSnmp('snmpd', ['rocommunity public 127.0.0.1']);
  // snmpd needs a minute before it has a load for the cores, so a second one gives a fixed figure.
  const loaded = await lab.netSnmp('snmpd', [
    'rocommunity public 127.0.0.1',
    'override .1.3.6.1.2.1.25.3.3.1.2.1 integer 97',
  ]);
  await lab.start([
    `target host servers -v 2c -c public ${address}`,
    `target loaded cores -v 2c -c public ${loaded.address}`,
    'use -T servers -r 1 all',
    'alarm "cpu busy"',
    'on cores',
    ...['disk full', 'memory full'].flatMap((name) => [`alarm "${name}"`, 'when value >= 0']),
  ]);
  const status = async () => JSON.parse((await lab.dismand('status', '--json', '--config', 'dismand.conf')).out);
  const raised = () => lab.logged('an alarm is raised').map(({ rule }) => rule);
  await until(() => ['cpu busy', 'memory full', 'disk full'].every((rule) => raised().includes(rule)), 40_000);
  const { alarms } = await status();
  const of = (name) => alarms.filter(({ rule }) => rule === name);
  const percent = ({ text }) => Number(/([\d.]+)%/.exec(text)[1]);

  expect(of('cpu busy').map(percent)).toEqual([97]);
  const kilobytes = (name) => Number(new RegExp(`${name}: +(\\d+)`).exec(readFileSync('/proc/meminfo', 'utf8'))[1]);
  const used = 100 * (1 - kilobytes('MemAvailable') / kilobytes('MemTotal'));
  expect(Math.abs(percent(of('memory full')[0]) - used)).toBeLessThan(15);
  expect(of('disk full').length).toBeGreaterThan(0);
  for (const alarm of of('disk full')) {
    expect(alarm.label).toMatch(/^\/(?!proc\/|sys\/|dev\/shm$)/);
    const { blocks, bfree } = statfsSync(alarm.label);
    expect(Math.abs(percent(alarm) - 100 * (1 - bfree / blocks))).toBeLessThan(5);
  }
  expect(new Set(alarms.map(({ rule }) => rule)).size).toBe(3);

  const lacking = async () =>
    (await status()).rules.filter(({ name }) => /^(ups|bgp|ospf|sensor|too hot|fan)/.test(name));
  await expect
    .poll(lacking, { timeout: 20_000, interval: 1000 })
    .toMatchObject(Array(11).fill({ status: 'active', targets: 1, problem: '' }));
  // A round that a busy machine misses is the only failure that says nothing of a rule.
  const failures = lab.logged('a rule cannot be checked');
  expect(failures.filter(({ reason }) => reason !== 'sampleOverrun')).toEqual([]);
});
