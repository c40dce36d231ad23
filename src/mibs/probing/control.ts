import { OrderedMap } from '../../base/ordered-map.js';
import type { Oid } from '../../snmp/oid.js';
import { type Behaviour, type RowChange, refusal } from '../../tables/table.js';
import type { Columns, Row, Values } from '../../tables/table-spec.js';
import { type Aim, checkAim, type Stem } from './aim.js';
import type { RemoteTest } from './remote-test.js';

/** Repeating tests that start together, as at a restart, are set this far apart. */
const STAGGER_MS = 1;

interface ControlParts<C extends Columns, T> {
  readonly stem: Stem;
  aimOf(values: Values<C>): Aim;
  create(row: Row<C>, aim: Aim): T;
  /** The MIB's own rules for a row. */
  check?(change: RowChange<C>): void;
  /** Hears of a change before the test does. */
  changed?(index: Oid, row: Row<C> | undefined): void;
  destroyed?(test: T): void;
}

/** The behaviour that RFC 4560 gives both pingCtlTable and traceRouteCtlTable. */
export class Control<C extends Columns, T extends RemoteTest<Row<C>>> implements Behaviour<C> {
  /** A row has a test, and so a results entry, from its first start. */
  readonly tests = new OrderedMap<Oid, T>();
  #startedTogether = 0;

  constructor(private readonly parts: ControlParts<C, T>) {}

  isReady(values: Values<C>): boolean {
    return Boolean(this.parts.aimOf(values).target);
  }

  check(change: RowChange<C>): void {
    const { index, after } = change;
    if (!after || !this.isReady(after.values)) return;
    const aim = this.parts.aimOf(after.values);
    if (after.status !== 'active' && aim.enabled && this.tests.get(index)?.operStatus === 'enabled') {
      throw refusal(change, 'inconsistentValue', 'the test is running', `${this.parts.stem}RowStatus`);
    }
    checkAim(change, this.parts.stem, aim);
    this.parts.check?.(change);
  }

  changed({ index, after, written }: RowChange<C>): void {
    this.parts.changed?.(index, after);
    const known = this.tests.get(index);
    if (!after) {
      if (known) this.#destroy(index, known);
      return;
    }
    const aim = this.parts.aimOf(after.values);
    if (after.status !== 'active' || !aim.enabled) {
      known?.stop();
      known?.edit(after, aim);
      return;
    }
    const test = known ?? this.parts.create(after, aim);
    this.tests.set(index, test);
    test.edit(after, aim);
    const askedAgain = test.operStatus === 'completed' && written.has(`${this.parts.stem}AdminStatus`);
    if (test.operStatus === 'disabled' || askedAgain) test.start(this.#stagger(aim));
  }

  #stagger({ frequencyMs }: Aim): number {
    if (frequencyMs === 0) return 0;
    if (this.#startedTogether === 0) {
      queueMicrotask(() => {
        this.#startedTogether = 0;
      });
    }
    return (this.#startedTogether++ * STAGGER_MS) % frequencyMs;
  }

  #destroy(index: Oid, test: T): void {
    test.stop();
    test.history.trim(0);
    this.parts.destroyed?.(test);
    this.tests.delete(index);
  }
}
