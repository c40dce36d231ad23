import { OrderedMap } from '../../base/ordered-map.js';
import { readLocally } from '../../fleet/local-reading.js';
import { ExpressionError, reportOf } from '../../round/expression/errors.js';
import { type Evaluated, type Evaluator, type Pass, TOO_MANY } from '../../round/expression/evaluator.js';
import { evaluatorOf } from '../../round/expression/judge-expression.js';
import { convert } from '../../round/expression/operand.js';
import { type Memory, Sheet } from '../../round/sheet.js';
import { concat, EMPTY_OID, type Oid, pastSubtree, suffix } from '../../snmp/oid.js';
import { PENDING } from '../../snmp/sampling/cells.js';
import { joinInstances } from '../../snmp/sampling/instances.js';
import type { Query, Reading } from '../../snmp/sampling/sample.js';
import { isException, type Octets } from '../../snmp/value.js';
import { jointView } from '../../tables/access.js';
import { NO_VALUE, SCALAR_INDEX, type Scope } from '../../tables/objects.js';
import { type Definition, isExpressionValue, valueRoot } from './definition.js';
import type { Parts } from './parts.js';
import type { InstanceResult, Running, Trouble, Values } from './values.js';

const PAST_ALL = pastSubtree(EMPTY_OID);

/** What one read from outside has found so far. */
interface Found {
  readonly number: number;
  readonly scope: Scope;
  readonly trouble: Trouble;
  readonly nexts: Map<Oid, Oid | undefined>;
  readonly outcomes: Map<Oid, InstanceResult>;
}

interface Remembered {
  readonly memory: Memory;
  readonly size: number;
  readonly time: number;
}

function once<K, T>(known: Map<K, T>, key: K, compute: () => T): T {
  if (!known.has(key)) known.set(key, compute());
  return known.get(key) as T;
}

/** An expression on the agent's own objects, of which each read is a sample of just the instance that it asks for. */
export class OnRead implements Running, Values {
  readonly root: Oid;
  readonly isForFleet = false;
  readonly #instances = new OrderedMap<Oid, Remembered>();
  #sums: (Remembered & { readonly moment: object; readonly values: readonly Evaluated[] }) | undefined;
  #found: Found | undefined;

  constructor(
    private readonly parts: Parts,
    readonly definition: Definition,
  ) {
    this.root = valueRoot(definition);
  }

  in(context: Octets): Values | undefined {
    return context === '' ? this : undefined;
  }

  memberIn(): undefined {
    return undefined;
  }

