// A trial's report, for people.
import type { DeviceReport } from '../../daemon/trial/devices.js';
import type { InstanceReport, Report, RuleReport } from '../../daemon/trial/report.js';
import { numberText } from '../../round/rule/words.js';
import type { Fields } from '../status/reader.js';
import { tableLines } from '../status/table.js';

const MAX_NAMED = 10;

const rangeText = ([lowest, highest]: readonly [number, number]): string =>
  [...new Set([lowest, highest].map(numberText))].join(' to ');

/** One record for each reason. Most devices lack most tables, so where a rule finds nothing anywhere, it names no target. */
function withoutData({ name, reasons, targets }: RuleReport): Fields[] {
  const byReason = new Map<string, string[]>();
  for (const [target, reason] of Object.entries(reasons)) {
    if (!byReason.has(reason)) byReason.set(reason, []);
    byReason.get(reason)?.push(target);
  }
  return [...byReason].map(([reason, all]) => {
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

function deviceFields({ name, watched, onlyPorts, sysObjectID }: DeviceReport): Fields {
  const counts = Object.entries(watched).map(([rule, count]) => `${rule} ${count}`);
  const lack = onlyPorts ? `only ports (${sysObjectID ? `sysObjectID ${sysObjectID}` : 'no sysObjectID'}): ` : '';
  return { name, text: lack + (counts.join(', ') || 'nothing is watched') };
}

export function reportLines({ alarms, rules, devices }: Report): string[] {
  const raised = new Map<string, number>();
  for (const { rule } of alarms) raised.set(rule, (raised.get(rule) ?? 0) + 1);
  const summaries = rules.map(({ name, targets, instances, range, remark }) => ({
    name,
    targets,
    instances,
    values: range ? rangeText(range) : '',
    alarms: raised.get(name) ?? 0,
    text: remark,
  }));
  const lacking = rules.flatMap(withoutData);
  return [
    ...rules.flatMap(({ name, details = [] }) => (details.length > 0 ? tableLines(name, details.map(detailed)) : [])),
    ...tableLines('rules', summaries),
    ...tableLines('devices', devices.map(deviceFields)),
    ...(lacking.length > 0 ? tableLines('no data', lacking) : []),
    ...tableLines(
      'would be raised',
      alarms.map(({ severity, rule, target, label, value, text }) => ({ severity, rule, target, label, value, text })),
    ),
  ];
}
