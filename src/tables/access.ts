import type { Family } from '../snmp/family-view.js';
import { child, fromArcs, MAX_ARC, type Oid, toArcs } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';

export const SecurityModel = { v1: 1, v2c: 2, usm: 3 } as const;

/** Who asks: the inputs of RFC 3411's isAccessAllowed. It is stored with rows, and holds no secret. */
export interface Principal {
  readonly securityModel: number;
  readonly securityName: Octets;
  readonly securityLevel: number;
  /** The user wrote nothing: the config file says that the row is to act with this user's rights. */
  readonly namedByFile?: boolean;
}

/** Those with whose rights a row acts. Each must be allowed, so an empty list means full rights. */
export type Writers = readonly Principal[];

export type ViewType = 'read' | 'write' | 'notify';

export interface View {
  /** As plain data. A name is in the view if it is in each of these. */
  readonly families: readonly (readonly Family[])[];
  contains(name: Oid): boolean;
  /** For a name that is not in the view: a later OID, before which nothing is. Undefined if nothing follows. */
  skip(name: Oid): Oid | undefined;
}

export const EVERYTHING: View = { families: [], contains: () => true, skip: (name) => name };
export const NOTHING: View = { families: [[]], contains: () => false, skip: () => undefined };

/** Where a search for what follows `name` may go on from instead, so as not to visit a hidden subtree. */
export function resumeAfter(view: View, name: Oid): Oid | undefined {
  if (view === EVERYTHING || view.contains(child(name, 0))) return name;
  const bound = view.skip(child(name, 0));
  if (bound === undefined) return undefined;
  // The bound may itself be an instance, so the search starts just before it.
  const arcs = toArcs(bound);
  const last = arcs.pop() as number;
  const before = fromArcs(last === 0 ? arcs : [...arcs, last - 1, MAX_ARC]);
  return before > name ? before : name;
}

/** Whether anything below `root` may be in the view. */
export const touches = (view: View, root: Oid): boolean =>
  view.contains(child(root, 0)) || view.skip(child(root, 0))?.startsWith(root) === true;

export interface AccessControl {
  /** Undefined where the principal has no business in this context at all. */
  view(principal: Principal, context: Octets, type: ViewType): View | undefined;
  /** Whether it is a user whom the config file names to act for it, and gives any rights. */
  actsForFile(principal: Principal): boolean;
}

/** What every one of the writers may do now. */
export function jointView(access: AccessControl, writers: Writers, context: Octets, type: ViewType): View {
  const views = writers.map((writer) => access.view(writer, context, type) ?? NOTHING);
  const limits = views.filter((view) => view !== EVERYTHING);
  if (limits.includes(NOTHING)) return NOTHING;
  if (limits.length <= 1) return limits[0] ?? EVERYTHING;
  return {
    families: limits.flatMap(({ families }) => families),
    contains: (name) => limits.every((view) => view.contains(name)),
    skip: (name) => limits.find((view) => !view.contains(name))?.skip(name),
  };
}

export function joinWriters(...lists: Writers[]): Writers {
  const keyed = lists
    .flat()
    .map((one) => [`${one.securityModel} ${one.securityLevel} ${one.namedByFile} ${one.securityName}`, one] as const);
  return [...new Map(keyed).values()];
}
