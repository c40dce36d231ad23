export const FIRST_BACK_OFF_MS = 1000;
const LONGEST_BACK_OFF_MS = 16_000;

/** The pause after one more failure. Before the first it is 0. */
export const longer = (pauseMs: number): number => Math.min(pauseMs * 2 || FIRST_BACK_OFF_MS, LONGEST_BACK_OFF_MS);
