import { expect, test } from 'vitest';
import { readingsLeftBehind } from '../../src/cli/apply/local-readings.js';
import { ruleRows } from '../../src/cli/apply/rule-rows.js';
import { parseConfig } from '../../src/config/load.js';
import { NO_DEVICE } from '../../src/config/readings/site-readings.js';
import { trialConfig } from '../../src/daemon/trial/trial-config.js';

const TARGETS = ['target a core -c x 127.0.0.1', 'target b edge -c x 127.0.0.2'];
const read = (...lines) => parseConfig([...lines, ...TARGETS].join('\n'), 'site.conf');
const textsOf = ({ rows }) =>
  rows
    .filter(({ table }) => table === 'dismandRuleTable')
    .map(({ bindings }) => bindings.map(({ value }) => value).find((value) => /^when /m.test(String(value))));
const RULE = ['alarm big', 'on core', 'of size', 'when value > 5'];
const SIZE = ['reading size', 'value ifMtu'];

test('blocks may stand below their rule, and go into a trial on recordings', async () => {
  const config = await read(...RULE, ...SIZE, 'READING size "of disks"', 'Value hrStorageSize # units');
  expect(config.warnings).toEqual([]);
  const blocks = [
    { name: 'size', title: '', text: 'value ifMtu' },
    { name: 'size', title: 'of disks', text: 'value hrStorageSize' },
  ];
  expect(trialConfig(config, await read()).readings.familiesOf('size')).toEqual([{ id: 'config', blocks }]);
});

test.each([
  [['reading'], /:1: the name is missing/],
  [['reading "a b"', 'value ifMtu'], /:1: the name of a reading is one word/],
  [['reading size a b'], /:1: put a title with blanks in quotes/],
  [['reading size'], /:1: the reading names no object/],
  [['reading size', '# why', 'value ifMtuu', ...RULE], /^[^\n]*:3: .*did you mean ifMtu\?$/],
  [['reading size', 'valeu ifMtu'], /^[^\n]*:2: .*did you mean value\?$/],
  [[...SIZE, 'when value > 1'], /:3: when belongs in an alarm/],
  [[...SIZE, ...RULE, 'device 1 == 1'], /:7: device belongs in a reading/],
  [['device 1 == 1'], /:1: device is a clause, and belongs below a reading line/],
  [['reading size x', 'value ifMtu', 'reading size x', 'value ifMtu'], /:3: another block of size has the title/],
  [Array(257).fill(SIZE).flat(), /:513: .* 256 reading blocks at most/],
  [[...SIZE, `label "${'x'.repeat(4096)}"`], /:1: the reading size is longer than 4096 bytes/],
  [['reading cpus off'], /:1: .*did you mean cpu\? The choices are .*memory/],
  [['reading cpu off nobody'], /:1: no shipped cpu reading is in "nobody"; .*choices are standard/],
  [['reading cpu off', 'value ifMtu'], /:2: off takes no clauses/],
  [['alarm x', 'let a ifMtu', 'let a ifSpeed', 'when a > 1'], /:3: .*"let a" already, at site.conf:2/],
])('mistake %# is told at its line', (lines, problem) => expect(read(...lines)).rejects.toThrow(problem));

test.each([
  [[...SIZE], /:1: no rule in this file uses the reading "size"/],
  [[...SIZE, 'where target.rak == "1"', ...RULE], /:3: no target has the label "rak"/],
  [[...SIZE, ...RULE, 'except target.rak == "1"'], /:7: no target has the label "rak"/],
  [[...SIZE, 'alarm big', 'of size', 'when value > 5'], /:3: dismand itself has no size reading/],
  [['use -T core sensors', 'reading temperature off'], /:2: no block of the reading temperature is left on/],
])('%j gets one warning', async (lines, warning) =>
  expect((await read(...lines)).warnings).toEqual([expect.stringMatching(warning)]),
);

