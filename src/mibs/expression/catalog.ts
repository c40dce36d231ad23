import { ExpressionError } from '../../round/expression/errors.js';
import type { Failure } from '../../snmp/errors.js';
import { concat, EMPTY_OID, type Oid, suffix, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { OrderedMap } from '../../tables/ordered-map.js';
import type { Plan } from './plan.js';
import { valueColumnOid } from './tables.js';
import type { Outcome, Running, Trouble } from './values.js';

export const MAX_CHAIN = 64;

const RECURSION = new ExpressionError('recursion', 0, 'an expression uses its own result');
const TOO_DEEP = new ExpressionError(
  'resourceUnavailable',
  0,
  `expressions build on each other ${MAX_CHAIN} deep at most`,
);

/** What the names of an expression's values start with. */
export const valueRoot = ({ row }: Plan): Oid =>
  concat(concat(valueColumnOid(row.values.expExpressionValueType), row.index), ZERO_DOT_ZERO);

/** The running expressions, under the names of their values. */
export class Catalog {
  readonly #running = new OrderedMap<Oid, Running>();
  /** How long the chain below each plan is, or what is wrong with it. Worked out on demand. */
  readonly #depths = new Map<Plan, number | ExpressionError>();

  add(running: Running): void {
    this.#running.set(valueRoot(running.plan), running);
    this.#depths.clear();
  }

  remove({ plan }: Running): void {
    this.#running.delete(valueRoot(plan));
    this.#depths.clear();
  }

  outcome(name: Oid, context: Octets): Outcome {
    const [root, running] = this.#holding(name) ?? [];
    return root && name !== root ? running?.in(context)?.outcome(suffix(name, root)) : undefined;
  }

  /** The first name after `name` and below `within` that may have a value. */
  next(name: Oid, within: Oid, context: Octets): Oid | undefined {
    for (
      let pair = this.#holding(name) ?? this.#running.nextHigherPair(name);
      pair;
      pair = this.#running.nextHigherPair(pair[0])
    ) {
      const [root, running] = pair;
      if (!root.startsWith(within) && !within.startsWith(root)) break;
      const instance = running.in(context)?.next(name.startsWith(root) ? suffix(name, root) : EMPTY_OID);
      if (instance !== undefined) return concat(root, instance).startsWith(within) ? concat(root, instance) : undefined;
    }
    return undefined;
  }

  trouble(within: Oid, context: Octets): Trouble {
    for (const running of this.#around(within)) {
      const trouble = running.in(context)?.trouble();
      if (trouble) return trouble;
    }
    return undefined;
  }

  /** Whether the name is that of an expression for a fleet, and the context is not of that fleet. */
  isOutsideFleet(name: Oid, context: Octets): boolean {
    const [, running] = this.#holding(name) ?? [];
    if (!running || running.plan.row.values.dismandExpTargetTag === '') return false;
    const { plan } = running;
    return (
      !running.in(context) ||
      (!this.fault(plan) && plan.dependencies.some(({ oid }) => this.isOutsideFleet(oid, context)))
    );
  }

  shortage(within: Oid, context: Octets): Failure | undefined {
    return this.#around(within)
      .map((running) => running.in(context)?.shortage?.())
      .find(Boolean);
  }

  /** What keeps the plan from being evaluated at all. */
  fault(plan: Plan): ExpressionError | undefined {
    const depth = plan.undefinedObject ?? this.#depth(plan, new Set());
    return typeof depth === 'number' ? undefined : depth;
  }

  #depth(plan: Plan, path: Set<Plan>): number | ExpressionError {
    if (path.has(plan)) return RECURSION;
    if (path.size > MAX_CHAIN) return TOO_DEEP;
    let depth = this.#depths.get(plan);
    if (depth !== undefined) return depth;
    depth = 1;
    path.add(plan);
    for (const other of plan.dependencies.flatMap(({ oid }) => this.#around(oid))) {
      const below = this.#depth(other.plan, path);
      depth = typeof below !== 'number' ? below : below >= MAX_CHAIN ? TOO_DEEP : Math.max(depth, below + 1);
      if (typeof depth !== 'number') break;
    }
    path.delete(plan);
    // A search that was cut off says nothing about the expressions in the middle of the chain.
    if (depth !== TOO_DEEP || path.size === 0) this.#depths.set(plan, depth);
    return depth;
  }

  #holding(name: Oid): [Oid, Running] | undefined {
    const pair = this.#running.getPairOrNextLower(name);
    return pair && name.startsWith(pair[0]) ? pair : undefined;
  }

  /** The expressions with values at or below the name. */
  #around(name: Oid): Running[] {
    const holding = this.#holding(name);
    return holding ? [holding[1]] : this.#running.below(name).map(([, running]) => running);
  }
}
