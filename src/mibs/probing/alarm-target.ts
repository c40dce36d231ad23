// An alarm in a target's name goes to that target's receivers, and a ping in its name can keep its children quiet.
// So naming one is a right, that to write the column, and is checked at each use as a tag's is.
import type { Engine } from '../../agent/engine.js';
import { type TagColumn, tagRefusal } from '../../fleet/tag-rights.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import type { Targets } from '../../fleet/targets/targets.js';
import type { Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import type { Row } from '../../tables/table-spec.js';

export interface Rights {
  readonly engine: Pick<Engine, 'access'>;
  readonly services: { readonly targets: Targets };
}

/** `named` is the value of the row's `column`. Without the right, not even its `host` passes for a target's name. */
export function alarmTargetOf(
  { engine, services }: Rights,
  { keys, writers, fromConfig }: Pick<Row, 'keys' | 'writers' | 'fromConfig'>,
  column: TagColumn,
  named: Octets,
  host: string,
): Octets {
  if (fromConfig || !tagRefusal(engine.access, column, writers)) return named || host;
  return services.targets.addresses.rows.has(rowNameOf(host) as Oid) ? `${keys[0]}/${host}` : host;
}
