// What the status page gets for each of its views. Every string is plain text, and times are milliseconds since the epoch.
import type { Chart, Listing } from './report.js';

export type Severity = 'critical' | 'major' | 'minor' | 'warning';

export interface AlarmRow {
  readonly id: string;
  readonly severity: Severity;
  readonly rule: string;
  readonly target: string;
  readonly label: string;
  readonly text: string;
  /** For a line that has the rule, the target and the label already. */
  readonly textBeside: string;
  readonly value: string;
  /** Of the latest sample, where that differs from what the alarm says. */
  readonly valueNow?: string | undefined;
  readonly since: number;
  readonly silence?: { readonly ends: number; readonly comment: string } | undefined;
  readonly acknowledged?: { readonly who: string; readonly at: number; readonly comment: string } | undefined;
  /** The parents that it waits for. */
  readonly behind?: readonly string[] | undefined;
  readonly ended?: { readonly at: number; readonly how: string; readonly wasTold: boolean } | undefined;
}

/** The first of those that match, and how many do. */
export interface Some<T> {
  readonly total: number;
  readonly rows: readonly T[];
}

export type Counts = Readonly<Record<Severity, number>>;

/** What every view comes with. */
export interface Summary {
  readonly now: number;
  /** Standing alarms that are not kept quiet, whatever the filter. */
  readonly alarms: number;
  readonly devices: Readonly<Record<'all' | 'up' | 'down', number>>;
  /** Of dismand itself. */
  readonly troubles: Some<string>;
  readonly tags: readonly string[];
  readonly sites: readonly string[];
}

export interface AlarmsView {
  /** Under all filters but that of severity, as in the next two. */
  readonly counts: Counts;
  readonly loud: Some<AlarmRow>;
  readonly silenced: Some<AlarmRow>;
  readonly behind: Some<AlarmRow>;
  readonly acknowledged: Some<AlarmRow>;
}

export interface HistoryView {
  readonly counts: Counts;
  readonly hours: number;
  readonly ended: Some<AlarmRow>;
}

interface DeviceTile {
  readonly name: string;
  readonly status: 'unknown' | 'up' | 'down';
  readonly alarms: number;
  readonly worst: Severity | undefined;
}

export interface DevicesView {
  readonly counts: Counts;
  readonly devices: Some<DeviceTile>;
  /** Notifications from addresses that are no target's. */
  readonly unknownNotifications: number;
}

export interface InstanceValue {
  readonly label: string;
  readonly value: string;
  /** The value with its unit, or the state that it stands for. */
  readonly shown: string;
  readonly limit: string;
  /** Tells apart rows of one label. */
  readonly index: string;
  readonly alarm?: Pick<AlarmRow, 'id' | 'severity'> | undefined;
}

export interface RuleValues {
  readonly name: string;
  readonly what: string;
  readonly about: 'ports' | 'ping' | 'other';
  /** It finds nothing to watch. */
  readonly isIdle: boolean;
  /** Why it has no values, or not all. */
  readonly note: string;
  readonly sampledAt: number | undefined;
  readonly instances: Some<InstanceValue>;
}

export interface NotificationRow {
  readonly at: number;
  readonly from: string;
  readonly name: string;
  readonly values: readonly string[];
}

export interface Identity {
  readonly name: string;
  readonly description: string;
  readonly location: string;
  readonly objectId: string;
  readonly startedAt: number | undefined;
}

export interface DeviceView {
  readonly identity: Identity | undefined;
  /** Those whose readings fit it. */
  readonly makers: readonly string[];
  /** The rules that are meant for it and find nothing to watch. */
  readonly unwatched: readonly string[];
  readonly name: string;
  /** Undefined where the name is no target's: a host that is only pinged, or a target that was removed. */
  readonly health: { readonly status: DeviceTile['status']; readonly why: string; readonly since?: number } | undefined;
  readonly address: string;
  readonly tags: readonly string[];
  readonly labels: Readonly<Record<string, string>>;
  readonly parents: readonly string[];
  readonly alarms: Some<AlarmRow>;
  readonly rules: Some<RuleValues>;
  /** The newest first. Undefined without a trapAddress. */
  readonly notifications: readonly NotificationRow[] | undefined;
  readonly ended: Some<AlarmRow>;
}

export interface AlarmView {
  readonly alarm: AlarmRow;
  readonly address: string;
  readonly object: string;
  readonly what: string;
  readonly chart: Chart | undefined;
  /** Why there is no chart. */
  readonly note: string;
  /** Earlier and later alarms of the same rule, target and label that have ended. */
  readonly others: Some<AlarmRow>;
}

export interface RulesView {
  readonly receivers: Listing;
  readonly silences: Listing;
}

export interface Reply<V> {
  /** There is an httpWriteToken. */
  readonly canWrite: boolean;
  readonly summary: Summary;
  /** Null for an alarm or a device that is not known. */
  readonly view: V | null;
}
