// Alertmanager's API, version 2.
import type { Channel, Receipt } from '../batched/channel.js';
import { httpRequest, postJson } from '../http-post.js';
import type { HttpAddress } from '../receiver-settings.js';
import { Secret } from '../secret.js';
import type { Labels } from './alert-labels.js';

const LAPSE_MS = 240_000;
/** The status holds Alertmanager's whole configuration. */
const MAX_STATUS_BYTES = 4 << 20;

export interface Alert {
  /** The alarm's. */
  readonly id: string;
  readonly labels: Labels;
  readonly annotations: Labels;
  readonly url?: string | undefined;
  /** Both on the wall clock. */
  readonly since: number;
  readonly endedAt?: number | undefined;
}

export interface PostableAlert extends Pick<Alert, 'labels' | 'annotations'> {
  readonly startsAt: string;
  readonly endsAt: string;
  readonly generatorURL?: string;
}

export const annotationsOf = ({ text, value }: { text: string; value: string }): Labels => ({ summary: text, value });

/** What Alertmanager says of its times. */
export interface Times {
  readonly startTime?: string | undefined;
  /** Its clock at the reply, rounded down to a second. */
  readonly date?: number | undefined;
}

/** Alertmanager judges by its own clock, `theirNow`. By neither clock may an end lie ahead, or a lapse be near. */
export function postable(
  { labels, annotations, url, since, endedAt }: Alert,
  now: number,
  theirNow = now,
): PostableAlert {
  const endsAt = endedAt === undefined ? Math.max(now, theirNow) + LAPSE_MS : Math.min(endedAt, now, theirNow);
  const startsAt = Math.min(since, now, endsAt);
  return {
    labels,
    annotations,
    startsAt: new Date(startsAt).toISOString(),
    endsAt: new Date(endsAt).toISOString(),
    ...(url && { generatorURL: url }),
  };
}

/** The URL may be written with or without the API's own path. */
export function apiUrl({ url }: HttpAddress, resource: 'alerts' | 'status'): string {
  const { origin, pathname, search } = new URL(url.reveal());
  return `${origin}${pathname.replace(/(\/api\/v[12](\/alerts)?)?\/*$/, '')}/api/v2/${resource}${search}`;
}

const apiAddress = (address: HttpAddress, resource: 'alerts' | 'status'): HttpAddress => ({
  ...address,
  url: new Secret(apiUrl(address, resource)),
});

export const postAlerts = (
  address: HttpAddress,
  alerts: readonly PostableAlert[],
  signal?: AbortSignal,
): Promise<Receipt> => postJson(apiAddress(address, 'alerts'), alerts, { signal });

async function timesIn({ body, headers }: Response): Promise<Times> {
  const date = Date.parse(headers.get('date') ?? '') || undefined;
  try {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of body ?? []) {
      size += chunk.length;
      if (size > MAX_STATUS_BYTES) return { date };
      chunks.push(chunk);
    }
    const { uptime } = JSON.parse(Buffer.concat(chunks).toString()) as { uptime?: unknown };
    return { date, startTime: typeof uptime === 'string' ? uptime : undefined };
  } catch {
    return { date };
  }
}

/** Empty if it does not say, for whatever reason: the next POST reports what is wrong. */
export async function timesOf(address: HttpAddress, signal: AbortSignal): Promise<Times> {
  const times = await httpRequest(apiAddress(address, 'status'), timesIn, { signal });
  return 'kind' in times ? {} : times;
}

/** For a test alarm, which nothing repeats, so it lapses. */
export const alertmanagerChannel = (address: HttpAddress): Channel => ({
  maxAlarms: 1,
  gapMs: 0,
  send(alarms, signal) {
    const alerts = alarms.map((alarm) => {
      const { id, rule, target, severity, since, at } = alarm;
      const labels = { alertname: rule, instance: target, severity };
      return postable({ id, labels, annotations: annotationsOf(alarm), since: Date.parse(since) }, Date.parse(at));
    });
    return postAlerts(address, alerts, signal);
  },
});
