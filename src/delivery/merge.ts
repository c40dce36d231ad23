// The outboxes of two states that have diverged.
import { ALARM_PREFIX } from '../alarms/stored-alarm.js';
import type { Sides, Spaces } from '../store/state.js';
import { serialKey, type Write } from '../store/store.js';
import type { StoredLetter } from './batched/batched-receivers.js';
import { isEnd, LEDGER_PREFIX, type StoredEntry } from './batched/ledger.js';
import { matchIds } from './batched/receiver-ids.js';
import { isLetterKey } from './outbox.js';

/** Between the agents' clocks, which date notifications, and Redis's, which dates terms. */
const CLOCK_SKEW_MS = 60_000;

/** Nothing, if the winner does not know its receiver. */
function readdressed(text: string, ids: ReadonlyMap<number, number>): string[] {
  const queued: Partial<StoredLetter> = JSON.parse(text);
  if (queued.to === undefined) return [text];
  return ids.has(queued.to) ? [JSON.stringify({ ...queued, to: ids.get(queued.to) })] : [];
}

/** Both sides numbered their queued notifications from the same point, so the loser's get new keys. */
export function mergeOutbox({ winner, loser, partedAt }: Sides): Map<string, string> {
  const since = partedAt - CLOCK_SKEW_MS;
  const queued = ({ outbox }: Spaces): { text: string; createdAt: number }[] =>
    [...outbox]
      .filter(([key]) => isLetterKey(key))
      .sort(([a], [b]) => Number(a) - Number(b))
      .map(([, text]) => ({ text, createdAt: JSON.parse(text).createdAt }));
  const ids = matchIds(loser.outbox, winner.outbox);
  const kept = queued(winner);
  const known = new Set(kept.map(({ text }) => text));
  // The winner has had the older ones too, and has delivered those that it no longer holds.
  const extra = queued(loser)
    .filter(({ text, createdAt }) => createdAt >= since && !known.has(text))
    .flatMap(({ text, createdAt }) => readdressed(text, ids).map((one) => ({ text: one, createdAt })));
  if (extra.length === 0) return new Map(winner.outbox);
  const outbox = new Map([...winner.outbox].filter(([key]) => !isLetterKey(key)));
  for (const [at, { text }] of [...kept, ...extra].sort((a, b) => a.createdAt - b.createdAt).entries())
    outbox.set(serialKey(at + 1), text);
  return outbox;
}

/**
 * What the loser told of the alarms that the winner takes from it, and the ends that it still owes.
 * `alarms` are the merge's changes to the winner's alarms.
 */
export function mergeLedger(taken: readonly string[], alarms: readonly Write[], { winner, loser }: Sides): Write[] {
  const ids = matchIds(loser.outbox, winner.outbox);
  const moved = (receivers: readonly number[] = []): number[] => receivers.flatMap((one) => ids.get(one) ?? []);
  const entryOf = ({ outbox }: Spaces, id: string): Partial<StoredEntry> =>
    JSON.parse(outbox.get(LEDGER_PREFIX + id) ?? '{}');
  const ended = new Set(alarms.flatMap(({ key, value }) => (value ? [] : [key.slice(ALARM_PREFIX.length)])));
  const owed = [...loser.outbox.keys()]
    .flatMap((key) => (key.startsWith(LEDGER_PREFIX) ? [key.slice(LEDGER_PREFIX.length)] : []))
    .filter((id) => isEnd(entryOf(loser, id).word) && !winner.alarms.has(ALARM_PREFIX + id));
  return [...new Set([...taken, ...ended, ...owed])].map((id) => {
    const [ours, theirs] = [entryOf(winner, id), entryOf(loser, id)];
    // Whoever the loser no longer lists has had the end from it.
    const kept = ended.has(id) ? [] : (ours.receivers ?? []);
    const receivers = [...new Set([...kept, ...moved(theirs.receivers)])];
    const entry = { ...ours, ...theirs, receivers, unsure: moved(theirs.unsure) };
    return {
      space: 'outbox',
      key: LEDGER_PREFIX + id,
      value: receivers.length > 0 ? JSON.stringify(entry) : undefined,
    };
  });
}
