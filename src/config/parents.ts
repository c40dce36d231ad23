// The parents of targets, once all targets are known.
import { nearest, quoted } from '../smi/spelling.js';
import { type Octets, toText } from '../snmp/value.js';
import type { Draft } from './draft.js';

export const MAX_PARENTS = 16;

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
  const { targetParents } = draft.config;
  if (targetParents.size === 0) return;
  const lines = new Map(draft.targets.map(({ name, line }) => [name, line]));
  for (const [name, line] of lines) {
    for (const parent of targetParents.get(name) ?? []) {
      if (lines.has(parent) || draft.isHopeless) continue;
      const guess = nearest(parent, lines.keys());
      draft.fail(line, `the parent ${shown(parent)} is no target${guess ? `; did you mean ${toText(guess)}?` : ''}`);
    }
  }
  const circle = circleIn(targetParents);
  const line = circle && lines.get(circle[0] as Octets);
  if (!circle || !line) return;
  const way = circle.length > 8 ? [...circle.slice(0, 7).map(shown), '…'] : circle.map(shown);
  draft.fail(line, `the parents make a circle: ${way.join(' → ')}`);
}
