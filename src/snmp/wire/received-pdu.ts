import type { Binding } from '../value.js';
import { type BerReader, SEQUENCE } from './ber.js';
import { BindingIndex } from './binding-index.js';
import type { Pdu, PduType } from './pdu.js';

const shared = new BindingIndex();
let indexed: ReceivedPdu | undefined;

/** A PDU whose bindings are checked, and become objects only for those who ask. To copy one, use `plainPdu`. */
export class ReceivedPdu implements Pdu {
  /** When it was read, by `performance.now()`. */
  readonly time = performance.now();
  readonly #bytes: Buffer;
  readonly #start: number;
  readonly #end: number;
  #bindings: readonly Binding[] | undefined;

  /** The reader stands at the variable-bindings. Throws ParseError. */
  constructor(
    readonly type: PduType,
    readonly requestId: number,
    readonly errorStatus: number,
    readonly errorIndex: number,
    reader: BerReader,
  ) {
    this.#bytes = reader.bytes;
    this.#end = reader.expect(SEQUENCE);
    this.#start = reader.at;
    this.index();
  }

  /** It holds until another PDU is read or indexed, so never keep it across an `await`. */
  index(): BindingIndex {
    if (indexed !== this) {
      indexed = undefined;
      shared.load(this.#bytes, this.#start, this.#end);
      indexed = this;
    }
    return shared;
  }

  get bindings(): readonly Binding[] {
    this.#bindings ??= this.index().bindings();
    return this.#bindings;
  }
}

/** As data that can be copied and kept. */
export const plainPdu = ({ type, requestId, errorStatus, errorIndex, bindings }: Pdu): Pdu => ({
  type,
  requestId,
  errorStatus,
  errorIndex,
  bindings,
});
