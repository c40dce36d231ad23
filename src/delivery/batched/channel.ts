// The one interface behind which each kind of receiver is a small file.
import type { AlarmJson } from '../../alarms/alarm-json.js';

/** A reason is one printable line without secrets. */
export type Receipt =
  | { readonly kind: 'done' }
  | { readonly kind: 'retry'; readonly reason: string; readonly afterMs?: number | undefined }
  /** The credential was refused. The alarms wait, since an operator can mend that: at least `afterMs`, or until a reload. */
  | { readonly kind: 'refused'; readonly reason: string; readonly afterMs?: number | undefined }
  /** `isTooLarge`: the same alarms may be taken in smaller batches. */
  | { readonly kind: 'dropped'; readonly reason: string; readonly isTooLarge?: boolean };

export const DONE: Receipt = { kind: 'done' };

/** It keeps no state, and needs neither a daemon nor a store. */
export interface Channel {
  /** Alarms in one batch. Infinite where a storm becomes a summary. */
  readonly maxAlarms: number;
  /** Of one batch's alarms as JSON, where they are sent whole. */
  readonly maxBytes?: number;
  /** The least time from the end of one batch to the start of the next. */
  readonly gapMs: number;
  /** The oldest comes first, and a retry brings the same batch. It never rejects, and gives up when `signal` aborts. */
  send(alarms: readonly AlarmJson[], signal?: AbortSignal): Promise<Receipt>;
}

/** Shows that a receiver can be reached. `now` is on the wall clock. */
export function testAlarm(now: number): AlarmJson {
  const at = new Date(now).toISOString();
  return {
    id: `test-${now.toString(36)}`,
    state: 'raised',
    rule: 'test',
    target: 'dismand',
    address: '',
    label: '',
    severity: 'warning',
    value: '',
    text: 'This is a test of the receiver, and nothing is wrong',
    since: at,
    at,
    labels: {},
  };
}
