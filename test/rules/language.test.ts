import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  CLAUSE_WORDS,
  parseCondition,
  parseFormula,
  parseReading,
  parseRule,
  parseRuleOf,
} from '../../src/rules/language/parse-rule.js';
import { Readings, STANDARD } from '../../src/rules/readings.js';
import { Names } from '../../src/smi/names.js';
import { Rig } from '../support/rig.js';

const names = new Names();
const WHEN = 'when ifMtu > 1';

/** In prefix form, with a star after a column. */
function shown(formula) {
  if (formula.op === 'constant') return JSON.stringify(formula.value);
  if (formula.op === 'object') return names.nameOf(formula.oid) + (formula.wildcard ? '*' : '');
  if (formula.op === 'target') return `target.${formula.key}`;
  if (formula.op === 'index') return `#${formula.name}`;
  if (!formula.args) return formula.op;
  if (formula.windowMs) return `(${formula.op} ${shown(formula.args[0])} ${formula.windowMs}ms)`;
  return `(${[formula.pattern ? `/${formula.pattern}/` : formula.op, ...formula.args.map(shown)].join(' ')})`;
}

function clausesOf(text) {
  const { clauses, mistakes } = parseRule(text, names);
  expect(mistakes).toEqual([]);
  return clauses;
}

describe('expressions', () => {
  test.each([
    ['1 + 2 * 3 - 4 % 5', '(- (+ 1 (* 2 3)) (% 4 5))'],
    [
      'max(0.5, .5, 1e9, 2e-3, 1.005k, 1M, 40G, 0x10, -3)',
      '(max 0.5 0.5 1000000000 0.002 1005 1000000 40000000000 16 -3)',
    ],
    ['NOT ifMtu > 1 and true or ifMtu < 0', '(|| (&& (! (> ifMtu* 1)) 1) (< ifMtu* 0))'],
    ['IF-MIB::ifMtu.3 + sysUpTime + sysUpTime.0', '(+ (+ ifMtu.3 sysUpTime.0) sysUpTime.0)'],
    ['ifMtu-ifSpeed-1', '(- (- ifMtu* ifSpeed*) 1)'],
    ['ifMtu.1-1.5', '(- ifMtu.1 1.5)'],
    ['mib-2.2.2.1.4.7-1', '(- ifMtu.7 1)'],
    ['.1.3.6.1.2.1.2.2.1.4', 'ifMtu*'],
    ['1.3.6.1.4.1.32473.1 / enterprises.32473.2.0', '(/ enterprises.32473.1* enterprises.32473.2.0)'],
    ['nsExtendResult."a-b"', 'nsExtendResult."a-b"'],
    ['ipSystemStatsInReceives.ipv6', 'ipSystemStatsInReceives.ipv6'],
    ['ipNetToPhysicalType.3', 'ipNetToPhysicalType.3*'],
    ['hrStorageType == hrStorageFixedDisk', '(== hrStorageType* "1.3.6.1.2.1.25.2.1.4")'],
    ['.1.3.6.1.4.1.32473.7 != sysObjectID', '(!= "1.3.6.1.4.1.32473.7" sysObjectID.0)'],
    ['sysObjectID == 0.0', '(== sysObjectID.0 "0.0")'],
    ['bgpPeerRemoteAddr == 192.0.2.1', '(== bgpPeerRemoteAddr* "192.0.2.1")'],
    ['ifPhysAddress == "0011.22AA.4455"', '(== ifPhysAddress* "00:11:22:aa:44:55")'],
    ['"2001:DB8:0::1" == pingCtlTargetAddress', '(== "2001:db8::1" pingCtlTargetAddress*)'],
    ['ifAlias == "0011.22AA.4455"', '(== ifAlias* "0011.22AA.4455")'],
    ['down == ifOperStatus', '(== 2 ifOperStatus*)'],
    [
      'ifOperStatus not in (up, "down", dormant(5))',
      '(! (|| (== ifOperStatus* 1) (== ifOperStatus* 2) (== ifOperStatus* 5)))',
    ],
    ['first(ifOperStatus, down) != up', '(!= (first ifOperStatus* 2) 1)'],
    ['ifPromiscuousMode == false', '(== ifPromiscuousMode* 2)'],
    ['ipCidrRouteProto == icmp', '(== ipCidrRouteProto* 4)'],
    ['ifType == if-gsn', '(== ifType* 145)'],
    [String.raw`ifName !~ "^Gi\d+\.\\"`, String.raw`(! (/^Gi\d+\.\\/ ifName*))`],
    [String.raw`ifAlias == "a \"#\" \\ \d"`, `(== ifAlias* ${JSON.stringify(String.raw`a "#" \ \d`)})`],
    ['number(Target.Max-Load) # why', '(number target.max-load)'],
    ['ifAlias == “a–b” && ifMtu\u00a0≥ −1', '(&& (== ifAlias* "a–b") (>= ifMtu* -1))'],
  ])('%s', (text, expected) => {
    const { formula, mistakes } = parseFormula(text, names);
    expect(mistakes).toEqual([]);
    expect(shown(formula)).toBe(expected);
  });

  test.each([
    ['ifOperStatuz != up', /"ifOperStatuz"; did you mean ifOperStatus\?/],
    ['ifOperStatus == dwon', /label "dwon".*did you mean down\?/],
    ['ifOperStatus == broken', /it has up, down/],
    ['rat(ifInOctets) > 1', /function "rat"; did you mean rate\?/],
    ['laLoad > 5', /number\(laLoad\)/],
    ['target.limit == 5', /number\(target.limit\)/],
    ['ifMtu > "5"', /without quotes/],
    ['ifAlias == uplink', /in quotes/],
    ['label == Gi0/1', /in quotes/],
    ['ifName == ("port " + ifIndex)', /write concat/],
    ['ifMtu > 80% && true', /"80%"/],
    ['ifSpeed > 10Mbps', /"10Mbps" is not a number/],
    ['ifMtu > 1e999', /too large/],
    ['ifMtu = 5', /write ==/],
    ['1 < ifMtu < 5', /a < x && x < b/],
    ['ifMtu', /"ifMtu" is a number, not a condition/],
    ['ifOperStatus == up || 2', /not a condition/],
    ['(ifMtu > 1', /"\(ifMtu>1" is never closed/],
    ['ifMtu > 1)', /closes nothing/],
    ['ifAlias == "a', /quote.*never closed/],
    ['ifMtu >', /must follow ">"/],
    ['ifMtu 5', /"5" cannot follow "ifMtu"/],
    ['ifTable > 1', /is a table.*ifDescr/],
    ['ifEntry > 1', /is a table/],
    ['schedOwner == "ops"', /not-accessible/],
    ['sysUpTime.1 > 1', /only the instance 0/],
    ['max(ifMtu) > 1', /highest/],
    ['pow(ifMtu) > 1', /two operands/],
    ['sum(sysUpTime) > 1', /needs a column/],
    ['rate(5) > 1', /needs an object/],
    ['first(ifName, ifMtu) == 1', /number\(ifName\)/],
    ['ifName =~ "(a"', /missing closing \)/],
    ['ifName =~ "(?!a)"', /look ahead/],
    ['ifName =~ ifDescr', /pattern in quotes/],
    ['ifOperStatus =~ "down"', /not text/],
    ['value > 1', /add a value clause/],
    ['1 > 0', /names no object/],
  ])('when %s is refused', (text, message) => {
    expect(parseRule(`\nwhen ${text}`, names)).toMatchObject({
      clauses: undefined,
      mistakes: [{ line: 2, message: expect.stringMatching(message) }],
    });
  });

  test.each([
    ['ifMtu > hrStorageSize', /ifMtu.*hrStorageSize.*unrelated/],
    ['sum(ifMtu * hrStorageSize)', /unrelated/],
    ['dot3ControlFunctionsSupported !~ "pauze"', /did you mean pause/],
    ['rate(sum(ifInOctets))', /sum\(rate/],
    [String.raw`ifName =~ "\\d"`, /backslash/],
  ])('%s gets a warning', (text, message) => {
    expect(parseFormula(text, names).warnings).toEqual([{ line: 1, message: expect.stringMatching(message) }]);
  });

  test.each([
    'ifMtu + ifHighSpeed + dot3StatsFCSErrors',
    'ifMtu + hrStorageSize.1 + avg(hrProcessorLoad) + sysUpTime',
    'entPhySensorValue + entPhysicalClass',
  ])('%s joins without a warning', (text) => {
    expect(parseFormula(text, names)).toMatchObject({ mistakes: [], warnings: [] });
  });
});

