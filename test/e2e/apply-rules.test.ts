import { expect, test } from 'vitest';
import { Lab, until } from '../support/lab.js';

const RULE_TEXT = '1.3.6.1.4.1.8072.9999.9999.2981.1.11.1.1.4';
const RAISED = '1.3.6.1.4.1.8072.9999.9999.2981.0.1';
const block = (limit) => [
  'alarm "has run"',
  '  every 1',
  `  when sysUpTime > ${limit}`,
  `  say it's "up" #1 in Zürich`,
];

async function started(lines = []) {
  const lab = new Lab();
  await lab.start([`trap2sink ${await lab.receiver()} public`, ...lines]);
  const agent = ['-v2c', '-cprivate', `127.0.0.1:${lab.port}`];
  return {
    lab,
    apply: (rules, ...options) => lab.dismand('apply', ...options, lab.file('rules.conf', rules), ...agent),
    status: async (...options) => (await lab.dismand('status', ...options, ...agent)).out,
  };
}

test('apply makes a rule, edits it in place and deletes it, and status shows it', async () => {
  const { lab, apply, status } = await started(['alarm absent', 'every 1', 'when ifMtu > 1']);
  expect((await apply(block(0))).out).toContain('1 created');
  await until(() => lab.of(RAISED).length > 0);
  const before = JSON.parse(await status('--json'));
  expect(before.alarms).toMatchObject([{ rule: 'has run', text: `it's "up" #1 in Zürich` }]);
  expect(before.rules.find(({ name }) => name === 'has run')).toMatchObject({
    status: 'active',
    seconds: 1,
    targets: 1,
    instances: 1,
    emptyTargets: 0,
    problem: '',
  });

  expect((await apply(block(0))).out).toContain('1 unchanged');
  expect((await apply(block(1))).out).toContain('1 replaced');
  expect(await status()).toMatch(/^RULES\n.*absent.*1 of 1.*finds no object to watch on any target/ms);
  expect(JSON.parse(await status('--json')).alarms).toMatchObject([{ id: before.alarms[0].id }]);
  expect(lab.of(RAISED)).toHaveLength(1);

  expect((await apply(block(1), '--delete')).out).toContain('1 removed');
  expect(JSON.parse(await status('--json')).rules).toMatchObject([{ name: 'absent' }]);
});

test("a printed rule works, and a refused one shows the agent's reason and changes nothing", async () => {
  const { lab, apply } = await started();
  const script = lab.file('rules.sh', `SNMP_OPTIONS="-v2c -cprivate"\n${(await apply(block(0), '--print')).out}`);
  expect((await lab.run('sh', '-e', script)).code).toBe(0);
  expect((await apply(block(0))).out).toContain('1 unchanged');

  const texts = await lab.snmp('snmpwalk', RULE_TEXT);
  lab.file('ACME.txt', [
    'ACME-MIB DEFINITIONS ::= BEGIN',
    'IMPORTS OBJECT-TYPE, Integer32, enterprises FROM SNMPv2-SMI;',
    'acmeHeat OBJECT-TYPE SYNTAX Integer32 MAX-ACCESS read-only STATUS current DESCRIPTION "" ::= { enterprises 32473 1 }',
    'END',
  ]);
  const { code, out } = await apply([...block(5), 'mibfile ACME.txt', 'alarm hot', 'when acmeHeat > 40']);
  expect(code).toBe(1);
  expect(out).toMatch(/rules.conf:6: .*wrongValue for dismandRuleText \(line 1: .*acmeHeat.*nothing was changed/);
  expect(await lab.snmp('snmpwalk', RULE_TEXT)).toBe(texts);
});
