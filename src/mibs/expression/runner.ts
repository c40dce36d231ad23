import type { Engine } from '../../agent/engine.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { type Budget, Evaluator, PENDING, type Source } from '../../round/expression/evaluator.js';
import { convert } from '../../round/expression/operand.js';
import { EMPTY_OID, type Oid } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { jointView } from '../../tables/access.js';
import { SCALAR_INDEX } from '../../tables/objects.js';
import type { Services } from '../services.js';
import type { Catalog } from './catalog.js';
import type { Passes } from './passes.js';
import type { Plan } from './plan.js';
import { agentObjects, type Objects, sourceOf } from './sources.js';
import type { ObjectValues } from './tables.js';
import type { Outcome, Trouble } from './values.js';

export interface RunnerParts {
  readonly engine: Engine;
  readonly services: Services;
  readonly catalog: Catalog;
  readonly passes: Passes;
  readonly budget: Budget;
  /** Counts an error, and puts it into expErrorTable. */
  report(plan: Plan, error: ExpressionError, instance?: Oid): void;
}

/** One plan in one context: what evaluation on read and by the interval have in common. */
export class Runner {
  /** Undefined where the plan names an object that it lacks. */
  readonly #evaluator: Evaluator | undefined;

  constructor(
    private readonly parts: RunnerParts,
    private readonly plan: Plan,
    private readonly context: Octets,
  ) {
    if (plan.undefinedObject) return;
    this.#evaluator = new Evaluator(
      plan.program,
      ({ number }) => plan.objects.get(number) as ObjectValues,
      parts.budget,
    );
  }

  get fault(): ExpressionError | undefined {
    return this.parts.catalog.fault(this.plan);
  }

  /** Of the expressions that this one builds on. */
  inheritedTrouble(): Trouble {
    const { fault } = this;
    if (fault) return { reason: 'genErr', detail: fault.message };
    return this.plan.dependencies.map(({ oid }) => this.parts.catalog.trouble(oid, this.context)).find(Boolean);
  }

  /** On the agent's own objects, unless a device's are given. */
  source(sampled?: Objects): Source {
    const { engine, catalog, passes } = this.parts;
    const view = jointView(engine.access, this.plan.writers, this.context, 'read');
    const objects = sampled ?? agentObjects(engine.database.registry, view);
    return sourceOf({ objects, catalog, context: this.context, view, time: engine.clock.now(), moment: passes.moment });
  }

  /** An expression with a fault has one instance, on which to show it. */
  next(source: Source, after: Oid): Oid | undefined {
    if (this.#evaluator?.wildcarded && !this.fault) return this.#evaluator.next(source, after);
    return after === EMPTY_OID ? SCALAR_INDEX : undefined;
  }

  evaluate(source: Source, instance: Oid): Outcome {
    const evaluator = this.#evaluator as Evaluator;
    try {
      const { fault } = this;
      if (fault) throw fault;
      if (!evaluator.wildcarded && instance !== SCALAR_INDEX) return undefined;
      const result = evaluator.evaluate(source, evaluator.wildcarded ? instance : EMPTY_OID);
      return result === undefined || result === PENDING
        ? result
        : convert(result, this.plan.row.values.expExpressionValueType);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      this.parts.report(this.plan, error, instance);
      return error;
    }
  }

  forget(): void {
    this.#evaluator?.forget();
  }
}
