// A choice of targets: a tag, `KEY=VALUE` for a label, or several of these with commas between them.
import { type Octets, toText } from '../../snmp/value.js';

export type Labels = Readonly<Record<string, string>>;

/** Every term may be a tag, since a tag may hold `=`. */
export interface ChoiceTerm {
  readonly tag: Octets;
  readonly label?: { readonly key: string; readonly value: string };
}

/** A label's value as choices compare it. A SnmpTagValue has no blanks, so `%20` stands for one. */
export const folded = (text: string): string =>
  text
    .replace(/(?:\s|%20)+/g, ' ')
    .trim()
    .normalize()
    .toLowerCase();

export const asTagValue = (choice: Octets): Octets => choice.replaceAll(' ', '%20');

function termOf(tag: Octets): ChoiceTerm {
  const [, key, value = ''] = /^([^=]+)=(.+)$/s.exec(toText(tag)) ?? [];
  return key === undefined
    ? { tag }
    : { tag, label: { key: folded(key), value: folded(value.replace(/^(["'])(.*)\1$/s, '$2')) } };
}

/** A tag or a label that itself holds a comma goes before the list that it looks like. */
export function termsOf(choice: Octets, exists: (whole: ChoiceTerm) => boolean): ChoiceTerm[] {
  const whole = termOf(choice);
  if (!choice.includes(',') || exists(whole)) return [whole];
  const parts = choice.match(/(?:="[^"]*"|='[^']*'|[^,])+/g) ?? [];
  return [...new Set(parts.map((part) => part.replace(/^ +| +$/g, '')))].filter(Boolean).map(termOf);
}

export function labelValue(labels: Labels | undefined, key: string): string | undefined {
  const value = labels && Object.hasOwn(labels, key) ? labels[key] : undefined;
  return value === undefined ? undefined : folded(value);
}

export const fits = ({ tag, label }: ChoiceTerm, tags: readonly Octets[], labels: Labels | undefined): boolean =>
  tags.includes(tag) || (label !== undefined && labelValue(labels, label.key) === label.value);

/** Only a label's key and value may hold blanks. */
export const isChoice = (choice: Octets): boolean =>
  !/[\t\r\n]/.test(choice) && !/ /.test(choice.replace(/[^,]*=.*/, '').replace(/, +/g, ','));
