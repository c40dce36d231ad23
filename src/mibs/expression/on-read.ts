import { PENDING, type Source } from '../../round/expression/evaluator.js';
import type { Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import type { Plan } from './plan.js';
import { Runner, type RunnerParts } from './runner.js';
import type { Outcome, Running, Trouble, Values } from './values.js';

interface Pass {
  readonly number: number;
  readonly source: Source;
  readonly trouble: Trouble;
  readonly nexts: Map<Oid, Oid | undefined>;
  readonly outcomes: Map<Oid, Outcome>;
}

function once<T>(known: Map<Oid, T>, key: Oid, compute: () => T): T {
  if (!known.has(key)) known.set(key, compute());
  return known.get(key) as T;
}

/** An expression on the agent's own objects, of which each read evaluates just the instance that it asks for. */
export class OnRead implements Running, Values {
  readonly #runner: Runner;
  #pass: Pass | undefined;

  constructor(
    private readonly parts: RunnerParts,
    readonly plan: Plan,
  ) {
    this.#runner = new Runner(parts, plan, '');
  }

  in(context: Octets): Values | undefined {
    return context === '' ? this : undefined;
  }

  next(after: Oid): Oid | undefined {
    const { nexts, source } = this.#current();
    return once(nexts, after, () => this.#runner.next(source, after));
  }

  outcome(instance: Oid): Outcome {
    const { outcomes, source, trouble } = this.#current();
    if (trouble && !this.#runner.fault) return PENDING;
    return once(outcomes, instance, () => this.#runner.evaluate(source, instance));
  }

  trouble(): Trouble {
    return this.#current().trouble;
  }

  stop(): void {
    this.#runner.forget();
  }

  #current(): Pass {
    const number = this.parts.passes.current;
    if (this.#pass?.number !== number) {
      this.#pass = {
        number,
        source: this.#runner.source(),
        trouble: this.#runner.inheritedTrouble(),
        nexts: new Map(),
        outcomes: new Map(),
      };
    }
    return this.#pass;
  }
}
