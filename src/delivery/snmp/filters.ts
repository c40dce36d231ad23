import type { Engine } from '../../agent/engine.js';
import { FamilyView } from '../../snmp/family-view.js';
import type { Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import type { TableOf } from '../../tables/table.js';
import { sized } from '../../tables/table-index.js';
import type { Notification } from './notification.js';
import { snmpNotifyFilterProfileTable, snmpNotifyFilterTable } from './tables.js';

/** RFC 3413 §6: the notification must be included, and none of its objects excluded. */
export const passes = (filter: FamilyView, { trapOid, bindings }: Notification): boolean =>
  filter.contains(trapOid) && bindings.every(({ oid }) => filter.includes(oid) !== false);

export class Filters {
  readonly #profiles: TableOf<typeof snmpNotifyFilterProfileTable>;
  readonly #filters: TableOf<typeof snmpNotifyFilterTable>;
  readonly #known = new Map<Octets, FamilyView | undefined>();

  constructor({ database }: Engine) {
    this.#profiles = database.table(snmpNotifyFilterProfileTable);
    this.#filters = database.table(snmpNotifyFilterTable, { changed: () => this.#known.clear() });
  }

  /** Undefined where the profile has no active row. */
  named(profile: Octets): FamilyView | undefined {
    if (!this.#known.has(profile)) {
      const families = this.#filters.rows.below(sized(profile)).flatMap(([, { status, keys, values }]) =>
        status === 'active'
          ? [
              {
                subtree: keys[1] as Oid,
                mask: values.snmpNotifyFilterMask,
                included: values.snmpNotifyFilterType === 'included',
              },
            ]
          : [],
      );
      if (families.length === 0) return undefined;
      this.#known.set(profile, new FamilyView(families));
    }
    return this.#known.get(profile);
  }

  forParams(params: Oid): FamilyView | undefined {
    const profile = this.#profiles.active(params)?.values.snmpNotifyFilterProfileName;
    return profile === undefined ? undefined : this.named(profile);
  }
}
