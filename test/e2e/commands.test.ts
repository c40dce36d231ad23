import { expect, test } from 'vitest';
import { act } from '../../src/cli/demo/scene.js';
import { BIN, freePort, Lab } from '../support/lab.js';

const RULES = [
  'monitor -T sw -r 1 -o hrDeviceDescr -o sysUpTime "it\'s hot" hrProcessorLoad > 90',
  'expression -T sw -r 1 both "hrProcessorLoad + delta(hrProcessorLoad)"',
  'cron 0 2 -1 * * snmpEnableAuthenTraps = 1',
  'ping --type udp --port 9 p 127.0.0.1',
  'lookup l localhost',
];

async function running(lines = []) {
  const lab = new Lab();
  const device = await lab.device();
  act(device, 1);
  await lab.start([`target sw sw -c public 127.0.0.1:${device.port}`, ...lines]);
  const agent = ['-v2c', '-cprivate', `127.0.0.1:${lab.port}`];
  const apply = async (rules, ...options) =>
    (await lab.dismand('apply', lab.file('rules', rules), ...agent, ...options)).out;
  const stored = async () =>
    JSON.parse((await lab.dismand('export', '-', '--data-dir', 'data')).out.replace(/Exported.*/, '')).spaces.rows;
  return { lab, agent, apply, stored };
}

test('eval --rule gives a value for each instance, and names a mistake', async () => {
  const tried = async (...words) => (await new Lab().dismand('eval', '--rule', ...words)).out.trim();
  expect(await tried('rate(ifInOctets) * 8 / ifSpeed', 'ifInOctets=4294967286..90', 'ifSpeed=1000,0')).toBe(
    '0.8\nno value',
  );
  expect(await tried('ifOperStatus != up && target.site =~ "^l"', 'ifOperStatus=down', 'target.site=lyon')).toBe(
    'true',
  );
  expect(await tried('ifMtu > 80%')).toMatch(/^dismand: .*%/);
});

test.each([
  ['changes(ifOperStatus, 10m)', 'ifOperStatus=up..down..up', '2'],
  ['delta(hrStorageUsed, 1h)', 'hrStorageUsed=500..620', '120'],
  ['rebooted()', 'sysUpTime=90000..100', 'true'],
  ['ifName[ipAdEntIfIndex]', 'ipAdEntIfIndex=7 ifName.7=Te1', '"Te1"'],
  ['if(ifMtu > 2000, label)', 'ifMtu=1500,9000 ifName=a,b', 'no value\n"b"'],
  ['mteTriggerTest', 'mteTriggerTest=boolean,threshold', '"boolean,threshold"'],
  ['ifMtu + count(ifRcvAddressStatus)', 'ifMtu=10,20 ifRcvAddressStatus.1.1.5=1', '11\n20'],
])('eval --rule %s', async (expression, operands, expected) => {
  const { out } = await new Lab().dismand('eval', '--rule', expression, ...operands.split(' '));
  expect(out.trim()).toBe(expected);
});

