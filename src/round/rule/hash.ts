/** A positive integer of 52 bits. Names are stored in this form, so it cannot change. */
export function hashOf(text: string): number {
  let [low, high] = [0x811c9dc5, 0x2545f491];
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    low = Math.imul(low ^ unit, 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ unit, 0x9e3779b1);
  }
  return (high >>> 12) * 2 ** 32 + (low >>> 0) + 1;
}
