import type { RowRequest } from '../agent/row-request.js';
import type { Octets } from '../snmp/value.js';
import type { Config } from './config.js';
import type { Line } from './line.js';

/** Reads one line into the draft, or throws an Error that names the cause. */
export type Directive = (line: Line, draft: Draft) => void | Promise<void>;
export type Directives = Readonly<Record<string, Directive>>;

/** A config while it is read, with what one line leaves for the next. */
export class Draft {
  readonly config: Config = {
    agentAddresses: [],
    communities: [],
    strictDisman: false,
    failureNotifications: false,
    rows: [],
    warnings: [],
  };
  trapCommunity: Octets = 'public';
  readonly #positions = new Map<string, number>();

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
