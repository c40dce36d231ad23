// Columns join on their index, which means something only if their tables number the same things.
import type { Indexed } from './term.js';

/** Index objects that have the value of ifIndex, by their MIBs or by the custom of their names. */
const IS_IF_INDEX = /^(?:dot3StatsIndex|dsx[13]LineIndex|\w+IfIndex)$/;

const keyOf = ({ index }: Indexed): string => index.map((name) => (IS_IF_INDEX.test(name) ? 'ifIndex' : name)).join();

/** One column for each kind of index. */
export const distinct = (columns: readonly Indexed[]): Indexed[] =>
  columns.filter((column, at) => columns.findIndex((other) => keyOf(other) === keyOf(column)) === at);

export function doubtAbout(columns: readonly Indexed[]): string | undefined {
  const [one, other] = distinct(columns).map(({ name, index }) => `${name} (indexed by ${index.join(', ')})`);
  return (
    other &&
    `${one} and ${other} are columns of unrelated tables, and meet only where their indexes happen to be equal; name one instance, or use sum, avg, highest or lowest`
  );
}
