// What a config file adds to the shipped readings, and what it switches off.
import { type Family, type ReadingBlock, Readings } from '../../rules/readings.js';
import { shippedFamilies } from './shipped-readings.js';

export const CONFIG_FAMILY = 'config';

/** Blocks that are off apply to no device, but stay known: the rules that use their names must still be read. */
export const NO_DEVICE = 'sysUpTime.0 < 0';

/** Both may grow until the readings are first asked. */
export function siteReadings(own: readonly ReadingBlock[], off: ReadonlySet<ReadingBlock>): Readings {
  const parted = ({ id, device, blocks }: Family): Family[] => [
    { id, device, blocks: blocks.filter((block) => !off.has(block)) },
    { id: `${id} (off)`, device: NO_DEVICE, blocks: blocks.filter((block) => off.has(block)) },
  ];
  return new Readings(() =>
    [...shippedFamilies().flatMap(parted), { id: CONFIG_FAMILY, device: undefined, blocks: own }].filter(
      ({ blocks }) => blocks.length > 0,
    ),
  );
}
