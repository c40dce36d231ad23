import { OrderedMap } from '../../base/ordered-map.js';
import type { Expressions } from '../../fleet/member.js';
import { ExpressionError } from '../../round/expression/errors.js';
import { evaluatorOf } from '../../round/expression/judge-expression.js';
import type { Failure } from '../../snmp/errors.js';
import { concat, EMPTY_OID, type Oid, suffix, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import type { Octets } from '../../snmp/value.js';
import { type Definition, isExpressionValue } from './definition.js';
import type { InstanceResult, Running, Trouble } from './values.js';

const MAX_CHAIN = 64;
const MAX_REMEMBERED_NAMES = 100_000;

const RECURSION = new ExpressionError('recursion', 0, 'an expression uses its own result');
const TOO_DEEP = new ExpressionError(
  'resourceUnavailable',
  0,
  `expressions build on each other ${MAX_CHAIN} deep at most`,
);

/** The running expressions, under the names of their values. */
export class Catalog implements Expressions {
  readonly #running = new OrderedMap<Oid, Running>();
  /** How long the chain below each definition is, or what is wrong with it. Worked out on demand. */
  readonly #depths = new Map<Definition, number | ExpressionError>();

  readonly #nearby = new Map<Oid, Running[]>();

  add(running: Running): void {
    this.#running.set(running.root, running);
    this.#depths.clear();
    this.#nearby.clear();
  }

  remove({ root }: Running): void {
    this.#running.delete(root);
    this.#depths.clear();
    this.#nearby.clear();
  }

  around(name: Oid): readonly Running[] | undefined {
    const known = this.#nearby.get(name);
    if (known || !isExpressionValue(name)) return known;
    if (this.#nearby.size >= MAX_REMEMBERED_NAMES) this.#nearby.clear();
    const found = this.#around(name);
    this.#nearby.set(name, found);
    return found;
  }

  outcome(name: Oid, context: Octets): InstanceResult {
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
    return running?.isForFleet === true && !running.in(context);
  }

  /** Follows a value to the object whose instance it stands for: a wildcard, or else one of a table's. 0.0 for none. */
  origin(name: Oid, depth = 0): { expression: Octets; object: Oid; instance: Oid } | undefined {
    const [root, running] = this.#holding(name) ?? [];
    if (!root || !running || depth > MAX_CHAIN) return undefined;
    const { row, work, undefinedObject } = running.definition;
    const expression = row.keys[1] as Octets;
    const [wildcard] = undefinedObject ? [] : evaluatorOf(work).roots;
    const query =
      wildcard === undefined
        ? work.queries.find((one) => !one.wildcard && !one.oid.endsWith('\0'))
        : work.queries[wildcard];
    const instance = wildcard === undefined ? EMPTY_OID : suffix(name, root);
    const object = query ? concat(query.oid, instance) : ZERO_DOT_ZERO;
    return { object, instance, ...this.origin(object, depth + 1), expression };
  }

  shortage(within: Oid, context: Octets): Failure | undefined {
    return this.#around(within)
      .map((running) => running.in(context)?.shortage?.())
      .find(Boolean);
  }

  /** How long the chain of expressions is that ends in this one, or what keeps it from being evaluated at all. */
  depth(definition: Definition): number | ExpressionError {
    return definition.undefinedObject ?? this.#depths.get(definition) ?? this.#depth(definition, new Set());
  }

  fault(definition: Definition): ExpressionError | undefined {
    const depth = this.depth(definition);
    return typeof depth === 'number' ? undefined : depth;
  }

  #depth(definition: Definition, path: Set<Definition>): number | ExpressionError {
    if (path.has(definition)) return RECURSION;
    if (path.size > MAX_CHAIN) return TOO_DEEP;
    let depth = this.#depths.get(definition);
    if (depth !== undefined) return depth;
    depth = 1;
    path.add(definition);
    for (const other of definition.dependencies.flatMap(({ oid }) => this.#around(oid))) {
      const below = this.#depth(other.definition, path);
      depth = typeof below !== 'number' ? below : below >= MAX_CHAIN ? TOO_DEEP : Math.max(depth, below + 1);
      if (typeof depth !== 'number') break;
    }
    path.delete(definition);
    // A search that was cut off says nothing about the expressions in the middle of the chain.
    if (depth !== TOO_DEEP || path.size === 0) this.#depths.set(definition, depth);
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
