import type { Engine } from '../../agent/engine.js';
import { OrderedMap } from '../../base/ordered-map.js';
import { compile } from '../../round/expression/compile.js';
import { ERROR_CODES, type ErrorReport, reportOf } from '../../round/expression/errors.js';
import { child, concat, isEncodable, type Oid, ZERO_DOT_ZERO } from '../../snmp/oid.js';
import { readOnlyTable, shown } from '../../tables/objects.js';
import { counter32, integer32, labels, objectId, timeTicks } from '../../tables/syntax.js';
import { type ChangeOf, type PendingRows, refusal, type TableOf } from '../../tables/table.js';
import { encodeIndex } from '../../tables/table-index.js';
import type { Services } from '../services.js';
import { ByInterval } from './by-interval.js';
import { Catalog } from './catalog.js';
import { definitionOf } from './definition.js';
import { OnRead } from './on-read.js';
import type { Parts } from './parts.js';
import { Passes } from './passes.js';
import { Resources } from './resources.js';
import {
  EXP_DEFINE,
  type ExpressionRow,
  expExpressionTable,
  expObjectTable,
  type ObjectRow,
  RefusedExpression,
} from './tables.js';
import { valueColumns } from './value-table.js';
import type { Running } from './values.js';

interface Expression {
  /** The expression's row and then its objects', to tell whether a change is news. */
  rows: readonly [ExpressionRow, ...ObjectRow[]];
  running: Running | undefined;
  errors: number;
}

interface ErrorEntry {
  readonly error: ErrorReport;
  readonly time: number;
  readonly instance: Oid;
}

/** Any wildcard that gives the values their instances; one inside sum() does not. */
function prefixOf([row, ...objects]: Expression['rows']): Oid {
  const variables = row.values.expExpression ? compile(row.values.expExpression).variables : [];
  const wildcard = objects.find(
    ({ keys, values }) => values.expObjectIDWildcard && variables.some(({ number }) => number === keys[2]),
  );
  return wildcard?.values.expObjectID ?? ZERO_DOT_ZERO;
}

/** DISMAN-EXPRESSION-MIB (RFC 2982). */
export class ExpressionMib {
  readonly expressions = new OrderedMap<Oid, Expression>();
  readonly errors = new OrderedMap<Oid, ErrorEntry>();
  readonly catalog = new Catalog();
  readonly #table: TableOf<typeof expExpressionTable>;
  readonly #objects: TableOf<typeof expObjectTable>;
  readonly #resources: Resources;
  readonly #parts: Parts;

  constructor(engine: Engine, services: Services) {
    const { database } = engine;
    const [catalog, passes] = [this.catalog, new Passes(engine)];
    this.#resources = new Resources(engine);
    this.#parts = {
      engine,
      services,
      catalog,
      passes,
      resources: this.#resources,
      report: ({ row }, last, count = 1) => {
        (this.expressions.get(row.index) as Expression).errors += count;
        this.#record(row.index, last);
      },
    };
    services.sampler.rounds.planner.expressions = catalog;
    this.#table = database.table(expExpressionTable, {
      check: (change, draft) => this.#checkExpression(change, draft),
      refused: (index, _column, refusal) =>
        refusal instanceof RefusedExpression && this.#record(index, reportOf(refusal.error)),
      changed: ({ index }) => this.#rebuild(index),
    });
    this.#objects = database.table(expObjectTable, {
      check: (change) => this.#checkObject(change),
      changed: ({ before, after }) =>
        this.#rebuild(encodeIndex(expExpressionTable.index, (after ?? before)?.keys.slice(0, 2) ?? [])),
    });
    database.registry.add([
      ...readOnlyTable(expExpressionTable.entry, this.expressions, {
        expExpressionPrefix: shown(7, objectId, ({ rows }) => prefixOf(rows)),
        expExpressionErrors: shown(8, counter32, ({ errors }) => errors),
      }),
      ...readOnlyTable(child(EXP_DEFINE, 2, 1), this.errors, {
        expErrorTime: shown(1, timeTicks, ({ time }) => time),
        expErrorIndex: shown(2, integer32(), ({ error }) => error.position),
        expErrorCode: shown(3, labels(...ERROR_CODES), ({ error }) => error.code),
        expErrorInstance: shown(4, objectId, ({ instance }) => instance),
      }),
      ...valueColumns(catalog, passes),
    ]);
  }

  #record(index: Oid, error: ErrorReport): void {
    if (!this.expressions.has(index)) return;
    const name = concat(ZERO_DOT_ZERO, error.instance);
    this.errors.set(index, {
      error,
      time: this.#parts.engine.sysUpTime(),
      instance: isEncodable(name) ? name : ZERO_DOT_ZERO,
    });
  }

  #checkExpression(change: ChangeOf<typeof expExpressionTable>, draft: PendingRows): void {
    const { index, after, written } = change;
    if (!after) {
      // A row that merely makes way for a config line keeps its objects.
      if (written.size > 0) for (const [object] of this.#objects.rows.below(index)) draft.remove(this.#objects, object);
      return;
    }
    const interval = after.values.expExpressionDeltaInterval;
    const { deltaMinimum } = this.#resources;
    if (written.has('expExpressionDeltaInterval') && interval > 0 && interval < deltaMinimum && !after.fromConfig) {
      throw refusal(
        change,
        'inconsistentValue',
        `expResourceDeltaMinimum is ${deltaMinimum}`,
        'expExpressionDeltaInterval',
      );
    }
  }

  #checkObject(change: ChangeOf<typeof expObjectTable>): void {
    const { after, written } = change;
    const asksForDelta =
      written.has('expObjectSampleType') && after && after.values.expObjectSampleType !== 'absoluteValue';
    if (asksForDelta && this.#resources.deltaMinimum === -1 && !after.fromConfig) {
      throw refusal(change, 'inconsistentValue', 'expResourceDeltaMinimum allows no deltas', 'expObjectSampleType');
    }
  }

  /** Any edit starts the expression afresh. */
  #rebuild(index: Oid): void {
    const known = this.expressions.get(index);
    const row = this.#table.rows.get(index);
    const objects = this.#objects.rows
      .below(index)
      .map(([, object]) => object)
      .filter(({ fromConfig }) => fromConfig === row?.fromConfig);
    const rows = [row, ...objects];
    if (known?.rows.length === rows.length && known.rows.every((one, at) => one === rows[at])) return;
    if (known?.running) {
      known.running.stop();
      this.#parts.catalog.remove(known.running);
    }
    if (!row) {
      this.expressions.delete(index);
      this.errors.delete(index);
      return;
    }
    const definition = definitionOf(row, objects);
    const running = definition && new (definition.intervalMs > 0 ? ByInterval : OnRead)(this.#parts, definition);
    if (running) this.#parts.catalog.add(running);
    this.expressions.set(index, { rows: [row, ...objects], running, errors: known?.errors ?? 0 });
  }
}
