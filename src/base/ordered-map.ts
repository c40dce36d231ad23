import sortedBtree from 'sorted-btree';

const BTree = sortedBtree.default;

const ascending = <K>(left: K, right: K): number => (left < right ? -1 : left > right ? 1 : 0);

/** A B+ tree in the order of `<`, which for an Oid is SNMP's. */
export class OrderedMap<K extends string | number, V> extends BTree<K, V> {
  constructor(entries?: [K, V][]) {
    super(entries, ascending);
  }

  /** The entries whose keys start with `prefix`, in order. */
  below(prefix: K & string): [K, V][] {
    return this.getRange(prefix, `${prefix}\uffff` as K);
  }
}
