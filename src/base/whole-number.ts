// Counts, ports and the like: decimal digits, with a sign at most.

/** Undefined if the text is no whole number, or is out of range. */
export function wholeNumberIn(text: string, min: number, max: number): number | undefined {
  const value = /^[+-]?\d+$/.test(text) ? Number(text) : Number.NaN;
  return value >= min && value <= max ? value : undefined;
}

export function wholeNumber(text: string, what: string, min: number, max: number): number {
  const value = wholeNumberIn(text, min, max);
  if (value === undefined) throw new Error(`${what} must be a whole number from ${min} to ${max}`);
  return value;
}
