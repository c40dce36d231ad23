// A target tag lends a row the targets' credentials (RFC 2981), so the right to write it is checked at each use.

import type { Failure } from '../snmp/errors.js';
import { concat, type Oid } from '../snmp/oid.js';
import { toText } from '../snmp/value.js';
import { type AccessControl, SecurityModel, type Writers } from '../tables/access.js';
import { type Column, columnOid } from '../tables/table-spec.js';

/** One row's tag column. */
export interface TagColumn {
  readonly name: string;
  readonly instance: Oid;
}

export const tagColumn = <N extends string>(
  { entry, columns }: { readonly entry: Oid; readonly columns: Readonly<Record<NoInfer<N>, Column<unknown>>> },
  name: N,
  index: Oid,
): TagColumn => ({ name, instance: concat(columnOid(entry, columns[name].id), index) });

/** Why these writers may not use the tag now, if they may not. */
export function tagRefusal(
  access: AccessControl,
  { name, instance }: TagColumn,
  writers: Writers,
): Failure | undefined {
  for (const writer of writers) {
    // The file's author wrote the tag, and the user whom the file names is read-only in most snmpd.conf files.
    if (access.actsForFile(writer) || access.view(writer, '', 'write')?.contains(instance)) continue;
    const who = writer.securityModel === SecurityModel.usm ? `the user ${toText(writer.securityName)}` : 'a community';
    return { reason: 'noAccess', detail: `it acts with the rights of ${who}, which may not write its ${name}` };
  }
  return undefined;
}
