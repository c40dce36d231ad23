import { randomInt } from 'node:crypto';
import type { Oid } from '../snmp/oid.js';
import type { Database } from './database.js';
import { INT32_MAX, integer32 } from './syntax.js';
import { amend, refusal } from './table.js';
import { column, defineScalars } from './table-spec.js';

/** A scalar of RFC 2579's TestAndIncr. */
export function addSpinLock(database: Database, name: string, group: Oid, id: number): void {
  const spec = defineScalars(name, group, {
    [name]: column(id, integer32(0), randomInt(INT32_MAX), { volatile: true }),
  });
  database.table(spec, {
    check(change) {
      const held = change.before?.values[name] ?? 0;
      if (change.after?.values[name] !== held) throw refusal(change, 'inconsistentValue', `${name} has moved on`);
      amend(change, { [name]: held === INT32_MAX ? 0 : held + 1 });
    },
  });
}
