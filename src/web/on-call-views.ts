// What the status page gets about acknowledgements, and about its right to write.
import type { AlarmRow, AlarmsView, Reply, Some } from './views.js';

export interface StandingRow extends AlarmRow {
  readonly acknowledged?: { readonly who: string; readonly at: number; readonly comment: string } | undefined;
}

export interface Board extends AlarmsView {
  readonly acknowledged: Some<StandingRow>;
}

export interface PageReply<V> extends Reply<V> {
  /** There is an httpWriteToken. */
  readonly canWrite: boolean;
}
