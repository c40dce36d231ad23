// How dismand itself fares: the head of every view, and its receivers and silences.

import { duration, exactDuration } from '../alarms/words.js';
import { plainLine } from '../smi/plain-line.js';
import { toText } from '../snmp/value.js';
import { byQuiet } from './alarm-rows.js';
import { some } from './filter.js';
import type { Lookout } from './lookout.js';
import { MAX_LISTED } from './status.js';
import type { RulesView, Summary } from './views.js';

const MAX_TROUBLES = 3;
const MAX_TROUBLE_LENGTH = 300;

function troublesOf(lookout: Lookout): string[] {
  const receivers = lookout.running.services.receivers.reports().filter(({ health }) => health.isFailing);
  return [
    ...receivers.map(
      ({ kind, name, backlog, health }) =>
        `The ${kind} receiver ${name} fails, with ${backlog} waiting: ${health.lastError?.reason}`,
    ),
    ...lookout.problems().map(({ kind, name, problem }) => `The ${kind} "${name}" has a problem: ${problem}`),
  ];
}

export function summaryOf(lookout: Lookout): Summary {
  const { engine, services } = lookout.running;
  const { devices: all, tags, sites } = lookout.census.get();
  const devices = { all: all.length, up: 0, down: 0 };
  for (const { status } of services.health.sampled.values()) if (status !== 'unknown') devices[status]++;
  return {
    now: engine.clock.wall(),
    alarms: byQuiet(services).loud.length,
    devices,
    troubles: some(troublesOf(lookout), MAX_TROUBLES, (text) => text.slice(0, MAX_TROUBLE_LENGTH)),
    tags,
    sites,
  };
}

export function rulesView({ running: { engine, services } }: Lookout): RulesView {
  const now = engine.clock.wall();
  return {
    receivers: some(services.receivers.reports(), MAX_LISTED, ({ kind, name, backlog, health }) => {
      const { drops, isFailing, lastError } = health;
      const error = lastError ? `${duration(now - lastError.at)} ago: ${lastError.reason}` : '';
      return { cells: [kind, name, isFailing ? 'failing' : 'well', `${backlog}`, `${drops}`, error], bad: isFailing };
    }),
    silences: some(services.silences.table.rows.valuesArray(), MAX_LISTED, (row) => {
      const { dismandSilenceTag, dismandSilenceRule, dismandSilenceSchedule, dismandSilenceComment } = row.values;
      const { dismandSilenceLabel, dismandSilenceFrom, dismandSilenceDuration } = row.values;
      const end = services.silences.endOf(row);
      const waitMs = row.status === 'active' && !dismandSilenceSchedule ? dismandSilenceFrom * 1000 - now : 0;
      const idle =
        waitMs > 0 ? `begins in ${duration(waitMs)}, for ${exactDuration(dismandSilenceDuration)}` : 'not in force';
      const texts = [
        dismandSilenceTag,
        dismandSilenceRule || 'all',
        dismandSilenceLabel || 'all',
        dismandSilenceSchedule,
        dismandSilenceComment,
      ];
      return {
        cells: [...texts.map((text) => plainLine(toText(text))), end ? `in ${duration(end - now)}` : idle],
        bad: false,
      };
    }),
  };
}
