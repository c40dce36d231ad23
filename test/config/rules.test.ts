import { mkdirSync, readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { DIRECTIVE_NAMES, loadConfig, parseConfig } from '../../src/config/load.js';
import { Lab } from '../support/lab.js';
import { CREATE_AND_GO, implied, Rig, sized } from '../support/rig.js';

const rowsOf = async (text) => (await parseConfig(text, 'f')).rows.map(({ where, ...row }) => row);
const names = (rig) => rig.received.slice(1).map(({ name }) => name);

test.each([
  ['monitor -r 60 -o ifDescr m ifMtu != 0', 'MONITOR "m" .1.3.6.1.2.1.2.2.1.4!=0 -r1m -o IF-MIB::ifDescr # x'],
  ['monitor -I m ifOperStatus.3 == 2', 'monitor m interfaces.ifTable.ifEntry.ifOperStatus.3 == down'],
  ['monitor m != ifMtu', 'monitor m !=ifMtu'],
  ['monitor m ifMtu -5 -1', 'monitor -t m RFC1213-MIB::ifMtu  -5  -0001'],
  ['monitor -I m schedValue.1.97.3.98.32.99 < -1', 'monitor m schedValue."a"."b c" <-1'],
  ['setEvent e sysServices.0 = 1', 'setEvent e sysServices=1'],
  ['notificationEvent e linkDown ifIndex ifAdminStatus -o ifOperStatus', 'notificationEvent e IF-MIB::linkDown -m'],
  ['expression e "delta(ifInOctets)/2"', 'expression -r 60 -t unsigned32 e delta(1.3.6.1.2.1.2.2.1.10)/2'],
])('%s may also be typed another way', async (plain, other) => {
  expect(await rowsOf(other)).toEqual(await rowsOf(plain));
});

test('each mistake is named once, with the nearest right word', async () => {
  const cases = [
    ['monitor a ifSpede > 5', /did you mean ifSpeed/],
    ['monitor --fro 3 b ifMtu > 5', /did you mean --for/],
    ['monitor -e shtu c ifMtu > 5', /did you mean shut/],
    ['setEvent shut ifAdminStatus = dwon', /did you mean down/],
    ['monitor d ifMtu => 5', /unknown operator/],
    ['monitor e ifMtu 80 20', /lower threshold/],
    ['expression f "summ(ifMtu)"', /did you mean sum/],
    ['expression g "(ifMtu"', /unmatchedParenthesis/],
    ['cron 61 * * * * sysServices.0 = 1', /the minute/],
    ['authuser read bob', /widen access/],
    ['rocommunity $' + '{DISMAND_TEST_UNSET}', /is not set/],
  ];
  const { problems } = await parseConfig([...cases.map(([line]) => line), 'monitor h f > 1'].join('\n'), 'f').catch(
    (error) => error,
  );
  expect(problems).toEqual(
    cases.map(([, cause], at) => expect.stringMatching(new RegExp(`^f:${at + 1}: .*${cause.source}`))),
  );
});

test('an snmpd.conf loads with its includes and secrets, and one warning for each line that does nothing', async () => {
  const lab = new Lab();
  mkdirSync(`${lab.dir}/conf.d`);
  vi.stubEnv('DISMAND_TEST', 'from-env');
  lab.file('conf.d/secret', 'from-file\n');
  lab.file('conf.d/a.conf', `rocommunity $\{file:secret}\nrocommunity $\{DISMAND_TEST}`);
  const main = lab.file('main', [
    'disk / 10%',
    'extend x /bin/echo "',
    'defaultMonitors yes',
    'includeDir conf.d',
    'view v included system',
  ]);
  const { warnings, policy } = await loadConfig(main);
  expect(warnings).toEqual(
    [/main:1: disk/, /main:2: extend/, /main:3: .*defaultTarget/].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(policy.communities.map(({ community }) => community)).toEqual(['from-file', 'from-env']);
  lab.file('conf.d/b.conf', 'includeFile ../main');
  await expect(loadConfig(main)).rejects.toThrow(/b.conf:1: .*includes itself/);
});

test('vendors’ modules give the names that can be resolved, in any order, with one warning', async () => {
  const lab = new Lab();
  mkdirSync(`${lab.dir}/mibs`);
  const module = (name, imports, body) =>
    lab.file(
      `mibs/${name}`,
      `${name} DEFINITIONS ::= BEGIN\nIMPORTS OBJECT-TYPE FROM SNMPv2-SMI ${imports};\n${body}\nEND\n`,
    );
  const scalar = (name, parent) =>
    `${name} OBJECT-TYPE\n SYNTAX INTEGER { ok(1), hot(2) }\n MAX-ACCESS read-only\n STATUS current\n DESCRIPTION "x"\n ::= { ${parent} 1 }\n`;
  module('A-MIB', 'acme FROM Z-MIB lost FROM GONE-MIB', scalar('acmeState', 'acme') + scalar('acmeLost', 'lost'));
  module('Z-MIB', 'enterprises FROM SNMPv2-SMI', 'acme OBJECT IDENTIFIER ::= { enterprises 32473 }');
  const { rows, warnings } = await loadConfig(
    lab.file('conf', ['target t t -c x 127.0.0.1', 'monitor -T t m A-MIB::acmeState == hot', 'mibdirs +mibs']),
  );
  expect(warnings).toEqual([expect.stringMatching(/no OID is found for 1 name of A-MIB/)]);
  expect(rows.at(-1).bindings).toEqual((await rowsOf('monitor -T t m 1.3.6.1.4.1.32473.1 == 2')).at(-1).bindings);
});

test('the manual has every directive', () => {
  const page = readFileSync('docs/configuration.md', 'utf8');
  expect(DIRECTIVE_NAMES.filter((name) => !page.includes(`\`${name}`))).toEqual([]);
});

describe('alarms', () => {
  const watching = (...lines) => Rig.with([{}], ['defaultTarget lab', ...lines, 'notificationEvent well linkUp']);

  test('a threshold holds down, reminds, stands across a restart, and clears only after an alarm', async () => {
    const rig = await watching('monitor -r 1 --for 2 --remind 3 --clear well m ifSpeed 20 80');
    await rig.play('ifSpeed.1', [10, 90, 10, 91, 92, 50, 51]);
    await rig.start();
    expect([await rig.walk('dismandAlarmObject'), await rig.walk('dismandAlarmValue')].map(Object.values)).toEqual([
      ['ifSpeed.1'],
      ['92'],
    ]);
    await rig.play('ifSpeed.1', [52, 10, 10, 10, 10]);
    expect([rig.fired, rig.of('linkUp').length, await rig.walk('dismandAlarmObject')]).toEqual([
      ['Rising 92', 'Rising 52'],
      1,
      {},
    ]);
  });

  test.each([
    ['-S m ifMtu > 0', [1, 0, 1, null, 0], ['mteTriggerFired', 'linkUp']],
    ['--for 2 m ! ifMtu', [1, null, 1, null, null, null, 1], ['mteTriggerFired', 'linkUp']],
    ['--for 2 m ifMtu', [1, null, 1, 1, 1, null], ['mteTriggerFired', 'linkUp']],
    ['-S m ifMtu 2 8', [9, 1, 9], ['mteTriggerRising']],
  ])('monitor %s', async (rest, values, expected) => {
    const rig = await watching(`monitor -r 1 --clear well ${rest}`);
    await rig.play('ifMtu.1', values);
    expect(names(rig)).toEqual(expected);
  });

  test('a monitor on an expression passes over the targets outside its fleet', async () => {
    const lines = ['expression -T dev1 -r 1 e ifMtu.1', 'monitor high e > 5', 'monitor gone ! e'];
    const rig = await Rig.with([{ 'ifMtu.1': 9 }, { 'ifMtu.1': 9 }], lines);
    await rig.seconds(4);
    expect([rig.fired, await rig.get('mteTriggerFailures.0')]).toEqual([['Fired 9'], 0]);
  });

  test('a monitor sees the value of its expression in the round that computes it', async () => {
    const rig = await Rig.with([{ 'ifMtu.1': 1 }], ['expression -T lab -r 60 e ifMtu', 'monitor high e > 5']);
    rig.device.delayMs = 200;
    await rig.seconds(30);
    rig.device.put({ 'ifMtu.1': 9 });
    await rig.seconds(31);
    expect(rig.fired).toEqual(['Fired 9']);
  });

  test('the rounds of a large fleet begin on a coarse grid', async () => {
    const rig = await Rig.with(Array(200).fill({ 'ifMtu.1': 1 }));
    await rig.core.reload(await rig.configFrom(['monitor -T lab -r 60 m ifMtu > 5']));
    await rig.seconds(3);
    const starts = new Set(Object.values(rig.devices).map(({ tasks }) => tasks[0].time));
    expect([...starts].sort()).toEqual([1500, 2000, 2500, 3000]);
  });

  test('a dead device is down, is given as the problem, and is not reminded of', async () => {
    const rig = await watching('unreachableAlarms no', 'monitor -r 1 --remind 1 m ifHCInOctets > 18446744073709551614');
    await rig.play('ifHCInOctets.1', [2n ** 64n - 2n, 2n ** 64n - 1n]);
    rig.device.silent = true;
    await rig.seconds(3);
    expect([names(rig), await rig.walk('dismandHealthStatus')]).toEqual([
      ['mteTriggerFired'],
      { [implied('dev1')]: 3 },
    ]);
    expect(Object.values(await rig.walk('dismandTriggerProblem'))).toEqual(['noResponse on dev1']);
  });

  test.each([
    ['no', ['ifSpeed.1', 'ifDescr.1']],
    ['yes', ['ifDescr.1', 'ifSpeed.1']],
  ])('strictDisman %s, with one name for two actions', async (strict, order) => {
    const rig = await Rig.with(
      [{ 'ifMtu.1': 1, 'ifDescr.1': 'x', 'ifSpeed.1': 1 }],
      [
        `strictDisman ${strict}`,
        'monitor -T lab -o ifDescr -e e m ifMtu',
        'notificationEvent e linkUp ifSpeed',
        'setEvent e ifMtu = 5',
      ],
    );
    await rig.seconds(1);
    expect([rig.of('linkUp')[0].names.slice(0, -2), rig.device.written]).toEqual([order, [['ifMtu.1', 5]]]);
  });
});

test('a reload keeps what is unchanged, brings back a hidden row, and is refused whole', async () => {
  const [kept, edited] = ['kept', 'edited'].map((name) => `monitor -T lab -r 1 ${name} ifMtu > 5`);
  const rig = await Rig.with([{ 'ifMtu.1': 9 }], [kept]);
  const index = `${sized('snmpd.conf')}.${implied('edited')}`;
  await rig.set(index, { mteTriggerComment: 'stored', mteTriggerEntryStatus: CREATE_AND_GO });
  const reload = async (...lines) => rig.core.reload(await rig.configFrom(lines)).then(() => rig.seconds(2));
  await reload('# moved', edited, kept, 'sysName fixed');
  await expect(reload('ping --port 1 p 127.0.0.1')).rejects.toThrow(/:\d+: ICMP has no ports/);
  expect(await rig.get(`mteTriggerComment.${index}`)).toBe('');
  await reload(kept);
  await rig.set('0', { sysName: 'free again' });
  expect([
    rig
      .of('mteTrigger')
      .map((note) => note.mteHotTrigger)
      .sort(),
    await rig.get(`mteTriggerComment.${index}`),
  ]).toEqual([['edited', 'kept'], 'stored']);
});
