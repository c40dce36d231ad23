// A trial's report, for people.

import { textBeside } from '../../alarms/words.js';
import { grouped } from '../../base/grouped.js';
import type { DeviceReport } from '../../daemon/trial/devices.js';
import { isAbsence } from '../../daemon/trial/findings.js';
import type { InstanceReport, Report, RuleReport } from '../../daemon/trial/report.js';
import { numberText } from '../../round/rule/words.js';
import type { Fields } from '../status/reader.js';
import { tableLines } from '../status/table.js';
import { printable } from '../terminal.js';

const MAX_NAMED = 10;
const MAX_IDLE = 3;
/** So few rules have room to say why they find nothing. */
const FEW_RULES = 3;
/** By the alarm that says why nothing is watched. A device is silent to a wrong community, as if it were off. */
const ADVICE = new Map([
  ['unreachable', 'is it on, does it let this host ask, and is the community or password right?'],
  ['refused', 'are the user, the passwords and their protocols right?'],
]);

const rangeText = ([lowest, highest]: readonly [number, number]): string =>
  [...new Set([lowest, highest].map(numberText))].join(' to ');

/** One record for each reason. Most devices lack most tables, so where a rule finds nothing anywhere, it names no target. */
function withoutData(
  { name, reasons, targets }: RuleReport,
  isTold: (target: string, reason: string) => boolean,
): Fields[] {
  const told = Object.keys(reasons).filter((target) => isTold(target, reasons[target] as string));
  return [...grouped(told, (target) => reasons[target])].map(([reason, all]) => {
    const more = all.length > MAX_NAMED ? ` and ${all.length - MAX_NAMED} more, which --json lists` : '';
    const named = all.length === targets && targets > 3 ? 'each' : all.slice(0, MAX_NAMED).join(', ') + more;
    return { rule: name, targets: all.length, text: `${named}: ${reason}` };
  });
}

const detailed = ({ label, state, value, operands }: InstanceReport): Fields => ({
  name: label,
  state,
  value: typeof value === 'number' ? numberText(value) : (value ?? ''),
  text: Object.entries(operands)
    .map(([object, text]) => `${object}=${text ?? '(none)'}`)
    .join(' '),
});

function deviceFields({ name, watched, onlyPorts, sysObjectID }: DeviceReport, advice?: string): Fields {
  const counts = Object.entries(watched).map(([rule, count]) => `${rule} ${count}`);
  const lack = onlyPorts ? `only ports (${sysObjectID ? `sysObjectID ${sysObjectID}` : 'no sysObjectID'}): ` : '';
  return { name, watched: lack + (counts.join(', ') || (advice ? `nothing; ${advice}` : 'nothing')) };
}

/** Where rules find nothing, in one line. Most devices lack most tables, so that alone is not worth a line each. */
function idleLines(rules: readonly RuleReport[]): string[] {
  const idle = rules.filter(({ targets, instances }) => targets > 0 && instances === 0).map(({ name }) => name);
  if (!rules.some(({ noData }) => noData.length > 0)) return [];
  const more = idle.length > MAX_IDLE ? ` and ${idle.length - MAX_IDLE} more` : '';
  const which = idle.length > 0 ? idle.slice(0, MAX_IDLE).join(', ') + more : 'some rules on some targets';
  return [printable(`NO DATA: ${which}; --rule NAME says where and why`)];
}

/** `isExplained` adds the reasons for no data, and any instances. */
export function reportLines({ alarms, rules, devices }: Report, isExplained: boolean): string[] {
  const raised = grouped(alarms, ({ rule }) => rule);
  const summaries = rules
    .filter(({ instances, remark }) => isExplained || instances > 0 || remark)
    .map(({ name, targets, noData, instances, range, remark }) => ({
      name,
      targets: noData.length > 0 ? `${targets - noData.length} of ${targets}` : targets,
      instances,
      values: range ? rangeText(range) : '',
      alarms: raised.get(name)?.length ?? 0,
      text: remark,
    }));
  const advice = new Map(
    alarms.filter(({ rule }) => ADVICE.has(rule)).map(({ rule, target }) => [target, ADVICE.get(rule)]),
  );
  // A failure is never left out, unless an alarm tells of it.
  const isShort = !isExplained && rules.length > FEW_RULES;
  const lacking = rules.flatMap((rule) =>
    withoutData(rule, (target, reason) => !isShort || (!isAbsence(reason) && !advice.has(target))),
  );
  const listed = isExplained
    ? []
    : devices.filter(
        ({ onlyPorts, watched }) => devices.length <= MAX_NAMED || onlyPorts || Object.keys(watched).length === 0,
      );
  return [
    ...tableLines(
      'would be raised',
      alarms.map((alarm) => {
        const { severity, rule, target, label, value } = alarm;
        return { severity, rule, target, label, value, text: textBeside(alarm) };
      }),
    ),
    ...(summaries.length > 0 || rules.length === 0 ? tableLines('rules', summaries) : []),
    ...(listed.length > 0
      ? tableLines(
          'devices',
          listed.map((one) => deviceFields(one, advice.get(one.name))),
        )
      : []),
    ...(lacking.length > 0 ? tableLines(isShort ? 'failures' : 'no data', lacking) : []),
    ...(isShort ? idleLines(rules) : []),
    ...rules.flatMap(({ name, details = [] }) =>
      isExplained && details.length > 0 ? tableLines(name, details.map(detailed)) : [],
    ),
  ];
}
