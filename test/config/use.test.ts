import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SETS } from '../../src/config/directives/use.js';
import { parseConfig } from '../../src/config/load.js';

const TARGETS = ['target a core -c x 127.0.0.1', 'target b access -c x 127.0.0.2'];
const read = (...lines) => parseConfig([...lines, ...TARGETS].join('\n'), 'site.conf');

/** Each: the name, the tag and the clauses, as one text. */
async function rulesOf(...lines) {
  const { rows, warnings } = await read(...lines);
  expect(warnings).toEqual([]);
  return rows
    .filter(({ table }) => table === 'dismandRuleTable')
    .map(({ index, bindings }) => {
      const texts = bindings.map(({ value }) => value).filter((value) => typeof value === 'string');
      return [index.slice(2 + 'snmpd.conf'.length), ...texts].join('\n');
    });
}

test('all is every set of rules/, the manual has each rule, and no hold-down is above five samples', async () => {
  expect(
    readdirSync('rules')
      .filter((name) => name !== 'makers')
      .sort(),
  ).toEqual([...SETS, 'former', 'readings'].map((set) => `${set}.conf`).sort());
  const rules = await rulesOf('use -T core all');
  const page = readFileSync('docs/shipped-rules.md', 'utf8').replace(/ +/g, ' ');
  expect(rules).toHaveLength(23);
  for (const rule of rules) {
    const clause = (word, usual) => new RegExp(`^${word} (.*)`, 'm').exec(rule)?.[1] ?? usual;
    const samples = `${clause('for', 1)}, ${clause('settle', 1)}`;
    expect(samples).toMatch(/^[1-5], [1-5]$/);
    expect(page).toMatch(
      new RegExp(`\\| ${rule.split('\n')[0]} \\|.*\\| ${samples} \\| ${clause('severity', 'major')} `),
    );
  }
});

test('the examples of the manual read without a warning', async () => {
  const blocks = [...readFileSync('docs/shipped-rules.md', 'utf8').matchAll(/^```conf\n(.*?)^```/gms)];
  expect(blocks).toHaveLength(3);
  for (const [, text] of blocks) expect((await parseConfig(text, 'page')).warnings).toEqual([]);
});

test('without -T it watches the defaultTarget, and warns where there is none', async () => {
  expect(await rulesOf('defaultTarget access', 'USE CPU')).toEqual([expect.stringMatching(/^cpu busy\naccess\n/)]);
  expect((await read('use all')).warnings).toEqual([expect.stringMatching(/^site.conf:1: .*defaultTarget or -T$/)]);
});

test.each([[['use -T core -r 30 cpu', 'use -T core -r 5m all']], [['use -T core -r 5m all', 'use -T core -r 30 cpu']]])(
  'a set comes once, with the period of the line that names it: %j',
  async (lines) => {
    const rules = await rulesOf(...lines);
    expect(rules).toHaveLength(23);
    expect(rules.filter((rule) => !rule.includes('every 300s'))).toEqual([
      expect.stringMatching(/^cpu busy.*every 30s/s),
    ]);
  },
);

test('use all keeps what a block above it has changed', async () => {
  const [rule] = await rulesOf(
    'use -T core cpu',
    'alarm "cpu busy"',
    'when value > 7',
    'every 9',
    'use -T core -r 5m all',
  );
  expect(rule).toMatch(/when value > 7\n.*every 9$/s);
});

test('a second tag gets copies, which change with the rule and by themselves', async () => {
  const lines = ['use -T core -r 30 cpu', 'use -T access -r 5m cpu', 'alarm "cpu busy"', 'on a', 'when value > 70'];
  expect(await rulesOf(...lines, 'alarm "cpu busy (access)"', 'for 2')).toEqual([
    expect.stringMatching(/^cpu busy\na\n.*value > 70\nfor 5.*every 30s$/s),
    expect.stringMatching(/^cpu busy \(access\)\naccess\n.*value > 70\nfor 2.*every 300s$/s),
  ]);
  expect((await read('use -T core cpu', 'use -T a cpu')).warnings).toEqual([expect.stringMatching(/:2: "a" .* twice/)]);
});

