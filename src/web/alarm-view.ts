import { plainLine } from '../smi/plain-line.js';
import { oid } from '../snmp/oid.js';
import type { Watch } from '../watch/watch.js';
import { endedRow, standingRow } from './alarm-rows.js';
import { parameter, type Query, some } from './filter.js';
import type { Lookout } from './lookout.js';
import type { Chart, Line } from './report.js';
import { isPlotted, type Trace } from './traces.js';
import type { AlarmView } from './views.js';
import { watchOf, wordFor } from './watched.js';

const MAX_OTHERS = 20;

function chartOf(id: string, { times, values, losses }: Trace, watch: Watch | undefined): Chart {
  const isPing = losses.length > 0;
  const lines: Line[] = [
    { label: isPing ? 'ms' : 'value', kind: 'value', values: values.map((one) => (Number.isNaN(one) ? null : one)) },
    ...(watch?.job.limits ?? []).map(
      ([label, limit]): Line => ({ label, kind: 'limit', values: times.map(() => limit) }),
    ),
  ];
  if (isPing) lines.push({ label: 'share lost', kind: 'loss', values: losses.map((loss) => loss / 100 || null) });
  const words = [...new Set(values)].flatMap((value) => {
    const word = watch && wordFor(watch, value);
    return word ? [[value, word] as const] : [];
  });
  return {
    id,
    title: isPing ? 'Round-trip time and loss' : 'Its value',
    times: times.map((time) => time / 1000),
    lines,
    ...(words.length > 0 && { words: Object.fromEntries(words) }),
  };
}

export function alarmView(lookout: Lookout, query: Query): AlarmView | undefined {
  const { running, traces } = lookout;
  const id = parameter(query, 'alarm');
  const history = running.services.history.newestFirst();
  const standing = running.services.alarms.get(id);
  const ended = standing ? undefined : history.find((one) => one.id === id);
  const alarm = standing ?? ended;
  if (!alarm) return undefined;
  if (standing) traces.follow(standing);
  const trace = traces.of(id);
  const watch = trace && watchOf(running, { target: alarm.target, source: trace.source });
  const chart = trace?.times.length ? chartOf(id, trace, watch) : undefined;
  const object = standing?.object ?? (ended?.objects[0] ? oid(ended.objects[0]) : undefined);
  const isWaiting = standing && isPlotted(standing) && typeof trace?.latest !== 'string';
  const others = history.filter(
    (one) => one !== ended && one.target === alarm.target && one.rule === alarm.rule && one.label === alarm.label,
  );
  return {
    alarm: 'cause' in alarm ? standingRow(lookout, alarm) : endedRow(alarm),
    address: alarm.address,
    object: object && watch ? watch.job.names.nameOf(object) : '',
    what: plainLine(watch?.job.what ?? ''),
    chart,
    note: isWaiting
      ? 'Its plot begins with the next sample.'
      : standing
        ? 'An alarm of this kind has no plot.'
        : 'No plot of it is kept.',
    others: some(others, MAX_OTHERS, endedRow),
  };
}
