import { createHash } from 'node:crypto';
import type { RowRequest } from '../agent/row-request.js';
import { emptyPolicy } from '../agent/vacm/policy.js';
import { type Oid, parseOid } from '../snmp/oid.js';
import type { Octets } from '../snmp/value.js';
import type { Config } from './config.js';
import type { Line } from './line.js';

/** Reads one line into the draft, or throws an Error that names the cause. */
export type Directive = (line: Line, draft: Draft) => void | Promise<void>;
export type Directives = Readonly<Record<string, Directive>>;

/** A row name that is the same at every start, and that no manager would pick. */
export const derivedName = (kind: string, from: string): Octets =>
  `_${kind}-${createHash('sha256').update(from).digest('hex').slice(0, 16)}`;

/** A config while it is read, with what one line leaves for the next. */
export class Draft {
  readonly config: Config = {
    agentAddresses: [],
    policy: emptyPolicy(),
    sessions: new Map(),
    strictDisman: false,
    failureNotifications: false,
    rows: [],
    warnings: [],
  };
  trapCommunity: Octets = 'public';
  /** Work that needs the whole file, since a line may name what a later one defines. */
  readonly deferred: [Line, () => void][] = [];
  readonly #positions = new Map<string, number>();

  later(line: Line, work: () => void): void {
    this.deferred.push([line, work]);
  }

  oid(word: string): Oid {
    const parsed = parseOid(word);
    if (!parsed) throw new Error('the OID must be numbers with dots between them');
    return parsed;
  }

  has({ table, index }: RowRequest): boolean {
    return this.#positions.has(`${table} ${index}`);
  }

  /** `what` names the row for the error if another line made it already. */
  add(line: Line, request: RowRequest, what: string): void {
    const earlier = this.config.rows[this.#positions.get(`${request.table} ${request.index}`) ?? -1];
    if (earlier) throw new Error(`${what} is already defined at ${earlier.where}`);
    this.replace(line, request);
  }

  /** The last line wins. */
  replace({ where }: Line, request: RowRequest): void {
    const key = `${request.table} ${request.index}`;
    const position = this.#positions.get(key) ?? this.config.rows.length;
    this.#positions.set(key, position);
    this.config.rows[position] = { ...request, where };
  }

  warn({ where }: Line, warning: string): void {
    this.config.warnings.push(`${where}: ${warning}`);
  }
}
