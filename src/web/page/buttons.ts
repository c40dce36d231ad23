// The buttons that acknowledge and silence, and the form that they open.
import type { AlarmRow } from '../views.js';
import { find, h, show } from './dom.js';
import { Refusal, request } from './request.js';

const ACTIONS = {
  ack: { title: 'Acknowledge', method: 'POST', route: 'ack' },
  unack: { title: 'Take back', method: 'DELETE', route: 'ack' },
  silence: { title: 'Silence', method: 'POST', route: 'silence' },
} as const;
type Action = keyof typeof ACTIONS;

/** The tab keeps the token until it is closed. Unlike a cookie, that storage is sent nowhere. */
const TOKEN = 'dismand token';
const NAME = 'dismand name';

export function buttonsOf({ id, rule, target, label, acknowledged }: AlarmRow): HTMLElement {
  const data = { 'data-id': id, 'data-rule': rule, 'data-target': target, 'data-label': label };
  const button = (action: Action): HTMLElement =>
    h('button', { type: 'button', 'data-action': action, ...data }, ACTIONS[action].title);
  return h(
    'span.buttons',
    { 'data-key': 'buttons' },
    button(acknowledged ? 'unack' : 'ack'),
    target && button('silence'),
  );
}

const dialog = find<HTMLDialogElement>('#action');
const form = find<HTMLFormElement>('#action form');
const field = (name: string): HTMLInputElement => form.elements.namedItem(name) as HTMLInputElement;
let chosen: { readonly action: Action; readonly id: string } | undefined;

function offer(name: string, isOffered: boolean): void {
  field(name).disabled = !isOffered;
  (field(name).closest('label') as HTMLElement).hidden = !isOffered;
}

function open({ action: name, id = '', rule = '', target = '', label = '' }: DOMStringMap): void {
  const action = name as Action;
  const device = target || 'dismand';
  const place = [device, label].filter(Boolean).join(' ');
  chosen = { action, id };
  show(find('#action h2'), `${rule} on ${place}`);
  show(find('#action [type=submit]'), ACTIONS[action].title);
  show(find('#action [role=alert]'));
  show(
    field('scope'),
    label && h('option', { value: 'label' }, `All alarms of ${place}`),
    h('option', { value: 'device' }, `All alarms of ${device}`),
  );
  form.reset();
  field('by').value = sessionStorage.getItem(NAME) ?? '';
  offer('scope', action === 'silence');
  offer('duration', action === 'silence');
  offer('comment', action !== 'unack');
  offer('token', sessionStorage.getItem(TOKEN) === null);
  dialog.showModal();
}

async function send(action: Action, id: string): Promise<void> {
  const { token: typed, ...body } = Object.fromEntries(new FormData(form));
  const token = String(typed ?? sessionStorage.getItem(TOKEN)).trim();
  if (/[^ -~]/.test(token)) throw new Refusal('That is not the token for writing.', 401);
  const { method, route } = ACTIONS[action];
  await request(`api/alarms/${encodeURIComponent(id)}/${route}`, {
    method,
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  sessionStorage.setItem(TOKEN, token);
  sessionStorage.setItem(NAME, field('by').value);
}

function showFailure(error: unknown): void {
  const isRefusal = error instanceof Refusal;
  show(find('#action [role=alert]'), isRefusal ? error.message : 'dismand does not answer, so this may not be done.');
  if (!isRefusal || error.status !== 401) return;
  sessionStorage.removeItem(TOKEN);
  offer('token', true);
  field('token').select();
}

export function listenToButtons(afterWrite: () => void): void {
  const submit = find<HTMLButtonElement>('#action [type=submit]');
  document.addEventListener('click', ({ target }) => {
    const button = (target as Element).closest<HTMLElement>('[data-action]');
    if (button) open(button.dataset);
  });
  find('#action [name=cancel]').addEventListener('click', () => dialog.close());
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (!chosen) return;
    submit.disabled = true;
    await send(chosen.action, chosen.id).then(() => {
      dialog.close();
      form.reset();
      afterWrite();
    }, showFailure);
    submit.disabled = false;
  });
}
