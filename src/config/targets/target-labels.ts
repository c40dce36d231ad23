// A target's own labels, which rules read as target.KEY and receivers get with each alarm.
import { plainLine } from '../../smi/plain-line.js';
import { quoted } from '../../smi/spelling.js';
import { limited } from '../text/line.js';

export const MAX_LABELS = 32;
export const MAX_LABEL_KEY_BYTES = 64;
export const MAX_LABEL_VALUE_BYTES = 255;

export const CHARSETS = 'a code page such as windows-1251, koi8-r, gbk or shift_jis';

/** No error quotes a value, which may be a misplaced secret. */
export function addLabel(labels: Map<string, string>, typedKey: string, value: string): void {
  const key = plainLine(typedKey).toLowerCase();
  limited(key, "a label's key", MAX_LABEL_KEY_BYTES);
  limited(value, `the label ${quoted(key)}`, MAX_LABEL_VALUE_BYTES);
  if (key === 'name' || key === 'address')
    throw new Error(`a label cannot be called ${key}, since target.${key} is the target's own`);
  if (labels.has(key)) throw new Error(`the label ${quoted(key)} is given twice`);
  if (labels.size === MAX_LABELS) throw new Error(`a target has ${MAX_LABELS} labels at most`);
  labels.set(key, plainLine(value));
}