describe('clauses', () => {
  test('only when is needed', () => {
    const { value, when, ...rest } = clausesOf(WHEN);
    expect([value, when].map(shown)).toEqual(['ifMtu*', '(> ifMtu* 1)']);
    expect(rest).toEqual({
      periodMs: 60_000,
      holdDown: { samples: 1, ms: 0 },
      settle: { samples: 1, ms: 0 },
      startup: true,
      severity: 'major',
      remindMs: 0,
      event: '',
      clear: '',
    });
  });

  test('all of them, as people save them', () => {
    const lines = [
      '\ufeff# ports',
      '',
      '\tWHEN value == down ',
      'Value ifOperStatus',
      'until value in (up)',
      'where ifMtu > 0',
      'for 5m',
      'settle 2 # calm',
      'every 2 min',
      'startup No',
      'severity Minor',
      'label ifAlias',
      'remind 1h30m',
      'event "shut it"',
      'clear open',
      'say {{{ifName}}} #1 isn\'t {first(ifAlias, "}")}',
    ];
    const { when, until, say, ...rest } = clausesOf(lines.join('\r\n'));
    expect([when, until].map(shown)).toEqual(['(== value 2)', '(== value 1)']);
    expect(say.map((part) => (part.op ? shown(part) : part))).toEqual([
      '{',
      'ifName*',
      "} #1 isn't ",
      '(first ifAlias* "}")',
    ]);
    expect(rest).toMatchObject({
      periodMs: 120_000,
      holdDown: { samples: 1, ms: 270_000 },
      settle: { samples: 2, ms: 0 },
      startup: false,
      severity: 'minor',
      remindMs: 5_400_000,
      event: 'shut it',
      clear: 'open',
    });
  });

  test('the value is the aggregate around the first object', () => {
    expect(shown(clausesOf('when 80 < avg(hrProcessorLoad) + ifMtu.1').value)).toBe('(avg hrProcessorLoad*)');
  });

  test.each([
    ['untill ifMtu < 1', /did you mean until\?/],
    [WHEN, /given twice/],
    ['on core', /dismandRuleTargetTag/],
    ['value value + 1', /cannot be used in the value clause/],
    ['for 0', /from 1 to/],
    ['settle 1.5', /from 1 to/],
    ['for 5000000000', /4294967295 samples/],
    ['every 500ms', /whole seconds/],
    ['every 9999w', /4294967295/],
    ['severity majr', /did you mean major\?/],
    ['startup perhaps', /yes, no/],
    ['label', /must follow "label"/],
    ['say {ifName', /never closed/],
    ['say {ifNam}', /did you mean ifName\?/],
    [`event ${'e'.repeat(33)}`, /32 bytes/],
  ])('%s is refused', (line, message) => {
    expect(parseRule(`${WHEN}\n${line}`, names).mistakes).toEqual([
      { line: 2, message: expect.stringMatching(message) },
    ]);
  });

  test('a mistake is reported once, and hides none in other lines', () => {
    const linesOf = (text) => parseRule(text, names).mistakes.map(({ line }) => line);
    expect(linesOf('for x\nwhen value == up\nvalue ifOperStatuz')).toEqual([1, 3]);
    expect(linesOf('wehn ifMtu > 1')).toEqual([1]);
    expect(linesOf('value ifMtu')).toEqual([0]);
  });

  test('tables meet across clauses too', () => {
    expect(parseRule('when hrStorageUsed > 1\nsay {ifName} {ifAlias}', names).warnings).toMatchObject([{ line: 2 }]);
  });
});

