// A whole state in memory, and how two that have diverged become one.
import { isElder, joined, type Lineage, leadOver, outranks, partedAt, tenureOf } from './lineage.js';
import { mergeAlarms, mergeHistory } from './merge-alarms.js';
import { SPACES, type Space, serialKey, type Write } from './store.js';

/** Between the agents' clocks, which date notifications, and Redis's, which dates terms. */
const CLOCK_SKEW_MS = 60_000;

export const isQueued = (key: string): boolean => /^\d+$/.test(key);

export type Spaces = Record<Space, Map<string, string>>;

export interface State {
  readonly spaces: Spaces;
  readonly lineage: Lineage;
}

/** What an agent takes along when it stops serving in order to merge. */
export interface HeldState extends State {
  readonly token: string;
  /** For each row that it wrote or removed, the number of that commit. */
  readonly edited: ReadonlyMap<string, number>;
}

export const copyOf = (spaces?: Spaces): Spaces =>
  Object.fromEntries(SPACES.map((space) => [space, new Map(spaces?.[space])])) as Spaces;

export function apply(spaces: Spaces, writes: Iterable<Write>): void {
  for (const { space, key, value } of writes) {
    if (value === undefined) spaces[space].delete(key);
    else spaces[space].set(key, value);
  }
}

export function* writesOf(spaces: Spaces): Generator<Write> {
  for (const space of SPACES) for (const [key, value] of spaces[space]) yield { space, key, value };
}

export const nameOf = ({ space, key }: Write): string => `${space}/${key}`;

/** What a manager sets: a row, or a scalar, which is kept beside the format and the identity. */
export const isEdit = ({ space, key }: Write): boolean =>
  space === 'rows' || (space === 'meta' && key !== 'format' && key !== 'identity');

/** What managers set on either side. Where both changed the same row, the held one stays. */
function mergeEdits(held: HeldState, stored: State, space: 'rows' | 'meta'): Map<string, string> {
  const ours = held.spaces[space];
  if (leadOver(stored.lineage, held.lineage, 'edits') === 0) return new Map(ours);
  const parted = tenureOf(stored.lineage, held.token).commit;
  // If Redis went back beyond this agent's own term, any row that it holds may be the newer.
  const holdsOlderEdits = leadOver(held.lineage, stored.lineage, 'edits') > tenureOf(held.lineage, held.token).edits;
  const merged = new Map([...stored.spaces[space], ...(holdsOlderEdits ? ours : [])]);
  for (const [name, commit] of held.edited) {
    if (commit <= parted || !name.startsWith(`${space}/`)) continue;
    const key = name.slice(space.length + 1);
    const value = ours.get(key);
    if (value === undefined) merged.delete(key);
    else merged.set(key, value);
  }
  return merged;
}

/** Webhooks and mail go by an id, which a state that began from nothing gives out anew. */
function receiverIds(from: State, to: State): Map<number, number> {
  const listed = ({ spaces }: State): { id: number; name: string }[] =>
    JSON.parse(spaces.outbox.get('receivers') ?? '{"known":[]}').known;
  const left = listed(to);
  const ids = new Map<number, number>();
  for (const { id, name } of listed(from)) {
    const at = left.findIndex((other) => other.name === name);
    for (const match of at < 0 ? [] : left.splice(at, 1)) ids.set(id, match.id);
  }
  return ids;
}

/** Nothing, if the winner does not know its receiver. */
function readdressed(text: string, ids: ReadonlyMap<number, number>): string[] {
  const queued: { to?: number } = JSON.parse(text);
  if (queued.to === undefined) return [text];
  return ids.has(queued.to) ? [JSON.stringify({ ...queued, to: ids.get(queued.to) })] : [];
}

/** Both sides numbered their queued notifications from the same point, so the loser's get new keys. */
function mergeOutbox(winner: State, loser: State): Map<string, string> {
  const since = partedAt(loser.lineage, winner.lineage) - CLOCK_SKEW_MS;
  const queued = ({ spaces }: State): { text: string; createdAt: number }[] =>
    [...spaces.outbox]
      .filter(([key]) => isQueued(key))
      .sort(([a], [b]) => Number(a) - Number(b))
      .map(([, text]) => ({ text, createdAt: JSON.parse(text).createdAt }));
  const ids = receiverIds(loser, winner);
  const kept = queued(winner);
  const known = new Set(kept.map(({ text }) => text));
  // The winner has had the older ones too, and has delivered those that it no longer holds.
  const extra = queued(loser)
    .filter(({ text, createdAt }) => createdAt >= since && !known.has(text))
    .flatMap(({ text, createdAt }) => readdressed(text, ids).map((one) => ({ text: one, createdAt })));
  if (extra.length === 0) return new Map(winner.spaces.outbox);
  const outbox = new Map([...winner.spaces.outbox].filter(([key]) => !isQueued(key)));
  for (const [at, { text }] of [...kept, ...extra].sort((a, b) => a.createdAt - b.createdAt).entries())
    outbox.set(serialKey(at + 1), text);
  return outbox;
}

const identityOf = ({ spaces }: State): { boots?: number } => JSON.parse(spaces.meta.get('identity') ?? '{}');

/** Who was told of the alarms that the winner takes from the loser. */
function audiencesOf(alarms: readonly string[], winner: State, loser: State): Write[] {
  const ids = receiverIds(loser, winner);
  return alarms.flatMap((id): Write[] => {
    const key = `audience ${id}`;
    const audience: { receivers?: number[] } = JSON.parse(loser.spaces.outbox.get(key) ?? '{}');
    const receivers = audience.receivers?.flatMap((one) => ids.get(one) ?? []);
    return receivers ? [{ space: 'outbox', key, value: JSON.stringify({ ...audience, receivers }) }] : [];
  });
}

/** The notification log comes from one side. */
export function merge(held: HeldState, stored: State): State {
  const [winner, loser] = outranks(held.lineage, stored.lineage) ? [held, stored] : [stored, held];
  const spaces = {
    ...copyOf(winner.spaces),
    meta: mergeEdits(held, stored, 'meta'),
    rows: mergeEdits(held, stored, 'rows'),
    outbox: mergeOutbox(winner, loser),
    history: mergeHistory(winner.spaces, loser.spaces),
  };
  const { writes, taken } = mergeAlarms(winner.spaces, loser.spaces);
  apply(spaces, [...writes, ...audiencesOf(taken, winner, loser)]);
  // snmpEngineBoots must not fall, or old messages could be replayed.
  const boots = Math.max(identityOf(held).boots ?? 0, identityOf(stored).boots ?? 0);
  const elder = isElder(held.lineage, stored.lineage) ? held : stored;
  const identity = { ...identityOf(loser), ...identityOf(winner), ...identityOf(elder), boots };
  if (boots > 0) spaces.meta.set('identity', JSON.stringify(identity));
  return { spaces, lineage: joined(held.lineage, stored.lineage) };
}
