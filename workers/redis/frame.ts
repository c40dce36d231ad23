// A sealed message: a header, JSON, and then pieces of opaque bytes, whose lengths the JSON must give.
import type { Vault } from './vault.js';

const [HEADER, HAS_BIGINTS_AT] = [8, 4];
/** Frames up to this size are put together in one buffer that is used again and again. */
const SCRATCH_BYTES = 4 << 20;
let scratch: Buffer | undefined;

/** Each piece starts at a multiple of 8, so that columns of doubles can be read in place. */
export const padded = (length: number): number => Math.ceil(length / 8) * 8;

export interface Json {
  readonly text: string;
  readonly hasBigints: boolean;
}

/** A replacer or a reviver makes JSON several times slower, so only a value with bigints gets one. */
export function toJson(value: unknown): Json {
  try {
    return { text: JSON.stringify(value), hasBigints: false };
  } catch {
    const text = JSON.stringify(value, (_key, one) => (typeof one === 'bigint' ? { $bigint: String(one) } : one));
    return { text, hasBigints: true };
  }
}

export function fromJson<T>({ text, hasBigints }: Json): T {
  if (!hasBigints) return JSON.parse(text);
  return JSON.parse(text, (_key, one) => (one?.$bigint === undefined ? one : BigInt(one.$bigint)));
}

export function sealFrame(vault: Vault, label: string, json: Json, pieces: readonly Uint8Array[]): Buffer {
  const textBytes = Buffer.byteLength(json.text);
  let at = HEADER + padded(textBytes);
  const size = pieces.reduce((sum, { length }) => sum + padded(length), at);
  scratch ??= Buffer.alloc(SCRATCH_BYTES);
  const frame = size <= SCRATCH_BYTES ? scratch.subarray(0, size) : Buffer.alloc(size);
  frame.writeUInt32LE(textBytes);
  frame[HAS_BIGINTS_AT] = Number(json.hasBigints);
  frame.write(json.text, HEADER);
  for (const piece of pieces) {
    frame.set(piece, at);
    at += padded(piece.length);
  }
  return vault.seal(label, frame);
}

/** Hands out pieces in their order, as views. */
export class Pieces {
  constructor(
    private readonly buffer: ArrayBufferLike,
    private at: number,
  ) {}

  next(length: number): Uint8Array {
    const piece = new Uint8Array(this.buffer, this.at, length);
    this.at += padded(length);
    return piece;
  }
}

export function openFrame<T>(vault: Vault, label: string, sealed: Buffer): { value: T; pieces: Pieces } {
  const frame = vault.openBytes(label, sealed);
  const textBytes = frame.readUInt32LE();
  const text = frame.toString('utf8', HEADER, HEADER + textBytes);
  return {
    value: fromJson({ text, hasBigints: frame[HAS_BIGINTS_AT] === 1 }),
    pieces: new Pieces(frame.buffer, frame.byteOffset + HEADER + padded(textBytes)),
  };
}
