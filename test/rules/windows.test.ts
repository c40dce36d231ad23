// Windows and rebooted(), over runs of samples.
import { expect, test } from 'vitest';
import { withoutBreaks } from '../../src/round/judge.js';
import { examine } from '../../src/round/rule/examine.js';
import { judgeRule } from '../../src/round/rule/judge-rule.js';
import { layoutOf } from '../../src/round/rule/layout.js';
import { listSheets } from '../../src/round/rule/memory.js';
import { valueAt } from '../../src/round/rule/vectors.js';
import { type Memory, Sheet } from '../../src/round/sheet.js';
import { compileRule } from '../../src/rules/compile.js';
import { parseRule } from '../../src/rules/language/parse-rule.js';
import { Names } from '../../src/smi/names.js';
import { child } from '../../src/snmp/oid.js';
import { ABSENT, failedReading, readingOf } from '../../src/snmp/sampling/sample.js';
import { Tag } from '../../src/snmp/value.js';

const names = new Names();
const SILENT = undefined;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** The expression's value in each sample, a minute apart. A sample is a value of the first object, or [value, sysUpTime]. */
function run(expression, samples, type = Tag.integer, start = 0) {
  const text = expression === 'rebooted()' ? 'value sysUpTime\nwhen rebooted()' : `value ${expression}\nwhen value > 0`;
  const { clauses, mistakes } = parseRule(text, names);
  expect(mistakes).toEqual([]);
  const { work } = compileRule(clauses, names);
  const layout = layoutOf(work);
  let memory: Memory | undefined;
  return samples.map((sample, at) => {
    const [value, sysUpTime = value === SILENT ? undefined : 1e6 + at * 6000] = [sample].flat();
    const readings = work.queries.map(({ oid, wildcard }, query) => {
      if (value === SILENT) return failedReading({ reason: 'noResponse' });
      return query > 0 ? ABSENT : readingOf(oid, [{ oid: wildcard ? child(oid, 1) : oid, type, value }]);
    });
    const time = start + at * 60_000;
    const moment = { time, beganAt: time, sysUpTime, follows: true, clockShift: 0, facts: {}, want() {} };
    const { frame, sheets } = examine(layout, memory, readings, moment, false);
    const result = valueAt(frame.evaluate(expression === 'rebooted()' ? layout.when : layout.value), 0);
    memory = Sheet.close(listSheets(sheets)).slice();
    return result;
  });
}

test('a change counts for the whole window and hardly longer, wherever the slots begin', () => {
  for (const start of [0, 1, 29_000, 59_999, 1.7e12]) {
    const counts = run('changes(ifOperStatus, 10m)', [1, 2, 1, ...times(12, () => 1)], Tag.integer, start);
    expect(counts).toEqual([0, 1, ...times(10, () => 2), 1, 0, 0]);
  }
});

test('changes compares across silence and reboots, and forgets in a long silence', () => {
  expect(run('changes(ifOperStatus, 10m)', [1, SILENT, [2, 50], [2, 6050]])).toEqual([0, undefined, 1, 1]);
  expect(run('changes(ifOperStatus, 10m)', [1, 2, ...times(21, () => SILENT), 2]).at(-1)).toBe(0);
});

test('rate and delta wait until the window is covered, and then span it', () => {
  const falling = times(200, (at) => 5000 - at * 6);
  const deltas = run('delta(hrStorageUsed, 1h)', falling);
  expect(new Set(deltas.slice(0, 55))).toEqual(new Set([undefined]));
  for (const delta of deltas.slice(60)) expect(Math.abs(delta + 360)).toBeLessThanOrEqual(18);
  for (const rate of run('rate(hrStorageUsed, 1h)', falling).slice(60)) expect(rate).toBeCloseTo(-0.1);
  expect(run('delta(hrStorageUsed, 2m)', [0, 1, 3, 7, 15])).toEqual([undefined, undefined, 3, 6, 12]);
});

test('a window that is shorter than the period spans one period', () => {
  expect(run('delta(hrStorageUsed, 10s)', [0, 60, 180])).toEqual([undefined, 60, 120]);
  expect(run('rate(hrStorageUsed, 10s)', [0, 60, 180])).toEqual([undefined, 1, 2]);
  expect(run('changes(ifOperStatus, 10s)', [1, 2, 2])).toEqual([0, 1, 0]);
});

test('wraps, resets, reboots and failed samples spoil no window', () => {
  const samples = [
    ...times(12, (at) => (2 ** 32 - 66_000 + at * 6000) % 2 ** 32),
    SILENT,
    12_000,
    2 ** 32 - 1,
    24_000,
    100,
    6100,
    ...times(12, (at) => [900_000 + at * 6000, 500 + at * 6000]),
  ];
  expect(run('rate(ifInOctets, 10m)', samples, Tag.counter32).slice(10)).toEqual(
    samples.slice(10).map((sample) => (sample === SILENT ? undefined : 100)),
  );
});

test("a long silence does not pass for one window's growth", () => {
  const delta = run('delta(hrStorageUsed, 10m)', [0, ...times(99, () => SILENT), 1000]).at(-1);
  expect(delta).toBe(100);
});

test('rebooted() holds once for a reboot, also after an outage, and not for a wrap', () => {
  const upTimes = [2 ** 32 - 7000, 2 ** 32 - 1000, 5000, 100, 6100, SILENT, SILENT, SILENT, 7000, 13_000];
  const samples = upTimes.map((ticks) => [ticks, ticks]);
  expect(run('rebooted()', samples, Tag.timeTicks)).toEqual([0, 0, 0, 1, 0, undefined, undefined, undefined, 1, 0]);
});

test('an alarm about a reboot outlasts silence, and an edit raises none', () => {
  const [plain, edited] = ['when rebooted()', 'when rebooted() || delta(ifNumber) > 5'].map(
    (text) => compileRule(parseRule(`${text}\nfor 1\nsettle 1`, names).clauses, names).work,
  );
  expect(plain.queries.filter(({ isSpare }) => !isSpare)).toHaveLength(1);
  let memory: Memory | undefined;
  const states = [90_000, 96_000, 100, SILENT, 12_100, 18_100, 24_100].map((sysUpTime, at) => {
    const work = at < 5 ? plain : edited;
    const readings = work.queries.map(({ oid }) =>
      sysUpTime === SILENT
        ? failedReading({ reason: 'noResponse' })
        : readingOf(oid, [{ oid, type: Tag.integer, value: 1 }]),
    );
    const time = at * 60_000;
    const moment = { time, beganAt: time, sysUpTime, follows: true, clockShift: 0, facts: {}, want() {} };
    const [sheets, { transitions = [] }] = withoutBreaks(judgeRule(work, memory, readings, moment, 10));
    memory = Sheet.close(sheets).slice();
    return transitions.map(({ state }) => state).join();
  });
  expect(states).toEqual(['', '', 'raised', '', 'recovered', '', '']);
});
