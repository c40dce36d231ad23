// Labels are not kept for instances without an alarm, so whoever wants them all has to ask the device.
import type { Gateway } from '../fleet/gateway.js';
import type { Sampler } from '../fleet/sampler.js';
import type { Targets } from '../fleet/targets/targets.js';
import { MAX_MEASURES } from '../round/measures.js';
import type { Octets } from '../snmp/value.js';
import { Watch } from './watch.js';

/** The labels of what is watched on a target. Undefined where some may be missing. */
export async function labelsAt(
  { sampler, gateway, targets }: { sampler: Sampler; gateway: Gateway; targets: Targets },
  target: Octets,
): Promise<string[] | undefined> {
  const watches = sampler.membersAt(target).filter((member) => member instanceof Watch);
  if (watches.some(({ busy, failure, isEmpty }) => busy || (failure && !isEmpty))) return undefined;
  const labels: string[] = [];
  const due = watches.filter(({ place }) => place.context === '');
  for (const [member, measures] of due.length > 0 ? await sampler.rounds.peek(due, () => true) : []) {
    if (measures.length >= MAX_MEASURES) return undefined;
    const { job, place } = member as Watch;
    const unnamed = measures.filter(([, , label]) => !label).map(([instance]) => job.labelling(place, instance));
    const names = unnamed.flatMap((labelling) => labelling.names);
    const [found = new Map()] = names.length > 0 ? await gateway.get(place, [{ names, writers: job.writers }]) : [];
    labels.push(...measures.flatMap(([, , label]) => label || []));
    labels.push(...unnamed.map((labelling) => labelling.from(found, targets.charsetOf(target)).label));
  }
  return labels.length > 0 ? labels : undefined;
}
