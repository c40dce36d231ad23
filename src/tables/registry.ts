import { compareOids, concat, dotted, EMPTY_OID, type Oid, suffix } from '../snmp/oid.js';
import { type Binding, Tag } from '../snmp/value.js';
import { EVERYTHING, resumeAfter } from './access.js';
import { type MibObject, NO_VALUE, type Scope } from './objects.js';

const exception = (oid: Oid, type: Tag): Binding => ({ oid, type, value: null });

const isServed = (object: MibObject, { context }: Scope): boolean => context === '' || object.inEveryContext === true;

/** Every scalar and column that the agent serves, in OID order. */
export class Registry {
  readonly #objects: MibObject[] = [];
  readonly #byName = new Map<string, MibObject>();

  get objects(): readonly MibObject[] {
    return this.#objects;
  }

  add(objects: readonly MibObject[]): void {
    this.#objects.push(...objects);
    for (const object of objects) this.#byName.set(object.name, object);
    this.#objects.sort((left, right) => compareOids(left.oid, right.oid));
    for (const [at, object] of this.#objects.entries()) {
      const following = this.#objects[at + 1];
      if (following?.oid.startsWith(object.oid)) {
        throw new Error(`${object.name} and ${following.name} overlap at ${dotted(object.oid)}`);
      }
    }
  }

  /** The object of which `name` would be an instance. */
  find(name: Oid): MibObject | undefined {
    const object = this.#objects[this.#from(name)];
    return object && name.startsWith(object.oid) ? object : undefined;
  }

  /** Whether any object lies at, above or below `name`. */
  serves(name: Oid): boolean {
    const object = this.#objects[this.#from(name)];
    return object !== undefined && (name.startsWith(object.oid) || object.oid.startsWith(name));
  }

  /** RFC 3416 §4.2.1. */
  get(name: Oid, scope: Scope): Binding {
    const object = this.find(name);
    if (!object || !isServed(object, scope) || !scope.view.contains(name)) return exception(name, Tag.noSuchObject);
    const value = object.get(suffix(name, object.oid), scope);
    return value === undefined ? exception(name, Tag.noSuchInstance) : { oid: name, type: object.type, value };
  }

  /** An instance as triggers and expressions see it. Undefined where it is absent. */
  settled(name: Oid, scope: Scope): Binding | typeof NO_VALUE | undefined {
    const object = this.find(name);
    if (!object || !isServed(object, scope) || !scope.view.contains(name)) return undefined;
    const instance = suffix(name, object.oid);
    const value = object.settled ? object.settled(instance, scope) : object.get(instance, scope);
    return value === undefined || value === NO_VALUE ? value : { oid: name, type: object.type, value };
  }

  /** Whether a walk of `root` may lack instances that are not known yet. */
  awaitsRows(root: Oid): boolean {
    const holder = this.find(root);
    if (holder) return holder.awaitsRows?.(suffix(root, holder.oid)) ?? false;
    return this.#objects.some((object) => object.oid.startsWith(root) && object.awaitsRows?.(EMPTY_OID));
  }

  /** One row's values of the named objects, for a notification. */
  instances(names: readonly string[], index: Oid): Binding[] {
    return names.map((name) =>
      this.get(concat((this.#byName.get(name) as MibObject).oid, index), { context: '', view: EVERYTHING }),
    );
  }

  /** RFC 3416 §4.2.2. It looks at no object from `end` on. */
  next(name: Oid, scope: Scope, end?: Oid): Binding {
    let from: Oid | undefined = name;
    for (let at = this.#from(name); from !== undefined; at++) {
      const object = this.#objects[at];
      if (!object || (end !== undefined && object.oid >= end)) break;
      if (!isServed(object, scope)) continue;
      from = resumeAfter(scope.view, from > object.oid ? from : object.oid);
      while (from?.startsWith(object.oid)) {
        const found = object.next(suffix(from, object.oid), scope);
        if (!found) break;
        const oid = concat(object.oid, found[0]);
        if (end !== undefined && oid >= end) break;
        if (scope.view.contains(oid)) return { oid, type: object.type, value: found[1] };
        from = resumeAfter(scope.view, oid);
      }
    }
    return exception(name, Tag.endOfMibView);
  }

  /** The position of the object that holds `name`, or else of the first one after it. */
  #from(name: Oid): number {
    let low = 0;
    let high = this.#objects.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#objects[middle] as MibObject).oid <= name) low = middle + 1;
      else high = middle;
    }
    const before = this.#objects[low - 1];
    return before && name.startsWith(before.oid) ? low - 1 : low;
  }
}