describe('limits', () => {
  const list = (count, item, glue) => Array.from({ length: count }, (_, at) => item(at)).join(glue);

  test.each([
    [`${WHEN} #${'é'.repeat(4096)}`, /8192 bytes/],
    [`when ${'('.repeat(33)}ifMtu${')'.repeat(33)} > 1`, /32 deep/],
    [`when ${'!'.repeat(900)}true`, /32 deep/],
    [`${WHEN}${'+1'.repeat(400)}`, /100 deep/],
    [`${WHEN}${'+1'.repeat(4000)}`, /1000 words/],
    [`when max(${list(65, (at) => `ifMtu.${at}`, ',')}) > 1`, /64 objects/],
    [`value max(${list(80, () => 'ifMtu', ',')})\nwhen max(${list(80, () => 'value', ',')}) > 1`, /5000 operands/],
    [`when ${'('.repeat(30)}ifMtu${' in (1, 2))'.repeat(30)}`, /5000 operands/],
    [`when ifName =~ "${'a'.repeat(513)}"`, /512 characters/],
    [`when ifName =~ "(${'a'.repeat(500)}){1000}"`, /2000 instructions/],
    [`when ${list(3, () => 'ifName =~ "a{900}"', ' or ')}`, /2000 instructions/],
  ])('text %# is too much', (text, message) => {
    expect(parseRule(text, names).mistakes).toMatchObject([{ message: expect.stringMatching(message) }]);
  });

  test('any text gives either clauses or mistakes, which are safe to print', () => {
    const words = [
      'ifMtu',
      'ifName',
      'value',
      'up',
      'rate(',
      'sum(',
      '(',
      ')',
      '>',
      '==',
      '=~',
      'in',
      '-',
      '1',
      '"',
      '{',
      '}',
      ',',
      '\x1b',
    ];
    const line = fc.tuple(fc.constantFrom(...CLAUSE_WORDS, 'x'), fc.array(fc.constantFrom(...words), { maxLength: 6 }));
    const holds = (lines) => {
      const { clauses, mistakes } = parseRule([WHEN, ...lines.map((one) => one.flat().join(' '))].join('\n'), names);
      expect(clauses === undefined).toBe(mistakes.length > 0);
      for (const { message } of mistakes) expect(message).not.toMatch(/\p{Cc}|undefined|is not a function/u);
    };
    fc.assert(fc.property(fc.array(line, { maxLength: 3 }), holds), { seed: 1, numRuns: 500 });
  });
});

