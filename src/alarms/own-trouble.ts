import type { Engine } from '../agent/engine.js';

/** A part of dismand that fails. */
export interface Fault {
  readonly part: 'Redis' | 'store' | 'network';
  /** In words that anyone may see: no address, path or secret. */
  readonly what: string;
}

/** What blinds dismand or endangers its state. */
export class OwnTrouble {
  /** What keeps the agent from working with Redis, if it has one. */
  whyNoRedis: () => string | undefined = () => undefined;

  constructor(private readonly engine: Engine) {}

  /** The parts that fail now, whether or not their alarm is due yet. */
  faults(): Fault[] {
    const redis = this.whyNoRedis();
    if (redis) return [{ part: 'Redis', what: redis }];
    return this.engine.journal.isFailing ? [{ part: 'store', what: 'the store cannot be written' }] : [];
  }

  canSampleAndStore(): boolean {
    return this.faults().length === 0;
  }
}
