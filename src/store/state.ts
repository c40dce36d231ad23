// A whole state in memory, and how two that have diverged become one.
import { isElder, joined, type Lineage, leadOver, outranks, partedAt, tenureOf } from './lineage.js';
import { SPACES, type Space, type Write } from './store.js';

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

/** Two states that have diverged. */
export interface Sides {
  /** The one that outranks the other. */
  readonly winner: Spaces;
  readonly loser: Spaces;
  /** Whichever of the two began first. */
  readonly elder: Spaces;
  /** On Redis's clock. */
  readonly partedAt: number;
}

/** What a store must be told of the records, which it cannot read. */
export interface Records {
  /** Whether a manager set it. */
  isEdit(write: Write): boolean;
  /** Completes `merged`, which has the edits of both sides and otherwise the winner's records. */
  merge(merged: Spaces, sides: Sides): void;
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

export function merge(held: HeldState, stored: State, records: Records): State {
  const [winner, loser] = outranks(held.lineage, stored.lineage) ? [held, stored] : [stored, held];
  const spaces = {
    ...copyOf(winner.spaces),
    meta: mergeEdits(held, stored, 'meta'),
    rows: mergeEdits(held, stored, 'rows'),
  };
  records.merge(spaces, {
    winner: winner.spaces,
    loser: loser.spaces,
    elder: (isElder(held.lineage, stored.lineage) ? held : stored).spaces,
    partedAt: partedAt(loser.lineage, winner.lineage),
  });
  return { spaces, lineage: joined(held.lineage, stored.lineage) };
}
