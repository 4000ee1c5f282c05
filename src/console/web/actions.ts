// An operator's actions, each behind a confirmation. The server refuses a viewer too: hiding them is a courtesy.
import type { BlockView } from '../../operator/views.js';
import type { Api } from '../api-types.js';
import { type Child, fill, h } from './dom.js';
import { messageOf, post, session } from './http.js';
import { closedDay } from './pages/reconciliation.js';
import { notice, row } from './parts.js';

interface Action<Answer> {
  verb: string;
  question: string;
  consequence: string;
  path: string;
  outcome: (answer: Answer) => Child;
}

function confirm<Answer>({ verb, question, consequence, path, outcome }: Action<Answer>): void {
  const cancel = h('button', { type: 'button', autofocus: true }, 'Cancel');
  const proceed = h('button', { type: 'button', class: 'primary' }, verb);
  const problem = h('div', { role: 'alert' });
  const dialog = h(
    'dialog',
    { 'aria-labelledby': 'question' },
    h(
      'div',
      'stack',
      h('h2', { id: 'question' }, question),
      h('p', {}, consequence, ` It is recorded under your name, ${session.name}.`),
      problem,
      row(cancel, proceed),
    ),
  );
  cancel.addEventListener('click', () => dialog.close());
  dialog.addEventListener('close', () => dialog.remove());
  proceed.addEventListener('click', async () => {
    // It stays disabled after a failure: an action whose answer was lost may have been done.
    proceed.disabled = true;
    try {
      const answer = await post<Answer>(path);
      dialog.close();
      document.dispatchEvent(new CustomEvent('acted', { detail: outcome(answer) }));
    } catch (error) {
      fill(problem, notice('bad', messageOf(error)));
      proceed.remove();
      fill(cancel, 'Close').focus();
    }
  });
  document.body.append(dialog);
  dialog.showModal();
}

function offer<Answer>(action: Action<Answer>): Child {
  if (session.role !== 'operator') return null;
  const button = h('button', { type: 'button' }, action.verb);
  button.addEventListener('click', () => confirm(action));
  return button;
}

export const replayButton = (id: number): Child =>
  offer({
    verb: 'Replay',
    question: `Replay file ${id}?`,
    consequence: 'It is tried again under the present configuration. Whatever has gone on already is not sent again.',
    path: `/files/${id}/replay`,
    outcome: () => notice('good', `File ${id} is queued for replay.`),
  });

export const resubmitButton = ({ id, state, mailbox }: BlockView): Child =>
  (state === 'open' || state === 'out-of-balance') &&
  offer({
    verb: 'Resubmit',
    question: `Resubmit block ${id}?`,
    consequence: `The same records go to ${mailbox} again under a CTRR, and its receipt is due afresh.`,
    path: `/blocks/${encodeURIComponent(id)}/resubmit`,
    outcome: () => notice('good', `Block ${id} is queued for resubmission.`),
  });

export const closeDayButton = (): Child =>
  offer({
    verb: 'Close day',
    question: 'Close the day?',
    consequence: 'Each claims system is sent a CTRE with its totals since the last close. This cannot be undone.',
    path: '/close-day',
    outcome: ({ day }: Api['POST /api/close-day']['response']) => closedDay(day),
  });
