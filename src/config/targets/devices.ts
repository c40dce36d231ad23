// What a `target` line and a row of an inventory have in common.

import { rowNameOf } from '../../fleet/targets/row-name.js';
import { parseEndpoint } from '../../snmp/address.js';
import { isCharset } from '../../snmp/text.js';
import type { Octets } from '../../snmp/value.js';
import type { Draft, TargetLine } from '../draft.js';
import { limited } from '../text/line.js';
import { MAX_PARENTS } from './parents.js';
import { addLabel, CHARSETS } from './target-labels.js';

export const MAX_NAME_BYTES = 253;
const MAX_SITE_BYTES = 64;
const MAX_TRAP_FROM = 16;

export interface Device extends TargetLine {
  readonly labels: Map<string, string>;
  readonly site?: string;
  /** Further hosts that it sends notifications from. */
  readonly trapFrom?: readonly string[];
}

export function deviceName(text: string): Octets {
  const name = limited(text, 'the name', MAX_NAME_BYTES);
  if (name === '' || /[ \t]/.test(name)) throw new Error('the name is a tag too, so it must be one word');
  return name;
}

function senderHost(text: string): string {
  try {
    const { transport, host } = parseEndpoint(text, { defaultPort: 162 });
    if (transport !== 'unix' && !/^\d+$/.test(text)) return host;
  } catch {
    // One message serves for all mistakes.
  }
  throw new Error('trap-from takes IP addresses or host names');
}

export function senderHosts(words: readonly string[]): string[] {
  if (words.length > MAX_TRAP_FROM) throw new Error(`trap-from takes ${MAX_TRAP_FROM} addresses at most`);
  return words.map(senderHost);
}

/** Makes it known to the lines that name it or its tags. Its rows come later. */
export function declareDevice(draft: Draft, { labels, site, trapFrom = [], ...target }: Device): void {
  const { name, tags, parents } = target;
  const { config } = draft;
  const row = rowNameOf(name);
  if (parents.length > MAX_PARENTS) throw new Error(`a target has ${MAX_PARENTS} parents at most`);
  if (trapFrom.length > 0) config.targetTrapFrom.set(row, trapFrom);
  if (site !== undefined) {
    if (site.trim() === '' || /\p{Cc}/u.test(site)) throw new Error('the site must be a name, on one line');
    config.targetSites.set(row, limited(site, 'the site', MAX_SITE_BYTES));
    addLabel(labels, 'site', site);
  }
  const charset = labels.get('charset');
  // Not an error, since a label of this name may mean something else.
  if (charset && !isCharset(charset) && draft.isFirst(`charset ${charset}`))
    draft.warn(
      target.line,
      `the charset is not ${CHARSETS}, so the device's text is read as UTF-8 or Latin-1`,
      'charset',
    );
  if (row !== name) config.targetTitles.set(row, name);
  if (labels.size > 0) config.targetLabels.set(row, Object.fromEntries(labels));
  if (parents.length > 0) config.targetParents.set(row, parents.map(rowNameOf));
  for (const tag of tags) draft.tags.add(tag);
  draft.targets.push(target);
}
