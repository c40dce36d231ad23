import { asTagValue } from '../../fleet/targets/choice.js';
import { carriesHotObjects } from '../../mibs/event/notifications.js';
import { quoted } from '../../smi/spelling.js';
import { type Octets, toText } from '../../snmp/value.js';
import type { Directives, Draft } from '../draft.js';
import { addPayload, type EventValues, type PayloadObject, payloadObject, putEvent } from '../rules/event-rows.js';
import { distinctName } from '../rules/long-names.js';
import { assignment, isOwnObject, tagOf } from '../rules/rule-words.js';
import type { Line } from '../text/line.js';
import { readArguments, unknownOption } from '../text/options.js';

/** A notificationEvent and a setEvent may share a name, and are then one event with both actions. */
function addAction(line: Line, draft: Draft, name: Octets, action: 'notification' | 'set', values: EventValues): void {
  const { mteEventActions = [], ...known } = draft.events.get(name) ?? {};
  if (mteEventActions.includes(action))
    throw new Error(`the event ${quoted(toText(name))} has a ${action} action already`);
  putEvent(line, draft, name, { ...known, ...values, mteEventActions: [...mteEventActions, action] });
}

/** So that a monitor is not blamed for an event whose own line has a mistake. */
function declare(line: Line, draft: Draft): Octets {
  const name = distinctName(line.word('the name'));
  if (!draft.events.has(name)) draft.events.set(name, {});
  return name;
}

export const eventDirectives: Directives = {
  notificationEvent(line, draft) {
    const { names } = draft;
    const name = declare(line, draft);
    const notification = names.resolve(line.word('the notification'));
    const objects: PayloadObject[] = [];
    while (line.hasMore) {
      if (line.takes('-m') || line.takes('-n')) {
        const listed = notification.instance === '' ? notification.definition : undefined;
        if (!listed) throw new Error('-m needs the MIB module that defines the notification');
        if (!carriesHotObjects(notification.oid))
          objects.unshift(...(listed.objects ?? []).map((object) => payloadObject(names.resolve(object), true)));
        continue;
      }
      const exact = line.takes('-i');
      if (!exact && !line.takes('-o') && line.atOption) throw unknownOption(line.option(), ['-m', '-i', '-o']);
      objects.push(payloadObject(names.resolve(line.oidWord()), !exact));
    }
    addAction(line, draft, name, 'notification', {
      mteEventNotification: notification.oid,
      mteEventNotificationObjectsOwner: draft.owner,
      mteEventNotificationObjects: addPayload(line, draft, `event ${name}`, objects),
    });
  },
  setEvent(line, draft) {
    const name = declare(line, draft);
    const options = { exact: false, tag: draft.defaultTarget };
    const words = readArguments(line, {
      '-I': () => Object.assign(options, { exact: true }),
      '-T': (value) => Object.assign(options, { tag: tagOf(value(), line, draft) }),
    });
    const { object, value } = assignment(words, draft);
    const { oid, wildcard } = payloadObject(object, !options.exact);
    draft.ruleTags.add(options.tag);
    addAction(line, draft, name, 'set', {
      mteEventSetObject: oid,
      mteEventSetObjectWildcard: wildcard,
      mteEventSetValue: value,
      mteEventSetTargetTag: asTagValue(options.tag),
      // With no target, an object that dismand lacks can only mean the device that fired.
      mteEventSetContextNameWildcard: options.tag === '' && !isOwnObject(oid),
    });
  },
};