describe('what is nested is evaluated', () => {
  async function rigWith(values, value) {
    const rig = await Rig.with([values]);
    const text = `every 1\nvalue ${value}\nwhen value > 0`;
    await rig.set('3.111.112.115.1.114', { dismandRuleTargetTag: 'lab', dismandRuleText: text, dismandRuleStatus: 4 });
    return rig;
  }
  const raised = (rig) => rig.of('dismandAlarmRaised').map((note) => note.dismandHotValue);

  test('a change of a change', async () => {
    const rig = await rigWith({ 'ifMtu.1': 100 }, 'rate(rate(ifMtu))');
    await rig.play('ifMtu.1', [100, 100, 100, 107, 114]);
    expect(raised(rig)).toEqual(['7']);
  });

  test('an aggregate of an aggregate', async () => {
    const rig = await rigWith({ 'ifMtu.1': 10, 'ifMtu.2': 30 }, 'highest(ifMtu - avg(ifMtu))');
    await rig.seconds(3);
    expect(raised(rig)).toEqual(['10']);
  });
});

const said = (remarks) => remarks.map(({ line, message }) => `${line}: ${message}`);

describe('links, windows and names', () => {
  test.each([
    ['if(ifMtu > 1, ifOperStatus) == down', '(== (if (> ifMtu* 1) ifOperStatus*) 2)'],
    ['if(ifMtu > 1, down, ifOperStatus) == up', '(== (if (> ifMtu* 1) 2 ifOperStatus*) 1)'],
    ['ifOperStatus[ipAdEntIfIndex] != up', '(!= (link ifOperStatus* ipAdEntIfIndex*) 1)'],
    ['ipSystemStatsInReceives[ipv6] > ifMtu', '(> (link ipSystemStatsInReceives* 2) ifMtu*)'],
    ['rate(ifInOctets, 1h30m) > 10M', '(> (rate ifInOctets* 5400000ms) 10000000)'],
    ['changes(ifName, 10m) >= 4', '(>= (changes ifName* 600000ms) 4)'],
    ['label == "a" && ifMtu > 1', '(&& (== label "a") (> ifMtu* 1))'],
    ['schedOwner == "ops" && schedFailures > 0', '(&& (== #schedOwner "ops") (> schedFailures* 0))'],
    ['ipNetToPhysicalType == static && ifMtu > 1', '(&& (== ipNetToPhysicalType* 4) (> ifMtu* 1))'],
  ])('when %s', (text, expected) => {
    const { clauses, mistakes, warnings } = parseRule(`when ${text}`, names);
    expect([...mistakes, ...warnings]).toEqual([]);
    expect(shown(clauses.when)).toBe(expected);
  });

  test.each([
    ['when rebooted()', 'rebooted'],
    ['when changes(ifOperStatus, 1m) > 3', '(changes ifOperStatus* 60000ms)'],
    ['when ifMtu[ipAdEntIfIndex] > 3', '(link ifMtu* ipAdEntIfIndex*)'],
    ['let octets rate(ifInOctets)\nwhen octets-1 > 3', '(rate ifInOctets*)'],
    ['let twice value * 2\nlet ifMtu ifMtu + 1\nvalue ifMtu\nwhen twice > 3', '(+ ifMtu* 1)'],
  ])('the value of %j', (text, expected) => expect(shown(clausesOf(text).value)).toBe(expected));

  test('a let keeps its labels, exceptions add up, and startup may be a condition', () => {
    const clauses = clausesOf(
      'let s ifOperStatus\nwhen s == down\nexcept ifMtu < 1\nexcept label == "a"\nstartup s == up',
    );
    expect(shown(clauses.where)).toBe('(&& (! (first (< ifMtu* 1) 0)) (! (first (== label "a") 0)))');
    expect([clauses.startup, shown(clauses.startupIf)]).toEqual([false, '(== ifOperStatus* 1)']);
  });

  test("a MIB's own label and if stay objects", () => {
    const own = new Names();
    const like = (name, object) => {
      const { oid, syntax, index } = names.get(object);
      return { name, module: 'OWN-MIB', oid, syntax, index };
    };
    own.add([like('label', 'ifMtu'), like('if', 'ifSpeed')]);
    expect(shown(parseRule('when label > if', own).clauses.when)).toBe('(> ifMtu* ifSpeed*)');
  });

  const doubling = Array.from({ length: 20 }, (_, at) => `let a${at + 1} a${at} + a${at}`).join('\n');
  const chain = Array.from({ length: 300 }, (_, at) => `let a${at + 1} a${at} + 1`).join('\n');

  test.each([
    ['when changes(ifMtu) > 1', /^1: .*changes\(x, 10m\)/],
    ['when changed(ifMtu, 1m)', /^1: .*write changes/],
    ['when rate(ifMtu, 10M) > 1', /^1: .*write 10m/],
    ['when rate(ifMtu, 32d) > 1', /^1: .*1s to 31d/],
    ['when rate(ifMtu, 500ms) > 1', /^1: .*1s to 31d/],
    ['when rebooted', /^1: .*write rebooted\(\)/],
    ['when if(ifMtu, 1) > 1', /^1: .*not a condition/],
    ['when if(ifMtu > 1, 1, "a") > 1', /^1: .*text/],
    ['when ifMtu[1, 2] > 1', /^1: .*one part, not 2; write ifMtu\[ifIndex\]/],
    ['when ifMtu[ifName] > 1', /^1: .*not a number/],
    ['when sysUpTime[1] > 1', /^1: .*not a column/],
    ['when ifMtu[1 > 1', /^1: .*add a "\]"/],
    ['when ifMtu(1) > 1', /^1: .*write ifMtu\[…\]/],
    [`${WHEN}\nsay {schedOwner}`, /^2: .*indexed by ifIndex/],
    [`${WHEN}\nlabel label`, /^2: .*label clause/],
    ['when big > 1\nlet big ifMtu', /^1: .*move "let big" above/],
    ['let big big + 1\nwhen big > 1', /^1: .*its own let/],
    ['let big value\nvalue big\nwhen value > 1', /^1: .*value clause uses this let/],
    ['let big = ifMtu\nwhen big > 1', /^1: leave out the "="/],
    ['let limit ifMtu\nwhen limt > 1', /^2: .*did you mean limit/],
    [`let big ifMtuu\n${WHEN}`, /^1: .*did you mean ifMtu/],
    [`let value 1\n${WHEN}`, /^1: .*another name/],
    [`let a 1\nlet a 2\n${WHEN}`, /^2: .*twice/],
    [`${WHEN}\nexcept ifName`, /^2: .*not a condition/],
    [`${WHEN}\ndevice true`, /^2: .*part of a reading/],
    [`let a0 ifMtu\n${doubling}\nwhen a20 > 1`, /5000 operands/],
  ])('%#: a mistake has its line and its fix', (text, message) => {
    expect(said(parseRule(text, names).mistakes)).toEqual([expect.stringMatching(message)]);
  });

  test('lets nest no deeper than operations do', () => {
    expect(parseRule(`let a0 ifMtu\n${chain}\nwhen a300 > 1`, names).mistakes[0].message).toMatch(/100 deep/);
  });

  test('a fall of sysUpTime had better be rebooted()', () => {
    expect(said(parseRule('when delta(sysUpTime) < 0', names).warnings)).toEqual([
      expect.stringMatching(/rebooted\(\)/),
    ]);
  });
});

