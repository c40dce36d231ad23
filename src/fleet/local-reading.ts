import { SnmpError } from '../snmp/errors.js';
import { type Oid, pastSubtree } from '../snmp/oid.js';
import { PENDING } from '../snmp/sampling/cells.js';
import { type Entry, type Query, type Reading, readingOf } from '../snmp/sampling/sample.js';
import { type Binding, isException } from '../snmp/value.js';
import { NO_VALUE, type Scope } from '../tables/objects.js';
import type { Registry } from '../tables/registry.js';

/** Reads the agent's own objects, as a worker reads a device's. */
export function readLocally(registry: Registry, { oid, wildcard }: Query, scope: Scope): Reading {
  const own = registry.find(oid)?.read?.({ oid, wildcard }, scope);
  if (own) return own;
  const entries: Entry[] = [];
  const take = (name: Oid, found: Binding | typeof NO_VALUE | undefined): void => {
    if (found) entries.push(found === NO_VALUE ? { oid: name, type: PENDING, value: 0 } : found);
  };
  try {
    if (!wildcard) {
      take(oid, registry.settled(oid, scope));
      return readingOf(oid, entries);
    }
    const end = pastSubtree(oid);
    for (
      let found = registry.next(oid, scope, end);
      !isException(found.type);
      found = registry.next(found.oid, scope, end)
    )
      take(found.oid, registry.find(found.oid)?.settled ? registry.settled(found.oid, scope) : found);
    return { ...readingOf(oid, entries), complete: !registry.awaitsRows(oid) };
  } catch (error) {
    if (!(error instanceof SnmpError)) throw error;
    return { ...readingOf(oid, entries), complete: false, failure: { reason: error.status, detail: error.message } };
  }
}
