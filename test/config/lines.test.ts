import { expect, test } from 'vitest';
import { check } from '../../src/cli/check.js';
import { DIRECTIVE_NAMES, draftConfig, parseConfig } from '../../src/config/load.js';
import { warnOfUnwatchedTargets } from '../../src/config/targets/target-warnings.js';
import { Lab } from '../support/lab.js';
import { Rig } from '../support/rig.js';

const parse = (...lines) => parseConfig(lines.join('\n'), 'f');
const rowsOf = async (text) => (await parse(text)).rows.map(({ where, ...row }) => row);
const target = (name, tags) => `target ${name} ${tags} -c x 127.0.0.1`;
const watching = (values, ...lines) => Rig.with([values], ['defaultTarget lab', ...lines]);
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test.each([
  ['monitor -r 5 --for 2 --remind=1m m IF-MIB::ifMtu > -1', 'monitor –r 5 —for 2 –remind=1m m IF‑MIB::ifMtu > −1'],
  ['target a b -v 2c -c "–x" 127.0.0.1', 'target a b –v 2c ‐c –x 127.0.0.1'],
  ['notificationEvent e linkUp -m -i sysName', 'notificationEvent e linkUp –m –i sysName'],
  ['monitor m ifMtu - - 1 2', 'monitor m ifMtu – – 1 2'],
  ['monitor -r 5 load ifMtu > 1', 'monitor \\ \r\n-r 5 \\\n  load ifMtu > 1'],
  ['monitor m ifMtu > 1', '# C:\\\nmonitor m ifMtu > 1 # D:\\'],
  ['sysName a\\\\b\nmonitor m ifMtu', 'sysName a\\\\b\n\nmonitor m\\\nifMtu'],
  ['monitor -I -r 5 m 1.3.9.1 > 1', 'monitor -i -r 5 m 1.3.9.1 > 1'],
  ['trap2sink 127.0.0.1 x', 'trap2sink -name n -tag t -s 127.0.0.1 127.0.0.1 x'],
])('%s may be pasted another way', async (plain, pasted) => {
  expect(await rowsOf(pasted)).toEqual(await rowsOf(plain));
});

// All spellings take the same ways through a directive, so only the first is tried in every place.
test.each([
  ['--pasword hush', 1],
  ['-Zhush', 7],
  ['--pass:hush', 11],
  ['–zzz=a=hush', 13],
])('the value of %s is not shown, wherever it stands', async (option, step) => {
  const tails = ['', 'e linkUp', '5 ifMtu = 1', 'a b -c x 127.0.0.1', 'a included .1'];
  const lines = DIRECTIVE_NAMES.flatMap((name) =>
    tails.flatMap((tail) =>
      [...tail.split(' '), ''].map((_, at, words) => [name, ...words.toSpliced(at, 0, option)].join(' ')),
    ),
  );
  const leaks = [];
  for (const line of lines.filter((one, at) => at % step === 0 && !/ -c [-–]/.test(one))) {
    const remarks = await parse(line).then(
      ({ warnings }) => warnings,
      ({ problems }) => problems,
    );
    leaks.push(...remarks.filter((remark) => remark.includes('hush')).map((remark) => `${line} → ${remark}`));
  }
  expect(leaks).toEqual([]);
});

test('a name may begin with a dash', async () => {
  expect((await parse('setEvent -off ifAdminStatus = 2', 'monitor -e -off m sysUpTime')).warnings).toEqual([]);
});

test('a backslash does not swallow the next directive', async () => {
  const { policy, warnings } = await parse('rocommunity a\\', 'rocommunity b');
  expect(policy.communities.map(({ community }) => community)).toEqual(['a\\', 'b']);
  expect(warnings).toEqual(matching(/f:1: .*backslash/));
});

test.each([
  ['monitor m ifMtu > 1 \\', /backslash/],
  ['target a b -c x sw–1', /column 19 .*dash/],
  ['monitor\u200b m ifMtu', /column 8 .*invisible/],
  ['monitor m ifMtu - -', /one threshold/],
  ['setEvent --pasword X', /"--pasword" is no option here/],
  ['webhook --tokn=x http://h', /unknown option "--tokn"; did you mean --token/],
  ['use https://u:hush@h/hush', /unknown set "https:..…@h.…"/],
  ['monitor -e _linkDwon m ifMtu', /did you mean _linkDown/],
  ['monitor m ifMtu > 1\nmonitor m ifMtu > 2', /already defined/],
  ['[snmp] disableSNMPv1 yes', /widen access/],
  ['iquerySecLevel noauth\niquerySecName u\nrwuser u priv', /widen access/],
])('%s is refused with its cause', async (text, cause) => {
  await expect(parse(text)).rejects.toThrow(cause);
});

