// Devices that the file lists, and that its rules would silently miss.
import { grouped } from '../../base/grouped.js';
import { rowNameOf } from '../../fleet/targets/row-name.js';
import { schedTable } from '../../mibs/schedule/tables.js';
import { quoted } from '../../smi/spelling.js';
import { type Octets, toText } from '../../snmp/value.js';
import { columnOid } from '../../tables/table-spec.js';
import type { Draft, TargetLine } from '../draft.js';
import type { Line } from '../text/line.js';
import { appearance } from '../text/typography.js';

import { chosenBy, termsIn } from './choices.js';

const MAX_ALIKE = 5;

const shown = (tag: Octets): string => quoted(toText(tag));

function tagsOfRules(draft: Draft): Set<Octets> {
  const { ruleTags, expressions, config } = draft;
  const contextName = columnOid(schedTable.entry, schedTable.columns.schedContextName.id);
  const scheduled = config.rows
    .filter(({ table }) => table === schedTable.name)
    .map(({ bindings }) => bindings.find(({ oid }) => oid.startsWith(contextName))?.value);
  const choices = [...ruleTags, ...[...expressions.values()].map(({ tag }) => tag)];
  const tags = choices.flatMap((choice) => termsIn(choice, draft).map(({ tag }) => tag));
  return new Set([...tags, ...scheduled.filter((name) => typeof name === 'string')]);
}

interface Warning {
  readonly line: Line;
  readonly text: string;
  readonly topic: string;
}

/** More than a few of one kind in one file become one, which counts the others. */
export function warnInBrief(draft: Draft, warnings: readonly Warning[]): void {
  for (const alike of grouped(warnings, ({ line, topic }) => `${line.file} ${topic}`).values()) {
    const others = alike.length > MAX_ALIKE ? ` (and ${alike.length - 1} more like it in this file)` : '';
    for (const { line, text, topic } of others ? alike.slice(0, 1) : alike) draft.warn(line, text + others, topic);
  }
}

/** The spelling that a rule uses is taken for the right one, and failing that the first. */
export function warnOfLookalikeTags(draft: Draft): void {
  const used = tagsOfRules(draft);
  const all = [...draft.tags];
  const spellings = new Map<string, Octets>();
  const usualOf = new Map<Octets, Octets>();
  for (const tag of [...all.filter((one) => used.has(one)), ...all.filter((one) => !used.has(one))]) {
    const look = appearance(toText(tag));
    const usual = spellings.get(look);
    if (usual === undefined) spellings.set(look, tag);
    else usualOf.set(tag, usual);
  }
  const warnings: Warning[] = [];
  for (const { line, name, tags } of draft.targets) {
    for (const tag of tags) {
      const usual = usualOf.get(tag);
      if (usual === undefined || tags.includes(usual)) continue;
      const how =
        toText(tag).toLowerCase() === toText(usual).toLowerCase()
          ? 'in case'
          : 'by a character that is invisible or looks alike';
      const text = `the tag ${shown(tag)} differs from ${shown(usual)} only ${how}, so a rule for one misses the other`;
      warnings.push({ line, text, topic: tag === name ? 'a name' : tag });
    }
  }
  warnInBrief(draft, warnings);
}

/** For `check` alone: a running daemon may have its rules by SET. */
export function warnOfUnwatchedTargets(draft: Draft): void {
  const used = tagsOfRules(draft);
  const isChosen = chosenBy([...used], draft);
  const isWatched = (target: TargetLine): boolean => isChosen(target) || used.has(rowNameOf(target.name));
  const warnings = draft.targets
    .filter((target) => !isWatched(target))
    .map(({ line, name }) => ({
      line,
      text: `no rule in this file watches the target ${shown(name)}; give one of its tags to on or -T, or to a defaultTarget above the rules`,
      topic: 'unwatched',
    }));
  warnInBrief(draft, warnings);
}
