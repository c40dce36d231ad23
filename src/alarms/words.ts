// Ages and alarms' texts as people say them, for the commands, the status page and chat.

const UNITS = [
  [86_400, 'd'],
  [3600, 'h'],
  [60, 'min'],
] as const;
const AFTER_SUBJECT = /^(\(|(is|are|has|does|went|changed|loses|receives|still)\b)/;

export function duration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  const [size, unit] = UNITS.find(([least]) => seconds >= 2 * least) ?? [1, 's'];
  return `${Math.round(seconds / size)} ${unit}`;
}

/** A length that somebody has chosen, which is not rounded: "62 h", "90 min". */
export function exactDuration(seconds: number): string {
  const [size, unit] = UNITS.find(([one]) => seconds >= one && seconds % one === 0) ?? [1, 's'];
  return `${seconds / size} ${unit}`;
}

type Said = Readonly<Record<'rule' | 'target' | 'label' | 'text', string>>;

const withoutRule = ({ rule, text }: Said): string =>
  text.startsWith(`${rule}: `) ? text.slice(rule.length + 2) : text;

/** Only a whole name counts: "Fan" is not the subject of "Fan tray 2 has stopped". */
const isSubject = (name: string, text: string): boolean =>
  name !== '' && text.startsWith(`${name} `) && AFTER_SUBJECT.test(text.slice(name.length + 1));

/** For a table that has columns for the rule, the target and the label, with which most texts begin. */
export function textBeside(alarm: Said): string {
  const text = withoutRule(alarm);
  const subject = [alarm.label, alarm.target].find((name) => isSubject(name, text));
  return subject ? text.slice(subject.length + 1) : text;
}

/** For a sentence: the text stays whole, and the target or the label is left out if the text has it. */
export function unrepeated(alarm: Said): Said {
  const { rule, target, label } = alarm;
  const text = withoutRule(alarm);
  const hasLabel =
    isSubject(label, text) ||
    [' of ', ' with '].some((word) =>
      text
        .split(word)
        .slice(1)
        .some((rest) => isSubject(label, rest)),
    );
  return { rule, target: !label && isSubject(target, text) ? '' : target, label: hasLabel ? '' : label, text };
}
