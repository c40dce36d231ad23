import type { Oid } from '../snmp/oid.js';

export type BaseType =
  | 'integer32'
  | 'unsigned32'
  | 'counter32'
  | 'counter64'
  | 'timeTicks'
  | 'ipAddress'
  | 'octetString'
  | 'objectId'
  | 'opaque'
  | 'bits';

/** A SYNTAX, followed through its textual conventions. */
export interface Syntax {
  readonly type: BaseType;
  /** The textual conventions on the way, nearest first. */
  readonly conventions?: readonly string[] | undefined;
  readonly hint?: string | undefined;
  /** Of an enumeration, or the positions of BITS. */
  readonly labels?: Readonly<Record<string, number>> | undefined;
  /** Of a string that has just one size, and so no length in an index. */
  readonly size?: number | undefined;
}

export interface IndexObject {
  readonly name: string;
  /** Undefined where the object could not be found. */
  readonly syntax: Syntax | undefined;
  readonly implied: boolean;
}

/** A name that a MIB module gives to an OID. */
export interface Definition {
  readonly name: string;
  readonly module: string;
  readonly oid: Oid;
  /** For scalars and columns. */
  readonly syntax?: Syntax | undefined;
  /** Of a row and of its columns, through AUGMENTS. Empty for a scalar, and undefined for any other node. */
  readonly index?: readonly IndexObject[] | undefined;
  /** For a column that is not-accessible, as most of those in an index are. */
  readonly inaccessible?: true | undefined;
  /** For notifications, each as `MODULE::name`. */
  readonly objects?: readonly string[] | undefined;
}

/** A name that a module defines, but that has no OID. */
export interface Unlinked {
  readonly name: string;
  readonly module: string;
  /** For a person: the file, the line and the cause. */
  readonly why: string;
}

/** As the Expression MIB sees it, to which BITS are a string and an Opaque is no number. */
export function valueTypeOf(definition: Definition | undefined): Exclude<BaseType, 'bits' | 'opaque'> | undefined {
  const type = definition?.syntax?.type;
  return type === 'bits' || type === 'opaque' ? 'octetString' : type;
}

export const isScalar = (definition: Definition | undefined): boolean =>
  definition?.syntax !== undefined && definition.index?.length === 0;