test.each([
  'quit',
  'notificationFilter f .1.3 ff excluded',
  'deliverByNotifyFrequencyOid .1.3',
  '[snmp] tlsAlgorithms HIGH',
  '[snmp] disableSNMPv1 no',
  'iquerySecLevel auth\niquerySecName u\nrouser u',
  'rwuser -s tsm u',
  'group g ksm u',
  'access g "" tsm priv exact all all all',
  'agentAddress dtlsudp:10161,127.0.0.1:1161',
])('%s is skipped with a warning', async (text) => {
  const { warnings, policy } = await parse(text);
  expect(warnings).toEqual(matching(/^f:1: .*skipped/));
  expect(policy.grants.filter(({ views }) => views.write !== '')).toEqual([]);
});

test('tags that look alike and numeric tests of text are warned of', async () => {
  const { warnings } = await parse(
    target('a', 'Core'),
    target('b', 'core'),
    target('c', 'co\u200bre'),
    target('Edge', 'edge'),
    'monitor -T core text laLoad > 5',
    'monitor -T core change != ifDescr',
  );
  expect(warnings.sort()).toEqual(matching(/f:1: .*in case/, /f:3: .*u200b.*invisible/, /f:5: .*text.*laLoadInt/));
});

test('a target is watched by any rule that names it, and not by defaultTarget alone', async () => {
  const draft = await draftConfig(
    new Lab().file('conf', [
      ...['a', 'b', 'c', 'd', 'e'].map((name) => target(name, `${name}s`)),
      'monitor -T as m ifMtu > 1',
      'expression -T b x ifMtu',
      'setEvent s -T cs ifMtu = 1',
      'repeat -T d 60 ifMtu.1 = 1',
      'defaultTarget es',
    ]),
  );
  warnOfUnwatchedTargets(draft);
  expect(draft.config.warnings).toEqual(matching(/conf:5: no rule .* "e"/));
});

test.each(['', '\ufeff \r\n', '# nothing'])('check fails on the empty file %j', async (text) => {
  await expect(check(new Lab().file('conf', Buffer.from(text)))).rejects.toThrow(/is empty/);
});

test.each([
  ['- - 10 100', [0, 50, 250, 300, 301], ['Rising 200', 'Falling 1']],
  ['10 100 - -', [50, 500, 5], ['Rising 500', 'Falling 5']],
  ['- 90', [5, 90, 95, 89, 91], ['Rising 90', 'Rising 91']],
  ['10 -', [50, 10, 11, 9], ['Falling 10', 'Falling 9']],
])('the thresholds %s', async (limits, values, expected) => {
  const rig = await watching({}, `monitor -r 1 m ifSpeed ${limits}`);
  await rig.play('ifSpeed.1', values);
  expect(rig.fired).toEqual(expected);
});

test('long and shared names give monitors that can be told apart', async () => {
  const [stem, event] = ['the uplink of the third floor is very', 'e'.repeat(40)];
  const rig = await watching(
    { 'ifMtu.1': 9 },
    ...[`${stem} slow`, `${stem} busy`, `x${'é'.repeat(20)}`, 'm'].map((name) => `monitor "${name}" ifMtu > 1`),
    `monitor -e ${event} m ifMtu 1 2`,
    `notificationEvent ${event} mteTriggerRising`,
  );
  await rig.seconds(2);
  const names = rig
    .of('mteTrigger')
    .map((note) => note.mteHotTrigger)
    .sort();
  expect(names).toEqual(matching(/^m$/, /^m \(threshold\)$/, /^the uplink.*~/, /^the uplink.*~/, /^x(é|Ã©){15}$/));
  expect(Object.values(await rig.walk('mteTriggerComment'))).toContain(`${stem} slow`);
});

test('built-in events need no line', async () => {
  const rig = await watching({}, 'monitor -r 1 -e _linkDown --clear _linkUp m ifOperStatus == down');
  rig.names.ifIndex = '1.3.6.1.2.1.2.2.1.1';
  rig.device.put({ 'ifIndex.1': 1, 'ifAdminStatus.1': 1 });
  await rig.play('ifOperStatus.1', [1, 2, 1]);
  expect(rig.of('link').map(({ name }) => name)).toEqual(['linkDown', 'linkUp']);
  expect(rig.of('linkDown')[0].names.slice(0, 3)).toEqual(['ifIndex.1', 'ifAdminStatus.1', 'ifOperStatus.1']);
});

test.each([
  [[]],
  [['notificationEvent linkDownTrap warmStart', 'monitor "Generate linkDown" ifMtu > 1', 'monitor linkDown ifMtu > 1']],
])('linkUpDownNotifications tells of changes only, beside %j', async (lines) => {
  const rig = await watching({ 'ifOperStatus.1': 1, 'ifOperStatus.2': 2 }, 'linkUpDownNotifications yes', ...lines);
  await rig.seconds(65);
  expect(rig.of('link')).toEqual([]);
  rig.device.put({ 'ifOperStatus.1': 2, 'ifOperStatus.2': 1 });
  await rig.seconds(60);
  expect(
    rig
      .of('link')
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['linkDown', 'linkUp']);
});
