// What the status page gets from /api/status. Every string is plain text.

/** The first of the rows that match the filter, and how many do. */
export interface Listing {
  readonly total: number;
  readonly rows: readonly { readonly cells: readonly string[]; readonly bad: boolean }[];
}

export interface Line {
  readonly label: string;
  readonly kind: 'value' | 'limit' | 'loss';
  readonly values: readonly (number | null)[];
}

export interface Chart {
  readonly id: string;
  readonly title: string;
  /** In seconds since the epoch. */
  readonly times: readonly number[];
  readonly lines: readonly Line[];
  /** For the values of an enumeration. */
  readonly words?: Readonly<Record<number, string>>;
}

export interface Report {
  readonly counts: Readonly<Record<'alarms' | 'down' | 'failing' | 'outbox', number>>;
  readonly listings: Readonly<Record<'alarms' | 'down' | 'notifications' | 'rules', Listing>>;
  readonly charts: readonly Chart[];
}
