import { SEVERITIES, type Severity } from '../../alarms/alarm.js';
import { seconds } from '../../base/duration.js';
import { wholeNumber } from '../../base/whole-number.js';
import { asTagValue } from '../../fleet/targets/choice.js';
import { mteTriggerTable } from '../../mibs/event/tables.js';
import type { ValueType } from '../../round/expression/operand.js';
import { valueTypeOf } from '../../smi/definition.js';
import type { Named } from '../../smi/names.js';
import { quoted } from '../../smi/spelling.js';
import { concat, EMPTY_OID, type Oid, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { type Octets, toOctets, toText } from '../../snmp/value.js';
import { rowRequest } from '../../tables/row-request.js';
import { UINT32_MAX } from '../../tables/syntax.js';
import type { Directive, Directives, Draft } from '../draft.js';
import { addPayload, linkEvent, notifies, payloadObject, requireEvent, standardEvent } from '../rules/event-rows.js';
import { cut, distinctName } from '../rules/long-names.js';
import { isUsed, splitTest, type Test, type TriggerValues, testValues } from '../rules/monitor-test.js';
import { instanceOf, tagOf, warnIfNowhere } from '../rules/rule-words.js';
import { chosen, Line, limited } from '../text/line.js';
import { readArguments } from '../text/options.js';

interface Monitor {
  readonly payload: { readonly object: Named; readonly wildcard: boolean }[];
  readonly defaultTag: Octets;
  tag?: Octets;
  exact?: boolean;
  delta?: boolean;
  marker?: { readonly object: Named; readonly wildcard: boolean };
  event?: Octets;
  clear?: Octets;
  frequency?: number;
  holdDown?: number;
  remind?: number;
  severity?: Severity;
  skipStartup?: boolean;
  securityName?: Octets;
}

/** What is sampled, and where. `instance` is the suffix of a wildcard that the line has already filled in. */
interface Monitored {
  readonly values: TriggerValues;
  readonly object?: Named;
  readonly type: ValueType | undefined;
  readonly instance: Oid;
}

function readOptions(line: Line, draft: Draft): [Monitor, string[]] {
  const monitor: Monitor = { payload: [], defaultTag: draft.defaultTarget };
  const set = (values: Partial<Monitor>): unknown => Object.assign(monitor, values);
  const object = (word: string): Named => draft.names.resolve(word);
  const words = readArguments(line, {
    '-D': () => set({ delta: true }),
    '-d': (value) => set({ delta: true, marker: { object: object(value()), wildcard: true } }),
    '-di': (value) => set({ delta: true, marker: { object: object(value()), wildcard: false } }),
    '-e': (value) => set({ event: distinctName(value()) }),
    '-I': () => set({ exact: true }),
    // Before another option, it is snmpd's older spelling of -I.
    '-i': (value, isAttached) =>
      !isAttached && line.atOption
        ? set({ exact: true })
        : monitor.payload.push({ object: object(value()), wildcard: false }),
    '-o': (value) => monitor.payload.push({ object: object(value()), wildcard: true }),
    '-r': (value) => set({ frequency: seconds(value(), '-r') }),
    '-S': () => set({ skipStartup: true }),
    '-s': () => set({ skipStartup: false }),
    // Older releases of snmpd needed this to announce a threshold test.
    '-t': () => undefined,
    '-u': (value) => set({ securityName: limited(value(), 'the user name', 32) }),
    '-T': (value) => set({ tag: tagOf(value(), line, draft) }),
    '--for': (value) => set({ holdDown: wholeNumber(value(), '--for', 1, UINT32_MAX) }),
    '--clear': (value) => set({ clear: distinctName(value()) }),
    '--severity': (value) => set({ severity: chosen(value(), '--severity', SEVERITIES) }),
    '--remind': (value) => set({ remind: seconds(value(), '--remind') }),
  });
  return [monitor, words];
}

function subjectOf(line: Line, draft: Draft, monitor: Monitor, word: string): Monitored {
  const expression = draft.expressionNamed(word);
  if (expression) {
    const { tag, interval } = expression;
    if (monitor.tag !== undefined && monitor.tag !== tag)
      throw new Error('a monitor follows its expression, so -T belongs on the expression line');
    const values = {
      mteTriggerValueID: expression.oid,
      mteTriggerValueIDWildcard: expression.wildcard,
      mteTriggerContextNameWildcard: tag !== '',
    };
    return {
      values: { ...values, mteTriggerFrequency: monitor.frequency ?? (interval || 600) },
      type: expression.type,
      instance: expression.instance,
    };
  }
  const object = draft.names.resolve(word, { others: draft.expressions.keys() });
  const tag = monitor.tag ?? monitor.defaultTag;
  draft.ruleTags.add(tag);
  warnIfNowhere(line, draft, tag, object.oid);
  // snmpd would walk below a whole instance, and never find anything.
  const exact =
    monitor.exact || object.isInstance || (valueTypeOf(object.definition) === undefined && object.oid.endsWith('\0'));
  const values = {
    mteTriggerValueID: exact ? instanceOf(object) : object.oid,
    mteTriggerValueIDWildcard: !exact,
    mteTriggerTargetTag: asTagValue(tag),
  };
  return {
    values: { ...values, mteTriggerFrequency: monitor.frequency ?? 600 },
    object,
    type: valueTypeOf(object.definition),
    instance: exact ? object.instance : EMPTY_OID,
  };
}

function eventValues(line: Line, draft: Draft, { event, clear }: Monitor, test: Test, kind: string): TriggerValues {
  for (const name of [event, clear]) if (name) requireEvent(line, draft, name);
  const named = (column: string, name: Octets): TriggerValues => ({ [column]: name, [`${column}Owner`]: draft.owner });
  const on = (column: string, usual: Parameters<typeof standardEvent>[2]): TriggerValues =>
    named(`mteTrigger${column}Event`, event ?? standardEvent(line, draft, usual));
  // The clear event takes the place of the falling one, which would also fire where there was no alarm.
  const pair = (stem: string, [min, max]: readonly string[]): TriggerValues => ({
    ...(isUsed(max) ? on(`${stem}Rising`, '_mteTriggerRising') : {}),
    ...(isUsed(min) && !(clear && isUsed(max)) ? on(`${stem}Falling`, '_mteTriggerFalling') : {}),
  });
  const clearing = clear ? named('dismandTriggerClearEvent', clear) : {};
  if (kind !== 'threshold')
    return { ...on(kind === 'boolean' ? 'Boolean' : 'Existence', '_mteTriggerFired'), ...clearing };
  return { ...pair('Threshold', test.operands), ...pair('ThresholdDelta', test.operands.slice(2)), ...clearing };
}

const NOT_NUMBERS: Partial<Record<ValueType, string>> = {
  octetString: 'text',
  objectId: 'an OID',
  ipAddress: 'an IP address',
};

function warnIfNotNumeric(line: Line, draft: Draft, { type, object }: Monitored, word: string): void {
  const what = type && NOT_NUMBERS[type];
  if (!what) return;
  const twin = object?.definition && draft.names.get(`${object.definition.name}Int`);
  const advice = twin ? `use ${twin.name}` : 'to see it change, write != before it';
  draft.warn(line, `${quoted(word)} is ${what}, not a number, so this test can never fire; ${advice}`, 'type');
}

function addMonitor(line: Line, draft: Draft, monitor: Monitor, title: string, test: Test): void {
  const subject = subjectOf(line, draft, monitor, test.object);
  const tested = testValues(test, subject.object, !monitor.skipStartup);
  const kind = tested.mteTriggerTest?.[0] ?? '';
  if (kind !== 'existence') warnIfNotNumeric(line, draft, subject, test.object);
  const name = draft.monitorNames.rowName(title, kind);
  const isRenamed = name !== toOctets(title);
  if (isRenamed) {
    const cause = cut(title) === toOctets(title) ? 'another kind of test has this name' : 'a name has 32 bytes at most';
    draft.warn(line, `${cause}, so notifications call this monitor ${quoted(toText(name))}`, 'name');
  }
  const placed = ({ object, wildcard }: Monitor['payload'][number]): { oid: Oid; wildcard: boolean } => {
    const found = payloadObject(object, wildcard);
    return found.wildcard && subject.instance !== ''
      ? { oid: concat(found.oid, subject.instance), wildcard: false }
      : found;
  };
  const marker = monitor.marker && placed(monitor.marker);
  const markerObject = monitor.marker?.object.definition;
  const isClock = marker?.oid === SYS_UP_TIME_INSTANCE || /uptime/i.test(markerObject?.name ?? '');
  const group = addPayload(line, draft, `monitor ${name}`, monitor.payload.map(placed), monitor.securityName);
  const values: TriggerValues = {
    ...subject.values,
    ...tested,
    ...eventValues(line, draft, monitor, test, kind),
    mteTriggerComment: isRenamed ? cut(title, 255) : undefined,
    mteTriggerSampleType: monitor.delta ? 'deltaValue' : 'absoluteValue',
    mteTriggerDeltaDiscontinuityID: marker?.oid,
    mteTriggerDeltaDiscontinuityIDWildcard: marker?.wildcard,
    mteTriggerDeltaDiscontinuityIDType:
      marker && (isClock ? 'timeTicks' : valueTypeOf(markerObject) === 'octetString' ? 'dateAndTime' : 'timeStamp'),
    ...(group ? { mteTriggerObjectsOwner: draft.owner, mteTriggerObjects: group } : {}),
    dismandTriggerHoldDown: monitor.holdDown,
    dismandTriggerSeverity: monitor.severity,
    dismandTriggerRemindInterval: monitor.remind,
    mteTriggerEnabled: true,
  };
  draft.add(
    line,
    rowRequest(mteTriggerTable, [draft.owner, name], values),
    `the monitor ${quoted(toText(name))}`,
    monitor.securityName,
  );
}

const monitor: Directive = (line, draft) => {
  const [options, [name, ...words]] = readOptions(line, draft);
  if (!name) throw new Error('the name is missing');
  draft.monitorNames.declare(name);
  const test = splitTest(words);
  const limits = test.operands.map((word) => Number(word.replace(/^[−–]/, '-'))).filter(Number.isFinite);
  const isDelta = options.delta === true || test.operands.length === 4;
  draft.comparands.push({ object: test.object, operator: test.operator, limits, isDelta });
  draft.later(line, () => addMonitor(line, draft, options, name, test));
};

/** Its rows have the names in snmpd's manual, and give way where the file uses those itself. */
const linkUpDownNotifications: Directive = (line, draft) => {
  if (!line.flag() || !draft.isFirst(linkUpDownNotifications)) return;
  for (const [trap, operator] of Object.entries({ linkUp: '!=', linkDown: '==' })) {
    const options: Monitor = { payload: [], defaultTag: draft.defaultTarget, frequency: 60, skipStartup: true };
    // Ahead of the monitors, while the only events are the file's own.
    draft.deferred.unshift([
      line,
      () => {
        options.event = linkEvent(line, draft, notifies(draft, `${trap}Trap`) ? `_${trap}` : `${trap}Trap`);
      },
    ]);
    draft.later(line, () => {
      const name = [`Generate ${trap}`, trap].find((one) => !draft.monitorNames.has(one)) ?? `_${trap}`;
      addMonitor(line, draft, options, name, splitTest(['ifOperStatus', operator, 'down']));
    });
  }
};

const UCD_FLAGS = [
  ['process table', 'prErrorFlag', 'prNames', 'prErrMessage'],
  ['memory', 'memSwapError', 'memErrorName', 'memSwapErrorMsg'],
  ['extTable', 'extResult', 'extNames', 'extOutput'],
  ['dskTable', 'dskErrorFlag', 'dskPath', 'dskErrorMsg'],
  ['laTable', 'laErrorFlag', 'laNames', 'laErrMessage'],
  ['fileTable', 'fileErrorFlag', 'fileName', 'fileErrorMsg'],
];

export const monitorDirectives: Directives = {
  monitor,
  defaultTarget(line, draft) {
    draft.defaultTarget = tagOf(line.word('the tag'), line, draft);
  },
  async defaultMonitors(line, draft) {
    if (!line.flag() || !draft.isFirst(UCD_FLAGS)) return;
    for (const [name, flag, what, why] of UCD_FLAGS)
      await monitor(new Line(`"${name}" ${flag} != 0 -o ${what} -o ${why}`, line.file, line.number), draft);
  },
  linkUpDownNotifications,
};