test('off takes the shipped blocks of a family from every device, in this config alone', async () => {
  const on = ({ readings }) => readings.familiesOf('cpu').flatMap(({ id, device }) => (device === NO_DEVICE ? [] : id));
  const own = ['use -T core cpu', 'reading cpu', 'value ifMtu'];
  expect(on(await read(...own, 'reading cpu off'))).toEqual(['config']);
  const [without, all] = [on(await read(...own, 'reading cpu OFF Standard')), on(await read(...own))];
  expect(['standard', ...without]).toEqual(all);
});

test('a later block adds each except, replaces a let, and has its new lets above their users', async () => {
  const first = ['alarm x', 'on core', 'let most 5', 'except ifMtu == 1', 'when ifMtu > most'];
  const config = await read(...first, 'alarm x', 'let base 3', 'let most base * 2', 'except ifMtu == 1 + base');
  expect(config.warnings).toEqual([]);
  expect(textsOf(config)).toEqual([
    'let base 3\nlet most base * 2\nexcept ifMtu == 1\nwhen ifMtu > most\nexcept ifMtu == 1 + base',
  ]);
});

test('shipped lets that lose their users are no warning', async () => {
  const config = await read(
    'use -T core interfaces',
    'alarm "port errors"',
    'where ifMtu > 0',
    'value ifInErrors',
    'say x',
  );
  expect(config.warnings).toEqual([]);
  expect(textsOf(config).find((text) => text.includes('value ifInErrors'))).not.toMatch(/^let /m);
});

const changed = (...clauses) => read('use -T core -r 30 cpu', 'use -T edge cpu', 'alarm "cpu busy"', ...clauses);

test.each([
  ['when value > 70'],
  ['where target.name != "a"'],
  ['say {sysName.0} is at {value}'],
  ['except sysDescr.0 =~ "x"'],
  ['where label != "x" && sysDescr.0 =~ "x"'],
])('%s leaves a shipped rule on its readings', async (clause) => {
  const config = await changed(clause);
  expect(config.warnings).toEqual([]);
  expect(textsOf(config)).toEqual(Array(2).fill(expect.stringMatching(/^of cpu$/m)));
});

test.each([
  ['value highest(hrProcessorLoad)'],
  ['when avg(hrProcessorLoad) > 70'],
  ['where sysDescr.0 =~ "x"'],
  ['say {count(.1.3.6.1.2.1.25.3.3.1.2)} cores'],
])('%s changes the rule of 0.2.0, and its copy', async (clause) => {
  const config = await changed(clause);
  expect(config.warnings).toEqual([expect.stringMatching(/:4: .*"cpu busy" on the standard MIB/)]);
  const former = [
    'where hrProcessorLoad >= 0 && hrProcessorLoad <= 100',
    'value avg(hrProcessorLoad)',
    'when value > 90',
    'for 5\nsettle 3\nseverity minor',
    'say the processors are {value}% busy',
  ];
  const text = former.map((line) => (line.split(' ')[0] === clause.split(' ')[0] ? clause : line)).join('\n');
  expect(textsOf(config)).toEqual([`${text}\nevery 30s`, text]);
});

test('a reading’s name is not taken for the maker’s object that is called so', async () => {
  const config = await read('use -T core sensors', 'alarm "too hot"', 'say {name} is warm');
  expect(config.warnings).toEqual([]);
  expect(textsOf(config)).toContainEqual(expect.stringMatching(/^of temperature$/m));
});

test('apply names the readings that it cannot send', async () => {
  const { rows, readings } = await read(...RULE, ...SIZE, 'use -T core cpu memory', 'reading cpu off standard');
  expect(readingsLeftBehind(ruleRows(rows), readings)).toEqual([
    expect.stringMatching(/^site.conf:1: .*"reading size"/),
    expect.stringMatching(/^site.conf:7: .*"reading cpu"/),
  ]);
});
