import { SEVERITIES, type Severity } from '../alarms/alarm.js';
import type { Targets } from '../fleet/targets/targets.js';
import { type Octets, toOctets } from '../snmp/value.js';
import type { Counts, Some } from './views.js';

const MAX_PARAMETER_LENGTH = 300;
const MAX_WORDS = 8;

export type Query = Readonly<Record<string, unknown>>;

/** Of one that is given twice, the first. */
export const parameter = (query: Query, name: string): string =>
  String([query[name] ?? ''].flat()[0]).slice(0, MAX_PARAMETER_LENGTH);

export const some = <T, R>(items: readonly T[], most: number, show: (item: T) => R): Some<R> => ({
  total: items.length,
  rows: items.slice(0, most).map(show),
});

export function countsOf(severities: readonly (Severity | undefined)[]): Counts {
  const counts = { critical: 0, major: 0, minor: 0, warning: 0 };
  for (const severity of severities) if (severity) counts[severity]++;
  return counts;
}

export const worstFirst = (left: Severity | undefined, right: Severity | undefined): number =>
  (left ? SEVERITIES.indexOf(left) : SEVERITIES.length) - (right ? SEVERITIES.indexOf(right) : SEVERITIES.length);

/** The names of all that a choice takes. A host that is only pinged is no target, and is chosen by its own name. */
export const chosenBy = (targets: Targets, choice: Octets): Octets[] => [
  choice,
  ...choice.split(','),
  ...Array.from(targets.tagged(choice), (name) => targets.titleOf(name)),
];

/** The `tag`, `site`, `severity` and `q` of a request. */
export class Filter {
  readonly #tagged: ReadonlySet<Octets> | undefined;
  readonly #site: string;
  readonly #severities: readonly string[];
  readonly #words: readonly string[];

  constructor(
    private readonly targets: Targets,
    query: Query,
  ) {
    const tag = toOctets(parameter(query, 'tag'));
    this.#tagged = tag ? new Set(chosenBy(targets, tag)) : undefined;
    this.#site = parameter(query, 'site').toLowerCase();
    this.#severities = parameter(query, 'severity').toLowerCase().split(',').filter(Boolean);
    this.#words = parameter(query, 'q').toLowerCase().split(/\s+/).filter(Boolean).slice(0, MAX_WORDS);
  }

  /** All but the severity. `target` is a whole name, and `labels` are those that it had, if it may have others now. */
  takes(target: Octets, text: () => string, labels?: Readonly<Record<string, string>>): boolean {
    if (this.#tagged?.has(target) === false) return false;
    if (this.#site && (labels ?? this.targets.labelsOf(target)).site?.toLowerCase() !== this.#site) return false;
    const whole = this.#words.length > 0 ? text().toLowerCase() : '';
    return this.#words.every((word) => whole.includes(word));
  }

  takesSeverity(severity: Severity | undefined): boolean {
    return this.#severities.length === 0 || this.#severities.includes(severity ?? '');
  }
}
