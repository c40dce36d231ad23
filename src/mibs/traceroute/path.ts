import type { Octets } from '../../snmp/value.js';
import type { RoundTrips } from '../probing/round-trips.js';

export interface Hop {
  readonly ttl: number;
  /** Who answered, the first one first; none for a silent hop. */
  readonly addresses: Octets[];
  readonly trips: RoundTrips;
}

/** Silence is no evidence of a change, and neither is a load balancer's other branch beside a known one. */
const contradict = (left: Hop, right: Hop): boolean =>
  left.addresses.length > 0 &&
  right.addresses.length > 0 &&
  !left.addresses.some((one) => right.addresses.includes(one));

/** For two paths that both reached the target. */
export function pathChanged(before: readonly Hop[], after: readonly Hop[]): boolean {
  if (before.at(-1)?.ttl !== after.at(-1)?.ttl) return true;
  return after.some((hop) => before.some((old) => old.ttl === hop.ttl && contradict(old, hop)));
}

/** Hops keep their traceRouteHopsHopIndex up to the first change, and get new ones from there on. */
export function numberHops(
  before: readonly (readonly [number, Hop])[],
  after: readonly Hop[],
  unused: number,
): [number, Hop][] {
  let next = unused;
  return after.map((hop, at) => {
    const old = before[at];
    const kept = next === unused && old && old[1].ttl === hop.ttl && !contradict(old[1], hop);
    return [kept ? old[0] : next++, hop];
  });
}
