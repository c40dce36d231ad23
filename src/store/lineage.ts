// Which commits a state is made of. A single counter would not do: two agents can count on from the same number.

/** What one agent committed while it held the lease. */
interface Tenure {
  /** The number of its latest commit. Taking the lease is the first. */
  readonly commit: number;
  /** Its commits, leaving out the writes of a bare start. */
  readonly work: number;
  /** Those of them that changed rows. */
  readonly edits: number;
}

export interface Lineage {
  /** By the token of the lease, which begins with the time. */
  readonly terms: ReadonlyMap<string, Tenure>;
  /** When the latest import was made, or 0. It outranks all that came before it. */
  readonly imported: number;
  /** Terms that began up to this time are no longer listed. */
  readonly forgotten: number;
}

export const MAX_TERMS = 100;
export const FIRST_COMMIT: Tenure = { commit: 1, work: 0, edits: 0 };
const NO_COMMIT: Tenure = { commit: 0, work: 0, edits: 0 };

const startOf = (token: string): number => Number.parseInt(token, 10);

export const formatTerm = ({ commit, work, edits }: Tenure): string => `${commit} ${work} ${edits}`;

/** From the fields of its hash. What release 0.1.0 wrote has none, and so comes before any other state. */
export function parseLineage({ imported, forgotten, ...fields }: Record<string, string>): Lineage {
  const terms = new Map<string, Tenure>();
  for (const [token, text] of Object.entries(fields)) {
    const [commit = 0, work = 0, edits = 0] = text.split(' ').map(Number);
    terms.set(token, { commit, work, edits });
  }
  return { terms, imported: Number(imported ?? 0), forgotten: Number(forgotten ?? 0) };
}

export const formatLineage = ({ terms, imported, forgotten }: Lineage): Record<string, string> => ({
  ...Object.fromEntries([...terms].map(([token, term]) => [token, formatTerm(term)])),
  imported: `${imported}`,
  forgotten: `${forgotten}`,
});

export const tenureOf = ({ terms }: Lineage, token: string): Tenure => terms.get(token) ?? NO_COMMIT;

export const withTerm = (lineage: Lineage, token: string, term: Tenure): Lineage => ({
  ...lineage,
  terms: new Map(lineage.terms).set(token, term),
});

/** Forgets the oldest terms, but never the one named. */
export function trimmed(lineage: Lineage, keep: string): Lineage {
  const terms = new Map(lineage.terms);
  const others = [...terms.keys()].filter((token) => token !== keep).sort((a, b) => startOf(b) - startOf(a));
  const old = others.slice(MAX_TERMS - 1);
  for (const token of old) terms.delete(token);
  return { ...lineage, terms, forgotten: Math.max(lineage.forgotten, ...old.map(startOf)) };
}

/** How much `a` has that `b` lacks. */
export function leadOver(a: Lineage, b: Lineage, measure: keyof Tenure): number {
  let lead = 0;
  for (const [token, term] of a.terms)
    if (b.terms.has(token) || startOf(token) > b.forgotten)
      lead += Math.max(0, term[measure] - tenureOf(b, token)[measure]);
  return lead;
}

/** How the state that the agent with this token holds stands to the one in Redis. */
export function compare(held: Lineage, token: string, stored: Lineage): 'superseded' | 'newer' | 'diverged' {
  if (stored.imported > held.imported || leadOver(held, stored, 'commit') === 0) return 'superseded';
  // Its own commits of unknown outcome are nobody else's work.
  return leadOver(withTerm(stored, token, NO_COMMIT), held, 'commit') === 0 ? 'newer' : 'diverged';
}

/** When the first term began in which `a` made a commit that `b` lacks. */
export const partedAt = (a: Lineage, b: Lineage): number =>
  Math.min(
    ...[...a.terms].filter(([token, { commit }]) => commit > tenureOf(b, token).commit).map(([t]) => startOf(t)),
  );

const originOf = ({ terms }: Lineage): number => Math.min(...[...terms.keys()].map(startOf));

export const isElder = (a: Lineage, b: Lineage): boolean => originOf(a) <= originOf(b);

/** Of two that diverged, whether `a` knows more of the alarms. One that began from nothing never outranks its elder. */
export function outranks(a: Lineage, b: Lineage): boolean {
  if (a.imported !== b.imported) return a.imported > b.imported;
  const [ours, theirs] = [leadOver(a, b, 'work'), leadOver(b, a, 'work')];
  if (ours === 0 || theirs === 0 || [...a.terms.keys()].some((token) => b.terms.has(token))) return ours >= theirs;
  return isElder(a, b);
}

/** The lineage of a state that supersedes both. */
export function joined(a: Lineage, b: Lineage): Lineage {
  const terms = new Map(a.terms);
  for (const [token, term] of b.terms) if (term.commit > tenureOf(a, token).commit) terms.set(token, term);
  return { terms, imported: Math.max(a.imported, b.imported), forgotten: Math.max(a.forgotten, b.forgotten) };
}
