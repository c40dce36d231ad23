import { plainLine } from '../smi/plain-line.js';
import { toText } from '../snmp/value.js';
import type { News, Severity } from './alarm.js';

/** An alarm as programs get it: from a webhook, the history and `try`. Times are ISO 8601, in UTC. */
export interface AlarmJson {
  readonly id: string;
  readonly state: News['state'];
  readonly rule: string;
  readonly target: string;
  readonly address: string;
  readonly label: string;
  readonly severity: Severity;
  readonly value: string;
  readonly text: string;
  readonly since: string;
  readonly at: string;
  /** The target's. */
  readonly labels: Readonly<Record<string, string>>;
  /** Its view on the status page, where `httpUrl` is set. */
  readonly url?: string | undefined;
  /** For chat and mail only. It makes a reminder the news that the alarm is acknowledged or, if false, no longer. */
  readonly ack?: { readonly who: string; readonly comment: string } | false | undefined;
}

/** Gives the link to an alarm, if the page has a public address. */
export type LinkTo = (id: string) => string | undefined;

export function alarmJson({ state, alarm, at }: News, labels: AlarmJson['labels']): AlarmJson {
  const { id, rule, target, address, label, severity, value, text, since } = alarm;
  const times = { since: new Date(since).toISOString(), at: new Date(at).toISOString() };
  return {
    id,
    state,
    rule: plainLine(toText(rule)),
    target: plainLine(toText(target)),
    address,
    label,
    severity,
    value,
    text,
    ...times,
    labels,
  };
}
