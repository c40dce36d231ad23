import type { AlarmJson } from '../../alarms/alarm-json.js';
import type { Journal } from '../../store/journal.js';
import type { Write } from '../../store/store.js';

const PREFIX = 'audience ';

export interface Audience {
  /** The ids of the receivers. */
  readonly receivers: readonly number[];
  /** The target's, which may be gone by the end. */
  readonly labels: AlarmJson['labels'];
}

/** Who was told of each standing alarm. They get its end, and nobody else does. */
export class Audiences {
  readonly #byAlarm = new Map<string, Audience>();

  constructor(private readonly journal: Journal) {}

  /** `stored` is the store's `outbox` space. */
  restore(stored: ReadonlyMap<string, string>): void {
    for (const [key, text] of stored)
      if (key.startsWith(PREFIX)) this.#byAlarm.set(key.slice(PREFIX.length), JSON.parse(text));
  }

  add(alarm: string, { receivers, labels }: Audience): void {
    const before = this.#byAlarm.get(alarm)?.receivers ?? [];
    if (receivers.every((id) => before.includes(id))) return;
    const audience = { receivers: [...new Set([...before, ...receivers])], labels };
    this.#byAlarm.set(alarm, audience);
    this.journal.write({ space: 'outbox', key: PREFIX + alarm, value: JSON.stringify(audience) });
  }

  take(alarm: string): Audience | undefined {
    const audience = this.#byAlarm.get(alarm);
    if (this.#byAlarm.delete(alarm)) this.journal.write({ space: 'outbox', key: PREFIX + alarm, value: undefined });
    return audience;
  }
}

/** An alarm's audience in the `outbox` space of another state, under the ids that its receivers have in this one. */
export function movedAudience(
  alarm: string,
  from: ReadonlyMap<string, string>,
  ids: ReadonlyMap<number, number>,
): Write[] {
  const key = PREFIX + alarm;
  const audience: Partial<Audience> = JSON.parse(from.get(key) ?? '{}');
  const receivers = audience.receivers?.flatMap((one) => ids.get(one) ?? []);
  return receivers ? [{ space: 'outbox', key, value: JSON.stringify({ ...audience, receivers }) }] : [];
}
