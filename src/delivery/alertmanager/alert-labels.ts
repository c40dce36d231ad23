// Alertmanager knows an alert by its labels alone, so no two standing alarms may share them.

import type { Alarm } from '../../alarms/alarm.js';
import { plainLine } from '../../smi/plain-line.js';
import { dotted } from '../../snmp/oid.js';
import { toText } from '../../snmp/value.js';

export type Labels = Readonly<Record<string, string>>;

const OURS = new Set(['alertname', 'instance', 'object', 'severity', 'cause', 'owner', 'index', 'alarm_id']);

/** Equal for the labels of one alert. Their order is fixed. */
export const keyOf = (labels: Labels): string => JSON.stringify(labels);

const ordered = (labels: Labels): Labels =>
  Object.fromEntries(
    Object.entries(labels)
      .filter(([, value]) => value !== '')
      .sort(([left], [right]) => (left < right ? -1 : 1)),
  );

/** A target's labels, under names that Alertmanager takes and that are not ours. */
export function legalLabels(labels: Labels): Labels {
  const legal = new Map<string, string>();
  const isIllegal = (key: string): number => Number(/\W/.test(key));
  // A name that is legal as typed keeps it, whatever the order in the file.
  for (const key of Object.keys(labels).sort((a, b) => isIllegal(a) - isIllegal(b) || (a < b ? -1 : 1))) {
    let name = key.replace(/\W/gu, '_');
    if (OURS.has(name) || /^(\d|__|$)/.test(name)) name = `target_${name}`;
    while (legal.has(name)) name += '_';
    legal.set(name, labels[key] ?? '');
  }
  return Object.fromEntries(legal);
}

/** One for all Alertmanagers, so that the members of a cluster agree. */
export class AlertLabels {
  /** By the alarm's id. */
  readonly #given = new Map<string, Labels>();
  /** The alarm's id, by the key of its labels. */
  readonly #holders = new Map<string, string>();

  /** `index` is added only on a clash, so that a renumbered port stays one alert. It then stays until the end. */
  of(alarm: Alarm, targetLabels: Labels): Labels {
    const { id, rule, target, label, severity, cause, owner, instance } = alarm;
    const before = this.#given.get(id);
    const plain = {
      ...legalLabels(targetLabels),
      alertname: plainLine(toText(rule)),
      instance: plainLine(toText(target)),
      object: label,
      severity,
      cause,
      owner: toText(owner),
    };
    const indexed = { ...plain, index: dotted(instance) };
    const choices = before?.alarm_id ? [] : before?.index ? [indexed] : [plain, indexed];
    const labels =
      choices.map(ordered).find((one) => (this.#holders.get(keyOf(one)) ?? id) === id) ??
      ordered({ ...indexed, alarm_id: id });
    this.hold(id, labels);
    return labels;
  }

  hold(id: string, labels: Labels): void {
    this.release(id);
    this.#given.set(id, labels);
    this.#holders.set(keyOf(labels), id);
  }

  release(id: string): void {
    const labels = this.#given.get(id);
    if (labels && this.#holders.get(keyOf(labels)) === id) this.#holders.delete(keyOf(labels));
    this.#given.delete(id);
  }
}
