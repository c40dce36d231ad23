// The one interface behind which each kind of receiver is a small file.
import type { AlarmJson } from '../../alarms/alarm-json.js';

interface Failure {
  /** One printable line without secrets. */
  readonly reason: string;
  /** The least time until the next try. */
  readonly afterMs?: number | undefined;
  /** One alarm of the batch could cause this, as when it makes the receiver crash. */
  readonly mayBeOfAlarm?: boolean;
}

export type Receipt =
  | { readonly kind: 'done' }
  /** The receiver may have taken the alarms all the same. */
  | (Failure & { readonly kind: 'retry'; readonly isTimeout?: boolean })
  /** The credential was refused. An operator can mend that, so a reload ends the wait. */
  | (Failure & { readonly kind: 'refused' })
  /**
   * The receiver turned the batch down. `isTooLarge`: it may take the same alarms in smaller batches.
   * `isPartlyTaken`: some of its recipients have the batch, so that is not sent again.
   */
  | {
      readonly kind: 'dropped';
      readonly reason: string;
      readonly isTooLarge?: boolean;
      readonly isPartlyTaken?: boolean;
    };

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