describe('readings', () => {
  const block = (text) => ({ name: 'size', title: '', text });
  const PORT = block(
    'device sysServices > 0\nvalue ifMtu\nwhere value > 0\nlet most ifSpeed\nlet state ifOperStatus\nlabel ifDescr',
  );
  const DISK = block('value hrStorageSize\nlet least 1');
  const readings = new Readings(() => [
    { id: STANDARD, device: undefined, blocks: [PORT] },
    { id: 'maker', device: 'sysServices > 0', blocks: [DISK] },
  ]);
  const NONE = '(if 0 0)';

  test("a rule and a block make one set of clauses, and the rule's value leaves the block's alone", () => {
    const text = 'of size\nvalue value * 8\nwhen value > most\nwhere state == up\nlabel ifName';
    const { device, value, when, where, label, of } = parseRuleOf(text, PORT, names).clauses;
    expect([of, ...[device, value, when, where, label].map(shown)]).toEqual([
      'size',
      '(> sysServices.0 0)',
      '(* ifMtu* 8)',
      '(> value ifSpeed*)',
      '(&& (> ifMtu* 0) (== ifOperStatus* 1))',
      'ifName*',
    ]);
  });

  test.each([
    [DISK, 'value > first(most, 80)', `(> hrStorageSize* (first ${NONE} 80))`],
    [DISK, 'state == down', `(== ${NONE} ${NONE})`],
    [PORT, 'state in (down, failed)', '(|| (== ifOperStatus* 2) (== ifOperStatus* 0.5))'],
    [PORT, 'state != least', `(!= ifOperStatus* ${NONE})`],
    [block('let state ifOperStatus'), 'value > 1', `(> ${NONE} 1)`],
  ])('%#: what a block does not give', (one, when, expected) => {
    expect(shown(parseRuleOf(`of size\nwhen ${when}`, one, names, readings).clauses.when)).toBe(expected);
  });

  test.each([
    ['of size\nwhen state == down && value < least', [], []],
    ['of sise\nwhen value > most', [/^1: unknown reading "sise"; did you mean size/], []],
    ['of size\nwhen value > mosst', [/^2: .*did you mean most/], []],
    ['of size\nwhen value > ceilingx', [/^2: .*gives value, most, state, least/], []],
    ['of size\nwhen state == dwon', [], [/^2: .*did you mean down/]],
  ])('%j is checked against all blocks', (text, mistakes, warnings) => {
    const parsed = parseRule(text, names, readings);
    expect(said(parsed.mistakes)).toEqual(mistakes.map((one) => expect.stringMatching(one)));
    expect(said(parsed.warnings)).toEqual(warnings.map((one) => expect.stringMatching(one)));
  });

  test.each([
    ['value ifMtu\nwhen value > 1', /^2: .*not part of a reading/],
    ['where value > 1', /^1: .*add a value clause/],
    ['value ifMtu\ndevice sysName', /^2: .*not a condition/],
    ['value ifMtu\ndevice changed(sysName)', /^2: .*one sample/],
    ['let most 1', /^0: .*names no object/],
  ])('the reading %j is refused', (text, message) => {
    expect(said(parseReading(text, names).mistakes)).toEqual([expect.stringMatching(message)]);
  });

  test("a family's device is a condition", () => {
    expect(shown(parseCondition('count(ifMtu) > 0', names).formula)).toBe('(> (count ifMtu*) 0)');
    expect(parseCondition('sysName', names).formula).toBeUndefined();
  });
});
