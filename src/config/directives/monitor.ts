import { rowRequest } from '../../agent/row-request.js';
import { UINT32_MAX } from '../../agent/syntax.js';
import { mteTriggerTable } from '../../mibs/event/tables.js';
import { concat, EMPTY_OID, type Oid, SYS_UP_TIME_INSTANCE } from '../../snmp/oid.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { Directive, Directives, Draft } from '../draft.js';
import { addPayload, payloadObject, standardEvent } from '../event-rows.js';
import { Line, limited, wholeNumber } from '../line.js';
import { splitTest, type Test, type TriggerValues, testValues } from '../monitor-test.js';
import type { Named } from '../names/names.js';
import { quoted, unknown } from '../problems.js';
import { instanceOf, readArguments, ruleName, seconds, tagOf, warnIfNowhere } from '../rule-words.js';
import { eventDirectives } from './events.js';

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
  skipStartup?: boolean;
  securityName?: Octets;
}

/** What is sampled, and where. `instance` is the suffix of a wildcard that the line has already filled in. */
interface Subject {
  readonly values: TriggerValues;
  readonly object?: Named;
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
    '-e': (value) => set({ event: ruleName(value()) }),
    '-I': () => set({ exact: true }),
    '-i': (value) => monitor.payload.push({ object: object(value()), wildcard: false }),
    '-o': (value) => monitor.payload.push({ object: object(value()), wildcard: true }),
    '-r': (value) => set({ frequency: seconds(value(), '-r') }),
    '-S': () => set({ skipStartup: true }),
    '-s': () => set({ skipStartup: false }),
    // Older releases of snmpd needed this to announce a threshold test.
    '-t': () => undefined,
    '-u': (value) => set({ securityName: limited(value(), 'the user name', 32) }),
    '-T': (value) => set({ tag: tagOf(value(), line, draft) }),
    '--for': (value) => set({ holdDown: wholeNumber(value(), '--for', 1, UINT32_MAX) }),
    '--clear': (value) => set({ clear: ruleName(value()) }),
    '--remind': (value) => set({ remind: seconds(value(), '--remind') }),
  });
  return [monitor, words];
}

function subjectOf(line: Line, draft: Draft, monitor: Monitor, word: string): Subject {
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
      instance: expression.instance,
    };
  }
  const object = draft.names.resolve(word, { others: draft.expressions.keys() });
  const tag = monitor.tag ?? monitor.defaultTag;
  warnIfNowhere(line, draft, tag, object.oid);
  // snmpd would walk below a whole instance, and never find anything.
  const exact =
    monitor.exact || object.isInstance || (object.definition?.type === undefined && object.oid.endsWith('\0'));
  const values = {
    mteTriggerValueID: exact ? instanceOf(object) : object.oid,
    mteTriggerValueIDWildcard: !exact,
    mteTriggerTargetTag: tag,
  };
  return {
    values: { ...values, mteTriggerFrequency: monitor.frequency ?? 600 },
    object,
    instance: exact ? object.instance : EMPTY_OID,
  };
}

function eventValues(line: Line, draft: Draft, { event, clear }: Monitor, test: Test, kind: string): TriggerValues {
  for (const name of [event, clear])
    if (name && !draft.events.has(name)) throw unknown('event', toText(name), draft.events.keys());
  const named = (column: string, name: Octets): TriggerValues => ({ [column]: name, [`${column}Owner`]: draft.owner });
  const on = (column: string, usual: Parameters<typeof standardEvent>[2]): TriggerValues =>
    named(`mteTrigger${column}Event`, event ?? standardEvent(line, draft, usual));
  // The clear event takes the place of the falling one, which would also fire where there was no alarm.
  const pair = (stem: string): TriggerValues => ({
    ...on(`${stem}Rising`, '_mteTriggerRising'),
    ...(clear ? {} : on(`${stem}Falling`, '_mteTriggerFalling')),
  });
  const clearing = clear ? named('dismandTriggerClearEvent', clear) : {};
  if (kind !== 'threshold')
    return { ...on(kind === 'boolean' ? 'Boolean' : 'Existence', '_mteTriggerFired'), ...clearing };
  return { ...pair('Threshold'), ...(test.operands.length === 4 ? pair('ThresholdDelta') : {}), ...clearing };
}

function addMonitor(line: Line, draft: Draft, monitor: Monitor, name: Octets, test: Test): void {
  const subject = subjectOf(line, draft, monitor, test.object);
  const tested = testValues(test, subject.object, !monitor.skipStartup);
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
    ...eventValues(line, draft, monitor, test, tested.mteTriggerTest?.[0] ?? ''),
    mteTriggerSampleType: monitor.delta ? 'deltaValue' : 'absoluteValue',
    mteTriggerDeltaDiscontinuityID: marker?.oid,
    mteTriggerDeltaDiscontinuityIDWildcard: marker?.wildcard,
    mteTriggerDeltaDiscontinuityIDType:
      marker && (isClock ? 'timeTicks' : markerObject?.type === 'octetString' ? 'dateAndTime' : 'timeStamp'),
    ...(group ? { mteTriggerObjectsOwner: draft.owner, mteTriggerObjects: group } : {}),
    dismandTriggerHoldDown: monitor.holdDown,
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
  const [options, [first, ...words]] = readOptions(line, draft);
  const name = ruleName(first);
  const test = splitTest(words);
  draft.later(line, () => addMonitor(line, draft, options, name, test));
};

/** A switch that stands for the lines given. */
const shorthand =
  (lines: readonly (readonly [Directive | undefined, string])[]): Directive =>
  async (line, draft) => {
    if (!line.flag() || !draft.isFirst(lines)) return;
    for (const [directive, text] of lines) await directive?.(new Line(text, line.file, line.number), draft);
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
  defaultMonitors: shorthand(
    UCD_FLAGS.map(([name, flag, what, why]) => [monitor, `"${name}" ${flag} != 0 -o ${what} -o ${why}`]),
  ),
  linkUpDownNotifications: shorthand([
    [eventDirectives.notificationEvent, 'linkUpTrap linkUp -m'],
    [eventDirectives.notificationEvent, 'linkDownTrap linkDown -m'],
    [monitor, '"Generate linkUp" ifOperStatus != 2 -r 60 -e linkUpTrap'],
    [monitor, '"Generate linkDown" ifOperStatus == 2 -r 60 -e linkDownTrap'],
  ]),
};
