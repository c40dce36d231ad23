// The parents of targets, once all targets are known.
import { nearest, quoted } from '../../smi/spelling.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { Draft } from '../draft.js';

export const MAX_PARENTS = 16;
const MAX_COMPARED = 10_000;

const shown = (name: Octets): string => quoted(toText(name));

/** A target on a circle, with the way round. It keeps its own stack, since a chain may be as long as the fleet. */
function circleIn(parents: ReadonlyMap<Octets, readonly Octets[]>): Octets[] | undefined {
  const done = new Set<Octets>();
  for (const start of parents.keys()) {
    const path = [{ name: start, next: 0 }];
    const onPath = new Set([start]);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const parent = done.has(top.name) ? undefined : parents.get(top.name)?.[top.next++];
      if (parent === undefined) {
        done.add(top.name);
        onPath.delete(top.name);
        path.pop();
      } else if (onPath.has(parent)) {
        const names = path.map(({ name }) => name);
        return [...names.slice(names.indexOf(parent)), parent];
      } else {
        path.push({ name: parent, next: 0 });
        onPath.add(parent);
      }
    }
  }
  return undefined;
}

export function checkParents(draft: Draft): void {
  const { targetParents, targetTitles } = draft.config;
  if (targetParents.size === 0) return;
  const lines = new Map(draft.targets.map(({ name, line }) => [name, line]));
  const missing = new Set<Octets>();
  for (const { line, parents } of draft.targets) {
    for (const parent of parents) {
      if (lines.has(parent) || missing.has(parent) || draft.isHopeless) continue;
      missing.add(parent);
      // Each guess is a pass over the fleet.
      const guess = missing.size * lines.size <= MAX_COMPARED ? nearest(parent, lines.keys()) : undefined;
      draft.fail(line, `the parent ${shown(parent)} is no target${guess ? `; did you mean ${toText(guess)}?` : ''}`);
    }
  }
  const circle = circleIn(targetParents)?.map((name) => targetTitles.get(name) ?? name);
  const line = circle && lines.get(circle[0] as Octets);
  if (!circle || !line) return;
  const way = circle.length > 8 ? [...circle.slice(0, 7).map(shown), '…'] : circle.map(shown);
  draft.fail(line, `the parents make a circle: ${way.join(' → ')}`);
}
