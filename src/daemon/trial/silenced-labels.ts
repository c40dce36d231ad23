import { EVERY_TARGET } from '../../alarms/silence-table.js';
import { silencesIn } from '../../config/row-checks.js';
import { nearest, quoted } from '../../smi/spelling.js';
import type { Octets } from '../../snmp/value.js';
import type { ConfigRow } from '../../tables/row-request.js';
import { labelsAt } from '../../watch/labels-at.js';
import type { Trial } from './trial.js';

/** Each is sampled once more. */
const MAX_ASKED = 100;

/** A warning for each `silence --label` that fits nothing on its targets, where all of them have answered. */
export async function labelsOfNothing({ core: { services } }: Trial, rows: readonly ConfigRow[]): Promise<string[]> {
  const known = new Map<Octets, Promise<string[] | undefined>>();
  const ask = (target: Octets): Promise<string[] | undefined> | undefined => {
    if (!known.has(target) && known.size < MAX_ASKED) known.set(target, labelsAt(services, target));
    return known.get(target);
  };
  const warnings: string[] = [];
  for (const { where, tag, label } of silencesIn(rows)) {
    const names = label === '' || tag === EVERY_TARGET ? [] : [...services.targets.tagged(tag)];
    if (names.length === 0 || names.length > MAX_ASKED) continue;
    const lists = await Promise.all(names.map(ask));
    const labels = new Set(lists.flatMap((list) => list ?? []));
    if (lists.includes(undefined) || labels.has(label)) continue;
    const guess = nearest(label, labels);
    const advice = guess ? `; did you mean ${quoted(guess)}?` : '';
    warnings.push(
      `${where}: nothing that is watched there has the label ${quoted(label)}, so nothing is silenced${advice}`,
    );
  }
  return warnings;
}
