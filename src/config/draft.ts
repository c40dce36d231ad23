import { createHash } from 'node:crypto';
import { emptyPolicy } from '../agent/vacm/policy.js';
import type { mteEventTable } from '../mibs/event/tables.js';
import type { ValueType } from '../round/expression/operand.js';
import type { ReadingBlock } from '../rules/readings.js';
import { Names } from '../smi/names.js';
import { child, concat, EMPTY_OID, type Oid, parseOid } from '../snmp/oid.js';
import type { Endpoint } from '../snmp/peer.js';
import type { Octets } from '../snmp/value.js';
import type { RowRequest } from '../tables/row-request.js';
import type { ValuesOf } from '../tables/table-spec.js';
import type { Config } from './config.js';
import { siteReadings } from './readings/site-readings.js';
import { MonitorNames } from './rules/long-names.js';
import type { Access, SessionOptions } from './targets/snmpcmd.js';
import type { Line } from './text/line.js';
import { safeRemark } from './text/options.js';

/** Reads one line into the draft, or throws an Error that names the cause. */
export type Directive = (line: Line, draft: Draft) => void | Promise<void>;
export type Directives = Readonly<Record<string, Directive>>;

/** A row name that is the same at every start, and that no manager would pick. */
export const derivedName = (kind: string, from: string): Octets =>
  `_${kind}-${createHash('sha256').update(from).digest('hex').slice(0, 16)}`;

const MAX_PROBLEMS = 100;

export interface Expression {
  /** What the names of its values start with. */
  readonly root: Oid;
  readonly isScalar: boolean;
  readonly type: ValueType;
  readonly tag: Octets;
  readonly interval: number;
  /** Its values may well go beyond its type, where they stop. */
  readonly isCapped?: boolean;
}

/** What a monitor asks of its object. */
export interface Comparand {
  readonly object: string;
  /** Empty for thresholds. */
  readonly operator: string;
  readonly limits: readonly number[];
  readonly isDelta: boolean;
}

export interface TargetLine {
  readonly line: Line;
  readonly name: Octets;
  /** The name among them. */
  readonly tags: readonly Octets[];
  readonly endpoint: Endpoint;
  readonly parents: readonly Octets[];
}

export interface Clause {
  /** In lower case. */
  readonly word: string;
  /** What follows the clause's word. */
  readonly text: string;
  readonly line: Line;
  /** It came by `use`. */
  readonly isShipped?: boolean;
}

/** All the `alarm` blocks of one name. */
export interface AlarmBlock {
  readonly name: string;
  /** Of the first block. */
  readonly line: Line;
  /** The defaultTarget above the first block. */
  readonly defaultTag: Octets;
  /** By their keys, which but for `let` and `except` are their words. */
  readonly clauses: Map<string, Clause>;
  /** One of its lines could not be read. */
  hasLostLine?: boolean;
  /** Of a shipped rule alone: its name in its set. */
  readonly shippedName?: string;
  /** Of a shipped rule alone: a file for 0.2.0 may use its name for another rule. */
  readonly wasFree?: boolean;
  /** Of a shipped rule alone: the same rule for further tags. */
  readonly copies?: AlarmBlock[];
}

/** A set of shipped rules, for one tag. */
export interface UsedSet {
  readonly set: string;
  readonly tag: Octets;
  readonly line: Line;
  readonly blocks: readonly AlarmBlock[];
  /** `isNamed` is false where it came by `all`. */
  period?: { readonly seconds: number; readonly isNamed: boolean; readonly line: Line };
}

