// The URL holds all of the page's state.

const FILTERS = ['q', 'tag', 'site', 'severity'] as const;
const LISTS = ['alarms', 'devices', 'history', 'rules'] as const;

export type View = (typeof LISTS)[number] | 'alarm' | 'device';
type Changes = Readonly<Record<string, string>>;

export const parameter = (name: string): string => new URLSearchParams(location.search).get(name) ?? '';

export const isFiltered = (): boolean => FILTERS.some(parameter);

export function currentView(): View {
  const query = new URLSearchParams(location.search);
  if (query.has('alarm')) return 'alarm';
  return query.has('device') ? 'device' : (LISTS.find((name) => name === query.get('view')) ?? 'alarms');
}

/** A link to a list, with the filters that are set. An empty value takes a parameter out. */
export function listLink(changes: Changes): string {
  const query = new URLSearchParams(location.search);
  for (const [name, value] of Object.entries({ alarm: '', device: '', ...changes }))
    if (value) query.set(name, value);
    else query.delete(name);
  return String(query) ? `?${query}` : './';
}

export const linkTo = (query: Changes): string => `?${new URLSearchParams(query)}`;
