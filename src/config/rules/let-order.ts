// Where the `let` clauses stand once several blocks have made one rule.
import type { Clause } from '../draft.js';
import { namesUsedBy } from './clause-lines.js';

/** Moves each `let` above the first clause that uses it. All else keeps its order. */
export function raiseLets(clauses: Map<string, Clause>): void {
  const waiting = new Map(clauses);
  clauses.clear();
  const place = (key: string): void => {
    const clause = waiting.get(key);
    if (!clause) return;
    waiting.delete(key);
    for (const name of namesUsedBy(clause)) place(`let ${name}`);
    clauses.set(key, clause);
  };
  for (const key of waiting.keys()) place(key);
}

/** A clause that was replaced may have been the last user of a shipped `let`. */
export function withoutIdleLets(clauses: ReadonlyMap<string, Clause>): Clause[] {
  const used = new Set<string>();
  const kept: Clause[] = [];
  for (const [key, clause] of [...clauses].reverse()) {
    if (clause.isShipped && clause.word === 'let' && !used.has(key)) continue;
    for (const name of namesUsedBy(clause)) used.add(`let ${name}`);
    kept.push(clause);
  }
  return kept.reverse();
}