/** A config while it is read, with what one line leaves for the next. */
export class Draft {
  readonly names = new Names();
  readonly readings: ReadingBlock[] = [];
  /** Shipped ones. */
  readonly readingsOff = new Set<ReadingBlock>();
  /** The names that rules give to `of`. */
  readonly usedReadings = new Set<string>();
  /** The names of those with a mistake, which their rules need not repeat. */
  readonly faultyReadings = new Set<string>();
  readonly config: Config = {
    names: this.names,
    readings: siteReadings(this.readings, this.readingsOff),
    subagent: false,
    agentXSocket: { transport: 'unix', host: '/var/agentx/master', port: 0 },
    agentXPingInterval: 5,
    agentAddresses: [],
    trapAddresses: [],
    policy: emptyPolicy(),
    sessions: new Map(),
    targetLabels: new Map(),
    targetSites: new Map(),
    targetTrapFrom: new Map(),
    targetTitles: new Map(),
    targetParents: new Map(),
    strictDisman: false,
    failureNotifications: false,
    unreachableAlarms: true,
    receivers: [],
    heartbeats: [],
    rows: [],
    warnings: [],
  };
  readonly problems: string[] = [];
  readonly tags = new Set<Octets>();
  readonly targets: TargetLine[] = [];
  /** By their names, in lower case. A line with a mistake has no session. */
  readonly credentials = new Map<string, { readonly line: Line; readonly session?: SessionOptions }>();
  /** The timeout, retries and parameter row of each set of credentials that inventories use. */
  readonly sharedAccess = new Map<string, Access | undefined>();
  /** Those that alarms, monitors and events act on. */
  readonly ruleTags = new Set<Octets>();
  readonly monitorNames = new MonitorNames();
  readonly alarms = new Map<string, AlarmBlock>();
  readonly usedSets: UsedSet[] = [];
  hasDirectives = false;
  readonly events = new Map<Octets, Partial<ValuesOf<typeof mteEventTable>>>();
  readonly expressions = new Map<string, Expression>();
  readonly comparands: Comparand[] = [];
  /** The values of expressions that other expressions read. */
  readonly operands: Oid[] = [];
  trapCommunity: Octets = 'public';
  defaultTarget: Octets = '';
  /** Work that needs the whole file, since a line may name what a later one defines. */
  readonly deferred: [Line, () => void][] = [];
  readonly #positions = new Map<string, number>();
  #sooner = 0;
  readonly #met = new Set<unknown>();

  /** The rules' rows belong to `owner`, which is snmpd's by default. */
  constructor(readonly owner: Octets = 'snmpd.conf') {}

  later(line: Line, work: () => void): void {
    this.deferred.push([line, work]);
  }

  /** Like `later`, and ahead of all that it defers. */
  sooner(line: Line, work: () => void): void {
    this.deferred.splice(this.#sooner++, 0, [line, work]);
  }

  get isHopeless(): boolean {
    return this.problems.length >= MAX_PROBLEMS;
  }

  fail(line: Line, problem: string): void {
    const { where, hiddenCause } = line;
    this.problems.push(`${where}: ${safeRemark(line, problem)}${hiddenCause ? ` (${hiddenCause})` : ''}`);
    if (this.problems.length === MAX_PROBLEMS) this.problems.push(`${where}: there are too many mistakes to read on`);
  }

  /** True once for each thing. */
  isFirst(thing: unknown): boolean {
    return !this.#met.has(thing) && Boolean(this.#met.add(thing));
  }

  /** An expression's name, with or without an instance, as an object. */
  expressionNamed(word: string): (Expression & { oid: Oid; wildcard: boolean; instance: Oid }) | undefined {
    const [, name = word, digits] = this.expressions.has(word) ? [] : (/^(.+?)\.([\d.]+)$/.exec(word) ?? []);
    const expression = this.expressions.get(name);
    const instance = parseOid(digits ?? '') ?? EMPTY_OID;
    if (!expression) return undefined;
    const oid = expression.isScalar && instance === '' ? child(expression.root, 0) : concat(expression.root, instance);
    return { ...expression, oid, wildcard: oid === expression.root, instance };
  }

  has({ table, index }: RowRequest): boolean {
    return this.#positions.has(`${table} ${index}`);
  }

  /** `what` names the row for the error if another line made it already. */
  add(line: Line, request: RowRequest, what: string, securityName?: Octets): void {
    const earlier = this.config.rows[this.#positions.get(`${request.table} ${request.index}`) ?? -1];
    if (earlier) throw new Error(`${what} is already defined at ${earlier.where}`);
    this.replace(line, request, securityName);
  }

  /** The last line wins. */
  replace({ where }: Line, request: RowRequest, securityName?: Octets): void {
    const key = `${request.table} ${request.index}`;
    const position = this.#positions.get(key) ?? this.config.rows.length;
    this.#positions.set(key, position);
    this.config.rows[position] = {
      table: request.table,
      index: request.index,
      bindings: request.bindings,
      where,
      securityName,
    };
  }

  /** One for a line and topic, however many rows it makes. */
  warn(line: Line, warning: string, topic = ''): void {
    const { where } = line;
    if (this.isFirst(`${where} ${topic}`)) this.config.warnings.push(`${where}: ${safeRemark(line, warning)}`);
  }
}
