import { isIP } from 'node:net';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { ipToOctets, octetsToIp } from '../../snmp/address.js';
import type { Octets } from '../../snmp/value.js';
import { TagIndex } from '../targets/tag-index.js';
import type { Targets } from '../targets/targets.js';

const LOOK_AGAIN_MS = 60_000;
const LOOKUPS_AT_ONCE = 32;

export type Resolve = (host: string) => Promise<readonly string[]>;

/** An IPv4 address has one form, also where it comes mapped into IPv6. */
export const plainAddress = (address: string): string =>
  address.includes(':') ? address.replace(/^::ffff:(?=\d+\.)|%.*/g, '') : address;

/** As a socket names it. */
const canonical = (ip: string): string => plainAddress(octetsToIp(ipToOctets(ip.replace(/%.*/, '')) ?? ''));

/** Which targets send from which IP address. */
export class Senders {
  readonly #byAddress = new TagIndex();
  readonly #byHostName = new TagIndex();
  readonly #placed = new Map<Octets, { addresses: string[]; hostNames: string[] }>();
  /** The last good answer for each host name: DNS trouble must not make a device a stranger. */
  readonly #resolved = new Map<string, readonly string[]>();
  readonly #toLookUp = new Set<string>();
  #lookups = 0;

  /** `onGone` hears of each address that is no target's any more. */
  constructor(
    private readonly targets: Targets,
    scheduler: Scheduler,
    private readonly trapFrom: (target: Octets) => readonly string[],
    private readonly resolve: Resolve,
    private readonly onGone: (address: string) => void,
  ) {
    targets.onChange((target) => this.#place(target));
    scheduler.every(Math.ceil(scheduler.clock.now()) + LOOK_AGAIN_MS, LOOK_AGAIN_MS, () => {
      for (const host of this.#resolved.keys()) this.#toLookUp.add(host);
      this.#lookUp();
    });
    this.review();
  }

  targetsAt(address: string): ReadonlySet<Octets> {
    return this.#byAddress.get(address);
  }

  addressesOf(target: Octets): readonly string[] {
    return this.#placed.get(target)?.addresses ?? [];
  }

  /** For when the settings have changed. */
  review(): void {
    for (const target of this.targets.contexts('')) this.#place(target);
  }

  #place(target: Octets): void {
    const hosts = this.targets.isContext(target) ? [this.targets.hostOf(target), ...this.trapFrom(target)] : [];
    const hostNames = hosts.filter((host) => !isIP(host));
    const ips = hosts.flatMap((host) => (isIP(host) ? host : (this.#resolved.get(host) ?? [])));
    const addresses = [...new Set(ips.map(canonical))];
    const before = this.#placed.get(target) ?? { addresses: [], hostNames: [] };
    if (hosts.length > 0) this.#placed.set(target, { addresses, hostNames });
    else this.#placed.delete(target);
    this.#byAddress.move(target, before.addresses, addresses);
    this.#byHostName.move(target, before.hostNames, hostNames);
    for (const address of before.addresses) if (this.targetsAt(address).size === 0) this.onGone(address);
    for (const host of before.hostNames) if (this.#byHostName.get(host).size === 0) this.#resolved.delete(host);
    for (const host of hostNames) {
      if (this.#resolved.has(host)) continue;
      this.#resolved.set(host, []);
      this.#toLookUp.add(host);
    }
    this.#lookUp();
  }

  #lookUp(): void {
    for (const host of this.#toLookUp) {
      if (this.#lookups === LOOKUPS_AT_ONCE) return;
      this.#toLookUp.delete(host);
      this.#lookups++;
      void this.resolve(host).then((addresses) => {
        this.#lookups--;
        if (addresses.length > 0 && this.#resolved.has(host)) {
          this.#resolved.set(host, addresses);
          for (const target of [...this.#byHostName.get(host)]) this.#place(target);
        }
        this.#lookUp();
      });
    }
  }
}