test('apply creates, leaves alone, replaces and deletes, and status and listen show the alarm', async () => {
  const port = await freePort();
  const { lab, agent, apply, stored } = await running([`informsink 127.0.0.1:${port}`]);
  const listener = lab.spawn(process.execPath, [BIN, 'listen', `127.0.0.1:${port}`]);
  expect(await apply(RULES)).toMatch(/10 created/);
  expect(await apply(RULES)).toMatch(/0 created, 0 replaced, 0 removed, 10 unchanged/);
  await listener.prints(
    /trigger "it's hot" fired on sw.*is 93\n +mteTriggerFired \(inform.*hrDeviceDescr.1 = "Route processor"/s,
  );
  expect((await lab.dismand('status', ...agent)).out).toMatch(/ALARMS\n.*\n +major +it's hot +sw +.* 93 +\d\d? s\b/);
  expect(JSON.parse((await lab.dismand('status', '--json', ...agent)).out)).toMatchObject({
    alarms: [
      { rule: 'p', cause: 'ping' },
      { name: "it's hot", rule: "it's hot", value: '93', severity: 'major', silenced: false },
    ],
    targets: [{ name: 'sw', health: 'up' }],
    pings: [{ host: '127.0.0.1' }],
  });
  const edited = RULES.with(0, RULES[0].replace('-o sysUpTime', '--for 2')).with(
    1,
    'expression -T sw both hrProcessorLoad',
  );
  expect(await apply(edited)).toMatch(/2 replaced/);
  expect(Object.keys(await stored())).toHaveLength(8);
  await apply(edited, '--delete');
  expect(await stored()).toEqual({});
  lab.env.SNMP_OPTIONS = '-v2c -c private';
  await lab.run('sh', '-e', lab.file('commands', await apply(RULES, '--print')));
  expect(await apply(RULES)).toMatch(/10 unchanged/);
});

test('an apply that fails takes back what it did', async () => {
  const { lab, apply, stored } = await running();
  expect(await apply(RULES)).toMatch(/10 created/);
  await lab.snmp('snmpset', '1.3.6.1.2.1.88.1.1.1.0', 'i', '5');
  const before = await stored();
  expect(await apply(['expression -T sw both hrProcessorLoad', 'monitor -T sw -r 2 -o sysName new ifMtu 1 2'])).toMatch(
    /rules:2: .*inconsistentValue for mteTriggerFrequency; nothing was changed/,
  );
  expect(await stored()).toEqual(before);
});

test('plain rules apply to a real snmpd over SNMPv3, and fire there', async () => {
  const lab = new Lab();
  const snmpd = await lab.netSnmp('snmpd', [
    'createUser admin SHA-256 auth-secret AES priv-secret',
    'rwuser admin priv',
    'sysServices 72',
    `trap2sink ${await lab.receiver()} public`,
  ]);
  const apply = async (rule, ...options) =>
    (
      await lab.dismand(
        'apply',
        lab.file('rules', rule),
        ...'-v3 -u admin -a SHA-256 -A auth-secret -x AES -X priv-secret'.split(' '),
        snmpd.address,
        ...options,
      )
    ).out;
  const rule = 'monitor -r 1 -i sysServices.0 m sysServices > 7';
  expect(await apply(rule.replace('-r', '--for 2 -r'))).toMatch(/only dismand has it.*nothing was changed/);
  expect(await apply(rule)).toMatch(/3 created/);
  await expect.poll(() => lab.of('1.3.6.1.2.1.88.2.0.1')[0]?.values, { timeout: 20_000 }).toContain(72);
  expect(await apply(rule)).toMatch(/3 unchanged/);
  expect(await apply(rule, '--delete')).toMatch(/3 removed/);
});

test('SIGHUP reloads a good file, and survives a bad one', async () => {
  const { lab } = await running();
  for (const [line, said] of [
    ['sysName new', /is reloaded/],
    ['sysNmae x', /dismand.conf:2.*not reloaded/s],
  ]) {
    lab.file('dismand.conf', ['rwcommunity private', line]);
    lab.daemon.kill('SIGHUP');
    await lab.daemon.prints(said);
    expect(await lab.snmp('snmpget', '-Ov', '1.3.6.1.2.1.1.5.0')).toBe('"new"');
  }
  lab.file('dismand.conf', Buffer.alloc(0));
  lab.daemon.kill('SIGHUP');
  await lab.daemon.prints(/is empty.*not reloaded/s);
});

test('exit codes tell a bad file, wrong usage and a silent agent apart', async () => {
  const lab = new Lab();
  const bad = await lab.dismand('check', lab.file('bad', ['ping p 224.0.0.1', 'monitr']));
  expect(bad).toEqual({ code: 1, out: expect.stringMatching(/bad:1: the target.*\n.*bad:2: .*monitor/) });
  expect((await lab.dismand('check')).code).toBe(2);
  expect((await lab.dismand('status', '-cx', '-t0.1', '-r0', `127.0.0.1:${await freePort()}`)).code).toBe(3);
});

test('apply --print needs no agent and no credentials, but apply does', async () => {
  const { lab, apply } = await running();
  const printed = await lab.dismand('apply', '--print', lab.file('rules', RULES));
  expect(printed.code).toBe(0);
  Object.assign(lab.env, { SNMP_OPTIONS: '-v2c -c private', SNMP_AGENT: `127.0.0.1:${lab.port}` });
  await lab.run('sh', '-e', lab.file('commands', printed.out));
  expect(await apply(RULES)).toMatch(/10 unchanged/);
  expect(await lab.dismand('apply', 'rules')).toEqual({ code: 2, out: expect.stringMatching(/missing.*'agent'/) });
});
