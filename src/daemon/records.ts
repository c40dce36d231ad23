// What the folders that keep records in the store say of them, put together.
import { mergeAlarms, mergeHistory } from '../alarms/merge.js';
import { mergeLedger, mergeOutbox } from '../delivery/merge.js';
import { isLetterKey } from '../delivery/outbox.js';
import { IDENTITY_KEY, mergeIdentity } from '../mibs/security/identity.js';
import { apply, type Records } from '../store/state.js';
import type { Store } from '../store/store.js';
import { mergeFlags } from '../watch/stored-flags.js';

/** A scalar or a switch, which is kept beside the format and the identity. */
const isSetting = (key: string): boolean => key !== 'format' && key !== IDENTITY_KEY;

export const RECORDS: Records = {
  isEdit: ({ space, key }) => space === 'rows' || (space === 'meta' && isSetting(key)),

  /** The notification log comes from one side. */
  merge(merged, sides) {
    const { winner, loser } = sides;
    merged.outbox = mergeOutbox(sides);
    merged.history = mergeHistory(winner, loser);
    const { writes, taken, later } = mergeAlarms(winner, loser);
    apply(merged, [
      ...writes,
      ...mergeFlags(later, loser.alarms),
      ...mergeLedger(taken, writes, sides),
      ...mergeIdentity(sides),
    ]);
  },
};

/** Whether a store has more than what any start writes. */
export async function holdsData(read: Store['read']): Promise<boolean> {
  return [
    [...(await read('meta')).keys()].some(isSetting),
    (await read('rows')).size > 0,
    (await read('alarms')).size > 0,
    (await read('history')).size > 0,
    [...(await read('outbox')).keys()].some(isLetterKey),
  ].includes(true);
}
