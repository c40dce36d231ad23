import type { Scope } from '../../agent/objects.js';
import type { Registry } from '../../agent/registry.js';
import { SnmpError } from '../../snmp/errors.js';
import { pastSubtree } from '../../snmp/oid.js';
import type { Query, Reading } from '../../snmp/sample.js';
import { type Binding, isException } from '../../snmp/value.js';

/** Reads the agent's own objects, as a worker reads a device's. */
export function readLocally(registry: Registry, { oid, wildcard }: Query, scope: Scope): Reading {
  const own = registry.find(oid)?.read?.({ oid, wildcard }, scope);
  if (own) return own;
  const bindings: Binding[] = [];
  const end = pastSubtree(oid);
  try {
    let found = wildcard ? registry.next(oid, scope, end) : registry.get(oid, scope);
    while (!isException(found.type)) {
      bindings.push(found);
      if (!wildcard) break;
      found = registry.next(found.oid, scope, end);
    }
    return { bindings, complete: true };
  } catch (error) {
    if (!(error instanceof SnmpError)) throw error;
    return { bindings, complete: false, failure: { reason: error.status, detail: error.message } };
  }
}
