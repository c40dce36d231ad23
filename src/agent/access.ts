import type { Oid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';

export const SecurityModel = { v1: 1, v2c: 2, usm: 3 } as const;
export const SecurityLevel = { noAuthNoPriv: 1, authNoPriv: 2, authPriv: 3 } as const;

/** Who asks: the inputs of RFC 3411's isAccessAllowed. It is stored with rows, and holds no secret. */
export interface Principal {
  readonly securityModel: number;
  readonly securityName: Octets;
  readonly securityLevel: number;
}

/** Those with whose rights a row acts. Each must be allowed, so an empty list means full rights. */
export type Writers = readonly Principal[];

export type ViewType = 'read' | 'write';

export interface View {
  contains(name: Oid): boolean;
}

export const EVERYTHING: View = { contains: () => true };
export const NOTHING: View = { contains: () => false };

export interface AccessControl {
  /** Undefined where the principal has no business in this context at all. */
  view(principal: Principal, context: Octets, type: ViewType): View | undefined;
}

/** What every one of the writers may do now. */
export function jointView(access: AccessControl, writers: Writers, context: Octets, type: ViewType): View {
  const views = writers.map((writer) => access.view(writer, context, type) ?? NOTHING);
  const limits = views.filter((view) => view !== EVERYTHING);
  if (limits.includes(NOTHING)) return NOTHING;
  if (limits.length <= 1) return limits[0] ?? EVERYTHING;
  return { contains: (name) => limits.every((view) => view.contains(name)) };
}

export function joinWriters(...lists: Writers[]): Writers {
  const keyed = lists
    .flat()
    .map((one) => [`${one.securityModel} ${one.securityLevel} ${one.securityName}`, one] as const);
  return [...new Map(keyed).values()];
}
