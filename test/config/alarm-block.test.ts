import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { draftConfig, parseConfig } from '../../src/config/load.js';
import { warnOfUnwatchedTargets } from '../../src/config/targets/target-warnings.js';
import { dismandRuleTable } from '../../src/mibs/rule/tables.js';
import { toText } from '../../src/snmp/value.js';
import { decodeIndex } from '../../src/tables/table-index.js';
import { Lookout } from '../../src/web/lookout.js';
import { agentMetrics } from '../../src/web/metrics.js';
import { reportOf } from '../../src/web/status.js';
import { ACTIVE, DESTROY, NOT_IN_SERVICE, Rig, sized } from '../support/rig.js';

const TARGET = 'target sw1 lab,core -c x 127.0.0.1';
const WHEN = 'when ifMtu > 1500';
/** The lines are numbered from 1, and the target comes last. */
const read = (...lines) => parseConfig([...lines, TARGET].join('\n'), 'a.conf');
const problems = (...lines) =>
  read(...lines).then(
    () => [],
    (error) => error.problems,
  );
const rulesIn = ({ rows }) =>
  rows
    .filter(({ table }) => table === dismandRuleTable.name)
    .map(({ index, bindings: [tag, text] }) => {
      const [owner, name] = decodeIndex(dismandRuleTable.index, index);
      return { owner, name, tag: tag.value, text: toText(text.value) };
    });
const rules = async (...lines) => rulesIn(await read(...lines));

