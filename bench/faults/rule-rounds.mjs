// Judges a rule on a run of random samples.
import { withoutBreaks } from '../../dist/src/round/judge.js';
import { judgeRule } from '../../dist/src/round/rule/judge-rule.js';
import { Sheet } from '../../dist/src/round/sheet.js';
import { compileRule } from '../../dist/src/rules/compile.js';
import { parseRule } from '../../dist/src/rules/language/parse-rule.js';
import { child, oid } from '../../dist/src/snmp/oid.js';
import { ABSENT, failedReading, readingOf } from '../../dist/src/snmp/sampling/sample.js';
import { Tag } from '../../dist/src/snmp/value.js';
import { range } from '../harness.mjs';

const ROUNDS = 6;
const PERIOD_MS = 60_000;
const NUMBERS = [0, 1, 1, 2, 5, 7, 81, 1500, 2 ** 31 - 1];
/** Of a table with a longer INDEX. Not all fit it. */
const ROWS_BELOW = [[1, 1], [1, 1, 7], [1, 2], [3, 0], [4]];
/** By the syntax in the MIB. */
const VALUES = {
  integer32: [Tag.integer, [...NUMBERS, -1]],
  counter32: [Tag.counter32, [...NUMBERS, 2 ** 32 - 1]],
  counter64: [Tag.counter64, [...NUMBERS, 2n ** 64n - 1n]],
  unsigned32: [Tag.gauge32, NUMBERS],
  timeTicks: [Tag.timeTicks, NUMBERS],
  octetString: [Tag.octetString, ['', 'uplink', '41 C', '1,000', 'K\xfcche\0']],
  objectId: [Tag.objectId, [oid('1.3.6.1.2.1.25.2.1.4'), oid('0.0')]],
  ipAddress: [Tag.ipAddress, ['\xff\xff\xff\0', '\0\0\0\0']],
};

/** All that the fuzzer knows of how rules run. Gives the mistakes, or a function that judges the next sample. */
function load(text, names) {
  const { clauses, mistakes } = parseRule(text, names);
  if (!clauses) return { mistakes };
  const { work } = compileRule(clauses, names);
  let memory;
  const judge = (read, time, sysUpTime) => {
    const moment = {
      time,
      beganAt: time,
      sysUpTime,
      follows: true,
      clockShift: 0,
      facts: { name: 'sw1', max: '80' },
      want() {},
    };
    const [sheets, verdict] = withoutBreaks(judgeRule(work, memory, work.queries.map(read), moment, 1000));
    memory = Sheet.close(sheets);
    return verdict.transitions ?? [];
  };
  return { judge };
}

/** Now and then an object is missing, unanswered or of the wrong type, or lacks a row. */
function randomReading({ oid: root, wildcard }, names, random) {
  const pick = (items) => items[random(items.length)];
  if (random(20) === 0) return pick([ABSENT, failedReading({ reason: 'noResponse' })]);
  const [type, values] = (random(20) > 0 && VALUES[names.holding(root)?.syntax?.type]) || pick(Object.values(VALUES));
  const rows = names.holding(root)?.index?.length > 1 ? ROWS_BELOW : [[1], [2], [3]];
  const instances = wildcard ? rows.filter(() => random(10) > 0).map((row) => child(root, ...row)) : [root];
  return readingOf(
    root,
    instances.map((name) => ({ oid: name, type, value: pick(values) })),
  );
}

/** Gives the rule's mistakes, or how many alarms it raised. Throws if it raises one that stands, or ends one that does not. */
export function judgeOnSamples(text, names, random) {
  const { mistakes, judge } = load(text, names);
  if (!judge) return { mistakes };
  const standing = new Set();
  let [raised, upTime] = [0, 1_000_000];
  for (const round of range(ROUNDS)) {
    upTime = random(15) === 0 ? 100 : upTime + PERIOD_MS / 10;
    const transitions = judge((query) => randomReading(query, names, random), round * PERIOD_MS, upTime);
    for (const { state, ticket } of transitions) {
      const isRaise = state === 'raised';
      if (isRaise === standing.has(ticket))
        throw new Error(`an alarm that ${isRaise ? 'stood' : 'did not stand'} was ${state}`);
      if (isRaise) {
        standing.add(ticket);
        raised++;
      } else if (state === 'recovered' || state === 'withdrawn') standing.delete(ticket);
    }
  }
  return { raised };
}