  /** An expression with a fault has one instance, on which to show it. */
  next(after: Oid): Oid | undefined {
    if (this.#fault || !this.#evaluator.wildcarded) return after === EMPTY_OID ? SCALAR_INDEX : undefined;
    const { nexts, scope } = this.#current();
    return once(nexts, after, () => this.parts.passes.within(() => this.#next(after, scope)));
  }

  outcome(instance: Oid): InstanceResult {
    const { outcomes, scope, trouble } = this.#current();
    if (trouble && !this.#fault) return NO_VALUE;
    return once(outcomes, instance, () => {
      const outcome = this.#fault ?? this.parts.passes.within(() => this.#evaluate(instance, scope));
      if (outcome === TOO_MANY) this.parts.resources.lacks++;
      if (outcome instanceof ExpressionError) this.parts.report(this.definition, reportOf(outcome, instance));
      return outcome;
    });
  }

  trouble(): Trouble {
    return this.#current().trouble;
  }

  stop(): void {
    this.#forget(EMPTY_OID, PAST_ALL);
    this.parts.resources.account(-(this.#sums?.size ?? 0));
  }

  get #fault(): ExpressionError | undefined {
    return this.parts.catalog.fault(this.definition);
  }

  get #evaluator(): Evaluator {
    return evaluatorOf(this.definition.work);
  }

  #current(): Found {
    const { passes, catalog, engine } = this.parts;
    if (this.#found?.number === passes.current) return this.#found;
    const fault = this.#fault;
    const trouble: Trouble = fault
      ? { reason: 'genErr', detail: fault.message }
      : this.definition.dependencies.map(({ oid }) => catalog.trouble(oid, '')).find(Boolean);
    const scope = { context: '', view: jointView(engine.access, this.definition.writers, '', 'read') };
    this.#found = { number: passes.current, scope, trouble, nexts: new Map(), outcomes: new Map() };
    return this.#found;
  }

  #next(after: Oid, scope: Scope): Oid | undefined {
    const { catalog, engine } = this.parts;
    let least: Oid | undefined;
    for (const query of this.#evaluator.roots) {
      const { oid: root } = this.definition.work.queries[query] as Query;
      const found = isExpressionValue(root)
        ? undefined
        : engine.database.registry.next(concat(root, after), scope, pastSubtree(root));
      const name = found
        ? isException(found.type)
          ? undefined
          : found.oid
        : catalog.next(concat(root, after), root, '');
      if (name !== undefined && (least === undefined || suffix(name, root) < least)) least = suffix(name, root);
    }
    // Instances that the step passes over have vanished.
    this.#forget(`${after}\0` as Oid, least ?? PAST_ALL);
    return least;
  }

  #forget(low: Oid, high: Oid): void {
    if (low >= high) return;
    for (const [, { size }] of this.#instances.getRange(low, high, false)) this.parts.resources.account(-size);
    this.#instances.deleteRange(low, high, false);
  }

  #evaluate(instance: Oid, scope: Scope): InstanceResult {
    const evaluator = this.#evaluator;
    if (!evaluator.wildcarded && instance !== SCALAR_INDEX) return undefined;
    const sums = this.#totals(scope);
    const before = this.#instances.get(instance);
    const pass = this.#pass(before, scope, evaluator.wildcarded ? instance : undefined);
    const sheet = evaluator.sheetFor(pass, Sheet.open(before?.memory)[0]);
    let outcome: InstanceResult;
    evaluator.evaluate(pass, sheet, sums, (_, result) => {
      outcome = this.#converted(result);
    });
    const after = sheet.flags[0] ? this.#remembered([sheet], evaluator.sizeOf(sheet)) : undefined;
    this.parts.resources.account((after?.size ?? 0) - (before?.size ?? 0));
    if (after) this.#instances.set(instance, after);
    else this.#instances.delete(instance);
    return outcome;
  }

  #converted(result: Evaluated): InstanceResult {
    if (result === PENDING) return NO_VALUE;
    return result === undefined || result instanceof ExpressionError
      ? result
      : convert(result, this.definition.work.type);
  }

  /** Sums are added up once for each moment. */
  #totals(scope: Scope): readonly Evaluated[] {
    const [evaluator, before, { moment }] = [this.#evaluator, this.#sums, this.parts.passes];
    if (evaluator.sums.length === 0) return [];
    if (before?.moment === moment) return before.values;
    const sheets: Sheet[] = [];
    const values = evaluator.totals(this.#pass(before, scope, undefined), Sheet.open(before?.memory), sheets);
    this.#sums = { ...this.#remembered(sheets, evaluator.sizeOfTotals([...sheets])), moment, values };
    this.parts.resources.account(this.#sums.size - (before?.size ?? 0));
    return values;
  }

  #remembered(sheets: readonly Sheet[], size: number): Remembered {
    return { memory: new Uint8Array(Sheet.close(sheets)), size, time: this.parts.engine.clock.now() };
  }

  /** With `only`, a wildcard shows that instance alone. */
  #pass(before: Remembered | undefined, scope: Scope, only: Oid | undefined): Pass {
    const { engine, resources } = this.parts;
    const readings = new Map<number, Reading>();
    const read = (query: Query): Reading => {
      if (only === undefined || !query.wildcard) return readLocally(engine.database.registry, query, scope);
      const reading = readLocally(engine.database.registry, { oid: concat(query.oid, only), wildcard: false }, scope);
      return reading.count === 0 ? reading : { ...reading, instances: joinInstances([only]) };
    };
    return {
      reading: (query) => once(readings, query, () => read(this.definition.work.queries[query] as Query)),
      continuous: true,
      elapsedMs: engine.clock.now() - (before?.time ?? 0),
      room: resources.room,
    };
  }
}