function folder(files) {
  const dir = mkdtempSync(join(tmpdir(), 'dismand-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  for (const [name, lines] of Object.entries(files)) writeFileSync(join(dir, name), lines.join('\r\n'));
  return dir;
}

describe('a block', () => {
  test('is one row, whatever its indentation, case, comments and blank lines', async () => {
    expect(
      await rules('Alarm "big mtu" # why', '\tON core # there', '', '# a note', `${WHEN} # bytes`, '   For   2'),
    ).toEqual([{ owner: 'snmpd.conf', name: 'big mtu', tag: 'core', text: `${WHEN}\nfor 2` }]);
  });

  test.each([
    `say it's port #{ifIndex} # of "C:\\temp" at \${value}, Zürich`,
    String.raw`where ifAlias =~ "^a #\\d+ \" # it's$"`,
  ])('keeps %s', async (clause) => {
    expect((await rules('alarm x', 'on lab', WHEN, clause))[0].text).toBe(`${WHEN}\n${clause}`);
  });

  test('goes on after a backslash, which swallows no clause', async () => {
    const [{ text }] = await rules('alarm x', 'on lab', ' say C:\\', ' when ifMtu > 1 && \\', '   value < 9');
    expect(text).toBe('say C:\\\nwhen ifMtu > 1 && value < 9');
  });

  test('watches the defaultTarget above it, or else dismand itself', async () => {
    const found = await rules('alarm a', WHEN, 'defaultTarget lab', 'alarm b', WHEN, 'alarm c', 'on ""', WHEN);
    expect(found.map(({ tag }) => tag)).toEqual(['', 'lab', '']);
  });

  test('changes just the clauses that it gives of an earlier one', async () => {
    const first = ['defaultTarget lab', 'alarm x', 'for 2', WHEN, 'severity minor'];
    expect(await rules(...first, 'defaultTarget core', 'alarm x', 'for 5', 'every 10')).toMatchObject([
      { tag: 'lab', text: `for 5\n${WHEN}\nseverity minor\nevery 10` },
    ]);
    expect(await rules(...first, 'alarm x', 'on core')).toMatchObject([{ tag: 'core' }]);
    expect(await problems(...first, 'alarm x', 'when ifMut > 1')).toEqual([
      expect.stringMatching(/^a.conf:7: .*ifMtu/),
    ]);
  });

  test('ends with its file, and at an include', async () => {
    const dir = folder({
      'a.conf': ['alarm a', WHEN, 'includeFile b.conf', 'for 2'],
      'b.conf': ['settle 2', 'alarm b', WHEN],
    });
    expect((await draftConfig(join(dir, 'a.conf'))).problems).toEqual([
      expect.stringMatching(/b.conf:1: settle is a clause/),
      expect.stringMatching(/a.conf:4: for is a clause/),
    ]);
  });

  test('keeps long names apart, and finds an event by its long name', async () => {
    const long = 'n'.repeat(40);
    const config = await read(
      'defaultTarget lab',
      `alarm ${long}1`,
      WHEN,
      `event ${long}`,
      `alarm ${long}2`,
      WHEN,
      `setEvent ${long} ifAdminStatus = down`,
    );
    const [one, two] = rulesIn(config);
    expect([one.name.length, one.name === two.name]).toEqual([32, false]);
    expect(one.text).toMatch(/\nevent "?n{25}~[\da-f]{6}"?$/);
    expect(config.warnings).toEqual([expect.stringContaining(one.name), expect.stringContaining(two.name)]);
  });

  test.each([
    [[WHEN], /:1: when is a clause, and belongs below an alarm line/],
    [['alarm x', WHEN, 'sysName a', 'for 2'], /:4: for is a clause/],
    [['alarm x', 'wehn ifMtu > 1'], /:2: unknown clause "wehn"; did you mean when\?/],
    [['alarm x', 'when: ifMtu > 1'], /:2: .*did you mean when, with a blank/],
    [['alarm x', WHEN, 'trapsnk 127.0.0.1'], /:3: .*did you mean trapsink\?/],
    [['alarm x', WHEN, 'hunter2hunter2'], /:3: unknown clause or directive; the clauses are [a-z, ]+$/],
    [['alarm x', WHEN, WHEN], /:3: .*has its when already, at a.conf:2/],
    [['alarm x', WHEN, 'until # later'], /:3: nothing follows until/],
    [['alarm x', 'for 2'], /:1: .*needs a when clause/],
    [['alarm', WHEN], /:1: the name is missing/],
    [['alarm big mtu', WHEN], /:1: put a name with blanks in quotes/],
    [['alarm x', 'on lab core', WHEN], /:2: a rule takes one tag/],
    [['alarm x', 'on core site=b', WHEN], /:2: a rule takes one tag/],
    [['alarm x', 'on lab', '', '# note', 'when ifOperStatus == dwon'], /:5: .*down/],
    [
      ['alarm x', WHEN, 'clear shutt', 'setEvent shut ifAdminStatus = down'],
      /:3: unknown event "shutt"; did you mean shut\?/,
    ],
    [['alarm x', WHEN, `say ${'é'.repeat(4100)}`], /:1: .*longer than 8192 bytes/],
  ])('mistake %#', async (lines, cause) => {
    expect(await problems(...lines)).toEqual([expect.stringMatching(cause)]);
  });

  test.each([
    [['on cor', WHEN], /:2: no target line has the tag "cor"; did you mean core\?/],
    [[WHEN], /:1: dismand itself has no ifMtu; .* defaultTarget or on$/],
    [['on lab', 'when ifMtu > hrStorageSize'], /:3: .*hrStorage/],
  ])('warning %#', async (clauses, cause) => {
    expect((await read('alarm x', ...clauses)).warnings).toEqual([expect.stringMatching(cause)]);
  });

  test('counts as watching its targets', async () => {
    const dir = folder({ 'a.conf': [TARGET, 'target sw2 edge -c x 127.0.0.1', 'alarm x', 'on core', WHEN] });
    const draft = await draftConfig(join(dir, 'a.conf'));
    warnOfUnwatchedTargets(draft);
    expect(draft.config.warnings).toEqual([expect.stringMatching(/watches the target "sw2"/)]);
  });
});

describe('a running block', () => {
  const ROW = `${sized('snmpd.conf')}.${sized('big')}`;
  const block = (...more) => ['alarm big', 'on lab', 'every 1', WHEN, ...more];
  const BIG = { 'ifMtu.1': 9000, 'ifDescr.1': 'wan' };
  const states = (rig) => rig.news.map(({ state }) => state);
  const reload = async (rig, lines) => rig.core.reload(await rig.configFrom(lines));

  test('is edited by a reload without repeating its alarm', async () => {
    const rig = await Rig.with([BIG], block());
    await rig.seconds(3);
    await reload(rig, block('alarm big', 'when ifMtu > 2000'));
    await rig.seconds(3);
    expect(states(rig)).toEqual(['raised']);
    await rig.play('ifMtu.1', [1800, 1800]);
    expect(states(rig)).toEqual(['raised', 'recovered']);
  });

  test('stays switched off over a restart and an edit, until it is switched on', async () => {
    const rig = await Rig.with([BIG], block());
    await rig.seconds(3);
    await rig.set(ROW, { dismandRuleStatus: NOT_IN_SERVICE });
    await rig.seconds(1);
    await rig.start();
    await reload(rig, block('for 2'));
    await rig.seconds(5);
    expect([states(rig), await rig.get(`dismandRuleStatus.${ROW}`)]).toEqual([['raised', 'withdrawn'], NOT_IN_SERVICE]);
    await rig.set(ROW, { dismandRuleStatus: ACTIVE });
    await rig.start();
    await rig.seconds(5);
    expect(states(rig)).toEqual(['raised', 'withdrawn', 'raised']);
  });

  test('is on when it comes back to the file', async () => {
    const rig = await Rig.with([BIG], block());
    await rig.set(ROW, { dismandRuleStatus: NOT_IN_SERVICE });
    await reload(rig, []);
    await rig.start(block());
    expect(await rig.get(`dismandRuleStatus.${ROW}`)).toBe(ACTIVE);
  });

  test('takes no other SET', async () => {
    const rig = await Rig.with([BIG], block());
    for (const columns of [{ dismandRuleStatus: DESTROY }, { dismandRuleText: WHEN }, { dismandRuleTargetTag: 'x' }])
      expect((await rig.trySet(ROW, columns)).error).toBe('notWritable');
  });

  test.each([
    ['ops', ['raised']],
    ['other', []],
  ])('acts with the rights of iquerySecName ops, who must have some: rouser %s', async (name, told) => {
    const user = [`rouser ${name}`, 'iquerySecName ops'];
    const rig = await Rig.with([BIG], [...user, ...block()]);
    await rig.seconds(3);
    expect(states(rig)).toEqual(told);
    expect(await rig.get(`dismandRuleProblem.${ROW}`)).toMatch(told.length ? /^$/ : /write its dismandRuleTargetTag/);
  });

  test('is on the status page and in the metrics', async () => {
    const rig = await Rig.with([BIG, {}], [...block(), 'alarm lost', 'on nowhere', WHEN]);
    const { trends } = new Lookout(rig.core);
    await rig.seconds(3);
    const report = () => reportOf(rig.core, trends, rig.core.engine.names(), '');
    expect(report().listings.rules.rows.map(({ cells }) => cells)).toEqual([
      ['rule', 'lost', `${WHEN} on nowhere`, '', 'off', 'no target has the tag nowhere'],
      ['rule', 'big', `${WHEN} on lab`, '9000; no object on 1 of 2', expect.stringMatching(/^in /), ''],
    ]);
    rig.device.walksFail = true;
    await rig.seconds(2);
    const metrics = await agentMetrics(() => rig.core).metrics();
    expect(metrics).toMatch(/^dismand_samples_total [1-9]/m);
    expect(metrics).toMatch(/^dismand_sample_failures_total\{reason="genErr"\} [1-9]/m);
    await rig.set(ROW, { dismandRuleStatus: NOT_IN_SERVICE });
    expect(report().counts.failing).toBe(1);
  });
});

describe('--label', () => {
  const target = (options) => `target sw2 lab -c x ${options}`;

  test('is repeatable, stands anywhere among the options, and keeps its key in lower case', async () => {
    const { targetLabels } = await read(
      target('--label Site="Main Hall" --label=a=b=c 127.0.0.1 –label "rack=R 4" --label e='),
    );
    expect([...targetLabels]).toEqual([['sw2', { site: 'Main Hall', a: 'b=c', rack: 'R 4', e: '' }]]);
  });

  test.each([
    ['--label', /the value of --label is missing/],
    ['--label site', /takes KEY=VALUE/],
    ['--label =x', /takes KEY=VALUE/],
    ['--label a=1 --label A=2', /"a" is given twice/],
    ['--label Name=x', /cannot be called name/],
    ['--lable a=1', /did you mean --label\?/],
    [`--label ${'k'.repeat(65)}=1`, /longer than 64 bytes/],
    [`--label k=${'v'.repeat(256)}`, /longer than 255 bytes/],
    [Array.from({ length: 33 }, (_, at) => `--label k${at}=1`).join(' '), /32 labels at most/],
  ])('mistake %#', async (options, cause) => {
    expect(await problems(target(`127.0.0.1 ${options}`))).toEqual([expect.stringMatching(cause)]);
  });
});
