import { DEFAULT_SITE, type Sites, siteKey } from '../../workers/contract.js';
import type { Engine } from '../agent/engine.js';
import type { Targets } from '../fleet/targets/targets.js';
import { DISMAND_HEALTH_ENTRY } from '../smi/dismand-oids.js';
import { child, EMPTY_OID } from '../snmp/oid.js';
import { toOctets, toText } from '../snmp/value.js';
import type { Alarms } from './alarms.js';

const SOURCE = 'no worker';
const REVIEW_MS = 2000;

/** One alarm for each site that has work and no worker. */
export class NoWorker {
  /** The alarms' ids, by the site's key. */
  readonly #ids = new Map<string, string>();

  constructor(
    { scheduler, clock }: Engine,
    private readonly sites: Sites,
    private readonly targets: Targets,
    private readonly alarms: Alarms,
    /** Whether there are probes or lookups that belong to no target's site. */
    private readonly hasOtherWork: () => boolean,
  ) {
    for (const { target, id } of alarms.claim(SOURCE)) this.#ids.set(siteKey(toText(target)), id);
    for (const site of this.#ids.keys()) sites.seek(site, true);
    sites.onChange = (site, hasWorker) => (hasWorker ? this.#recover(site) : this.#raise(site));
    scheduler.every(Math.ceil(clock.now()) + REVIEW_MS, REVIEW_MS, () => this.#review());
  }

  /** The sites that can have work, each with its name as the config file first writes it. */
  #known(): Map<string, string> {
    const sites = new Map(this.hasOtherWork() ? [[DEFAULT_SITE, DEFAULT_SITE]] : []);
    for (const target of this.targets.contexts('').reverse())
      sites.set(this.targets.siteOf(target), this.targets.labelsOf(target).site ?? DEFAULT_SITE);
    return sites;
  }

  #raise(site: string): void {
    const name = this.#known().get(site);
    if (name === undefined) {
      this.sites.seek(site, false);
      return;
    }
    const id = this.alarms.raise({
      source: SOURCE,
      cause: 'noWorker',
      owner: '',
      rule: 'no worker',
      target: toOctets(name),
      address: '',
      instance: EMPTY_OID,
      severity: 'critical',
      label: '',
      value: '',
      text: `no worker takes the jobs of the site ${name}, so its devices are not watched`,
      object: child(DISMAND_HEALTH_ENTRY, 1),
    });
    this.#ids.set(site, id);
  }

  #recover(site: string): void {
    const alarm = this.alarms.get(this.#ids.get(site) ?? '');
    this.#ids.delete(site);
    if (alarm) this.alarms.end(alarm.id, 'recovered', { text: `the site ${toText(alarm.target)} has a worker again` });
  }

  #review(): void {
    if (this.#ids.size === 0 || !this.alarms.isStarted) return;
    const known = this.#known();
    for (const [site, id] of this.#ids) {
      if (known.has(site)) continue;
      this.#ids.delete(site);
      this.sites.seek(site, false);
      this.alarms.end(id, 'withdrawn');
    }
  }
}