test.each([
  [['use'], /:1: name the sets to use: interfaces, .*all/],
  [['use interface'], /:1: unknown set "interface"; did you mean interfaces\?/],
  [['use ../examples/compose'], /:1: unknown set/],
  [['use -T core -T access cpu'], /:1: .*another use line/],
  [['use -r 0 cpu'], /:1: -r must be/],
  [['use -r 30 cpu', 'use -r 60 cpu'], /:2: site.conf:1 gives the set cpu another period/],
  [['alarm "cpu busy"', 'when hrProcessorLoad > 1', 'use all'], /:3: .*site.conf:1; move that block below/],
  [['use cpu', 'alarm "cpu busy"', 'when valeu > 1'], /site.conf:3: .*valeu/],
  [['use cpu', 'alarm "cpu busy"', 'value sysDescr.0'], /site.conf:2: .*text/],
])('%j is refused at the line', (lines, problem) => expect(read(...lines)).rejects.toThrow(problem));

test('words stand in for a number only where it is shown', async () => {
  const rule = (clause) => read('alarm mtu', 'on core', 'when ifMtu > 1', clause);
  expect((await rule('say {first(ifMtu, "unknown")}')).warnings).toEqual([]);
  for (const clause of ['say {first(ifMtu, "unknown") + 1}', 'where first(ifMtu, "unknown") > 1'])
    await expect(rule(clause)).rejects.toThrow(/text/);
});

test('a rule that fits no block of its reading is refused, and one that fits only some is warned of', async () => {
  const rule = ['alarm short', 'on core', 'of ups', 'when minutes == "few"'];
  await expect(read(...rule)).rejects.toThrow(/site.conf:4: .*text/);
  const { warnings } = await read(...rule, 'reading ups own', 'let minutes sysDescr.0');
  expect(warnings).toEqual([expect.stringMatching(/:4: the rule passes over the reading "ups ietf"/)]);
});

test.each(['rebooted', 'port flapping', 'part failed', 'light low', 'supply low'])(
  'a site’s own rule "%s", a name that 0.2.0 left free, stays as it is above and below use all',
  async (name) => {
    const own = [`alarm "${name}"`, 'on access', 'when delta(ifLastChange) != 0'];
    const later = [`alarm "${name}"`, 'for 3'];
    const alone = (await read(...own, ...later)).rows.find(({ table }) => table === 'dismandRuleTable');
    for (const lines of [
      [...own, 'use -T core -r 5m all'],
      ['use -T core -r 5m all', ...own],
    ]) {
      const { rows, warnings } = await read(...lines, ...later);
      const rules = rows.filter(({ table }) => table === 'dismandRuleTable');
      expect(rules).toHaveLength(23);
      expect(rules.filter(({ index }) => index === alone.index)).toMatchObject([{ bindings: alone.bindings }]);
      expect(warnings).toEqual([expect.stringMatching(`runs in place of the "${name}"`)]);
    }
  },
);

test.each([
  ['all', 'port flapping', ['when value >= 6']],
  ['all', 'port flapping', ['on core', 'value changes(ifOperStatus, 1m)', 'when value >= 3']],
  ['all', 'port flapping', ['on core', 'when delta(ifLastChange, 5m) != 0']],
  ['all', 'port flapping', ['on core', 'when delta(ifLastChange) != 0', 'except ifMtu == 0']],
  ['all', 'supply low', ['when prtMarkerSuppliesLevel < 100']],
  ['all', 'port busy', ['on core', 'when rate(ifInOctets) > 1M']],
  ['system', 'rebooted', ['on core', 'when sysUpTime.0 < 6000']],
])(
  'below use %s, a block "%s" that was no rule of its own in 0.2.0 changes the shipped one: %j',
  async (set, name, clauses) => {
    const rules = await rulesOf(`use -T core ${set}`, `alarm "${name}"`, ...clauses);
    const rule = rules.find((one) => one.startsWith(`${name}\ncore\n`));
    expect(rule).toContain(clauses.at(-1));
    expect(rule).toMatch(/^say /m);
  },
);
