// An export may have more columns, and longer cells, than a target has room for in its labels.
import { rowNameOf } from '../../fleet/targets/row-name.js';
import { quoted } from '../../smi/spelling.js';
import { toText } from '../../snmp/value.js';
import type { Draft, TargetLine } from '../draft.js';
import { cut } from '../rules/long-names.js';
import { addLabel, MAX_LABEL_VALUE_BYTES, MAX_LABELS } from '../targets/target-labels.js';
import type { Line } from '../text/line.js';
import type { Header } from './header.js';

export interface ExportedRow {
  readonly device: TargetLine;
  readonly cells: readonly string[];
}

/** The same for every row. Those that rules read come first. */
function chosenColumns({ keys, labels }: Header, rows: readonly ExportedRow[], line: Line, draft: Draft): number[] {
  const rules = [...draft.alarms.values()].flatMap(({ clauses }) => [...clauses.values()].map(({ text }) => text));
  const text = [...rules, ...draft.readings.map((block) => block.text)]
    .join('\n')
    .toLowerCase()
    .replace(/["'“‘]/g, '');
  const isRead = (at: number): boolean => keys[at] === 'charset' || text.includes(`target.${keys[at]}`);
  const filled = labels.filter((at) => rows.some(({ cells }) => cells[at]));
  const columns = [...filled.filter(isRead), ...filled.filter((at) => !isRead(at))];
  const surplus = columns.splice(MAX_LABELS - Number(keys.includes('site'))).map((at) => quoted(keys[at] as string));
  if (surplus.length > 0)
    draft.warn(line, `a target has ${MAX_LABELS} labels at most, so these are left out: ${surplus.join(', ')}`, 'wide');
  return columns.sort((a, b) => a - b);
}

/** Once every rule is known. `line` is the header's. */
export function labelExport(header: Header, rows: readonly ExportedRow[], line: Line, draft: Draft): void {
  const columns = chosenColumns(header, rows, line, draft);
  const { targetLabels } = draft.config;
  for (const { device, cells } of rows) {
    const row = rowNameOf(device.name);
    const labels = new Map(Object.entries(targetLabels.get(row) ?? {}));
    for (const at of columns) {
      const [key = '', cell] = [header.keys[at], cells[at]];
      if (!cell) continue;
      const isLong = Buffer.byteLength(cell) > MAX_LABEL_VALUE_BYTES;
      if (isLong && draft.isFirst(`${line.where} long ${key}`))
        draft.warn(device.line, `cells of the column ${quoted(key)} are cut to ${MAX_LABEL_VALUE_BYTES} bytes`, key);
      addLabel(labels, key, isLong ? toText(cut(cell, MAX_LABEL_VALUE_BYTES)) : cell);
    }
    if (labels.size > 0) targetLabels.set(row, Object.fromEntries(labels));
  }
}
