// Makes one plan of all that is due together on a device, within the rights of those who wrote the rows.

import { createHash } from 'node:crypto';
import { memoized } from '../base/memoized.js';
import type { Input, Lender, Plan } from '../round/plan.js';
import type { Failure } from '../snmp/errors.js';
import type { Query } from '../snmp/sampling/sample.js';
import { type AccessControl, EVERYTHING, jointView, touches, type View } from '../tables/access.js';
import type { Expressions, Member } from './member.js';
import { tagRefusal } from './tag-rights.js';

const MAX_CACHED_PLANS = 10_000;

export const NO_ACCESS: Failure = {
  reason: 'noAccess',
  detail: 'the object is not in the view of the user who wrote the row',
};

export const mayRead = (view: View, { oid, wildcard }: Query): boolean =>
  wildcard ? touches(view, oid) : view.contains(oid);

function digestOf(content: object): string {
  const text = JSON.stringify(content, (_, value: unknown) => (typeof value === 'bigint' ? `${value}n` : value));
  return createHash('sha256').update(text).digest('base64url').slice(0, 22);
}

/** A work is large, and in many plans. */
const digestOfWork = memoized(digestOf);

/** A plan, and whose memory goes with it: that of its steps, and then that of the expressions that only lend their values. */
interface Planned {
  readonly plan: Plan;
  readonly members: readonly Member[];
}

export class Planner {
  expressions: Expressions = { around: () => undefined };
  readonly #plans = new Map<string, Plan>();
  readonly #ids = new WeakMap<object, number>();
  #lastId = 0;

  constructor(private readonly access: AccessControl) {}

  /** For members of one target and context. */
  plan(due: readonly Member[]): Planned {
    const members = due.toSorted((left, right) => left.job.rank - right.job.rank);
    // All that the plan depends on, so that devices with the same rules find the same one.
    let key = '';
    for (let at = 0; at < due.length; at++) {
      const member = members[at] as Member;
      const { work, writers } = member.job;
      key += `;${this.#idOf(work)}`;
      if (writers.length > 0) key += this.#rightsKey(member);
      if (member.place.byTag && work.kind !== 'expression') continue;
      for (const query of work.queries) {
        const found = this.#lendersOf(member, query, members);
        if (found) key += found.outsideFleet ? '-' : ':';
        for (const { slot } of found?.lenders ?? [])
          key += `${slot}=${this.#idOf((members[slot] as Member).job.work)},`;
      }
    }
    const plan = this.#plans.get(key) ?? this.#compile(members, due.length);
    if (this.#plans.size >= MAX_CACHED_PLANS) this.#plans.clear();
    this.#plans.set(key, plan);
    return { plan, members };
  }

  #idOf(object: object): number {
    const known = this.#ids.get(object);
    if (known === undefined) this.#ids.set(object, ++this.#lastId);
    return known ?? this.#lastId;
  }

  #refusalOf({ place, job }: Member): Failure | undefined {
    return place.byTag ? tagRefusal(this.access, place.tagColumn, job.writers) : undefined;
  }

  #viewOf({ place, job }: Member): View {
    return jointView(this.access, job.writers, place.target, 'read');
  }

  #rightsKey(member: Member): string {
    return `(${this.#refusalOf(member)?.detail ?? this.#viewOf(member).families.map((families) => this.#idOf(families))})`;
  }

  /** Undefined for a query that goes to the device. A lender that is not among `members` is added to them. */
  #lendersOf(
    { place, job }: Member,
    { oid }: Query,
    members: Member[],
  ): { lenders: Lender[]; outsideFleet: boolean } | undefined {
    // By a tag, a trigger reads even expValueTable on the device.
    const around = place.byTag && job.work.kind !== 'expression' ? undefined : this.expressions.around(oid);
    if (!around) return undefined;
    const lenders: Lender[] = [];
    let outsideFleet = false;
    for (const expression of around) {
      const { root } = expression;
      const lender = expression.memberIn(place.target);
      if (lender)
        lenders.push({ slot: members.includes(lender) ? members.indexOf(lender) : members.push(lender) - 1, root });
      else outsideFleet ||= expression.isForFleet && oid.startsWith(root);
    }
    return { lenders, outsideFleet };
  }

  #compile(members: Member[], count: number): Plan {
    const queries = new Map<string, Query & { readonly at: number }>();
    const inputOf = (member: Member, query: Query): Input => {
      const refusal = this.#refusalOf(member);
      if (refusal) return { refusal };
      const lent = this.#lendersOf(member, query, members);
      const view = member.place.byTag && !lent ? EVERYTHING : this.#viewOf(member);
      // To an expression, what its writer may not see is just not there.
      if (member.job.work.kind !== 'expression' && !mayRead(view, query)) return { refusal: NO_ACCESS };
      const limits = view === EVERYTHING ? {} : { views: view.families };
      if (lent) return { ...lent, ...limits };
      const key = `${query.wildcard} ${query.oid}`;
      const asked = queries.get(key) ?? { oid: query.oid, wildcard: query.wildcard, at: queries.size };
      queries.set(key, asked);
      return { query: asked.at, ...limits };
    };
    // What is always read comes first.
    for (const member of members.slice(0, count))
      for (const query of member.job.work.queries) if (!('isSpare' in query)) inputOf(member, query);
    const eager = queries.size;
    const steps = members.slice(0, count).map((member) => {
      const { work } = member.job;
      return { work, inputs: work.queries.map((query) => inputOf(member, query)) };
    });
    const all = [...queries.values()].map(({ oid, wildcard }) => ({ oid, wildcard }));
    const content = {
      queries: all.slice(0, eager),
      spares: all.slice(eager),
      withSysUpTime: steps.some(({ work, inputs }) => work.hasDeltas && inputs.some((input) => 'query' in input)),
      steps,
    };
    return {
      hash: digestOf({ ...content, steps: steps.map(({ work, inputs }) => [digestOfWork(work), inputs]) }),
      ...content,
    };
  }
}
