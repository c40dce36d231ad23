// Devices that the file lists, and that its rules would silently miss.

import { schedTable } from '../mibs/schedule/tables.js';
import { quoted } from '../smi/spelling.js';
import { type Octets, toText } from '../snmp/value.js';
import { columnOid } from '../tables/table-spec.js';
import type { Draft, TargetLine } from './draft.js';
import { appearance } from './typography.js';

const shown = (tag: Octets): string => quoted(toText(tag));

function tagsOfRules({ ruleTags, expressions, config }: Draft): Set<unknown> {
  const contextName = columnOid(schedTable.entry, schedTable.columns.schedContextName.id);
  const scheduled = config.rows
    .filter(({ table }) => table === schedTable.name)
    .map(({ bindings }) => bindings.find(({ oid }) => oid.startsWith(contextName))?.value);
  return new Set([...ruleTags, ...[...expressions.values()].map(({ tag }) => tag), ...scheduled]);
}

/** The spelling that a rule uses is taken for the right one, and failing that the first. */
export function warnOfLookalikeTags(draft: Draft): void {
  const used = tagsOfRules(draft);
  const spellings = new Map<string, Octets>();
  for (const tag of [...draft.tags].toSorted((a, b) => Number(used.has(b)) - Number(used.has(a)))) {
    const look = appearance(toText(tag));
    if (!spellings.has(look)) spellings.set(look, tag);
  }
  for (const { line, tags } of draft.targets) {
    for (const tag of tags) {
      const usual = spellings.get(appearance(toText(tag))) ?? tag;
      if (tags.includes(usual)) continue;
      const how =
        toText(tag).toLowerCase() === toText(usual).toLowerCase()
          ? 'in case'
          : 'by a character that is invisible or looks alike';
      draft.warn(
        line,
        `the tag ${shown(tag)} differs from ${shown(usual)} only ${how}, so a rule for one misses the other`,
        tag,
      );
    }
  }
}

/** For `check` alone: a running daemon may have its rules by SET. */
export function warnOfUnwatchedTargets(draft: Draft): void {
  const used = tagsOfRules(draft);
  const isWatched = ({ tags }: TargetLine): boolean => tags.some((tag) => used.has(tag));
  for (const { line, name } of draft.targets.filter((target) => !isWatched(target)))
    draft.warn(
      line,
      `no rule in this file watches the target ${shown(name)}; give one of its tags to on or -T, or to a defaultTarget above the rules`,
      'unwatched',
    );
}
