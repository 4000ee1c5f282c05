// Draws the page that the address names. Links are ordinary links, so history, tabs and bookmarks need no code.
import { type Child, fill, find } from './dom.js';
import { get, messageOf, post, type Query, type Session, session } from './http.js';
import { checkPage } from './pages/check.js';
import { claimPage } from './pages/claim.js';
import { editsPage } from './pages/edits.js';
import { filePage } from './pages/file.js';
import { filesPage } from './pages/files.js';
import { partnersPage } from './pages/partners.js';
import { reconciliationPage } from './pages/reconciliation.js';
import { reportsPage } from './pages/reports.js';
import { searchPage } from './pages/search.js';
import { todayPage } from './pages/today.js';
import { viewerPage } from './pages/viewer.js';
import { buttonLink, heading, notice, row } from './parts.js';

type Page = (query: Query, ...ids: string[]) => Child | Promise<Child>;

/** A title is kept in the browser's history, so none is taken from a file. */
const PAGES: [path: RegExp, title: string, page: Page][] = [
  [/^\/$/, 'Today', todayPage],
  [/^\/files$/, 'Files', filesPage],
  [/^\/files\/(\d+)$/, 'File', filePage],
  [/^\/files\/(\d+)\/view$/, 'Viewer', viewerPage],
  [/^\/files\/(\d+)\/claims\/(\d+)$/, 'Claim', claimPage],
  [/^\/reconciliation$/, 'Reconciliation', reconciliationPage],
  [/^\/search$/, 'Search', searchPage],
  [/^\/partners$/, 'Partners', partnersPage],
  [/^\/reports$/, 'Error reports', reportsPage],
  [/^\/edits$/, 'Edit catalogue', editsPage],
  [/^\/check$/, 'Check a file', checkPage],
];

const main = find('main');

async function content(): Promise<Child> {
  Object.assign(session, await get<Session>('/session'));
  fill(find('#user'), `${session.name} · ${session.role}`);
  for (const [path, title, page] of PAGES) {
    const ids = path.exec(location.pathname)?.slice(1);
    if (!ids) continue;
    document.title = `${[title, ...ids.slice(0, 1)].join(' ')} · claimgate`;
    return page(Object.fromEntries(new URLSearchParams(location.search)), ...ids);
  }
  throw new Error('There is no such page.');
}

async function draw(): Promise<void> {
  main.ariaBusy = 'true';
  const failure = (error: unknown): Child => [
    heading('This page could not be shown'),
    notice('bad', messageOf(error)),
    row(buttonLink(location.href, 'Try again'), buttonLink('/', 'Go to Today')),
  ];
  fill(main, await content().catch(failure));
  main.ariaBusy = 'false';
  const sought = main.querySelector<HTMLElement>('[data-focus] summary');
  sought?.focus({ preventScroll: true });
  sought?.scrollIntoView({ block: 'center' });
}

document.addEventListener('acted', async (event) => {
  await draw();
  fill(find('#outcome'), (event as CustomEvent<Child>).detail);
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});

find('#logout').addEventListener('click', () =>
  post('/logout').then(
    () => location.assign('/login'),
    (error) => fill(find('#outcome'), notice('bad', `You are still logged in. ${messageOf(error)}`)),
  ),
);

document
  .querySelector(`.tabs [href="/${CSS.escape(location.pathname.split('/')[1])}"]`)
  ?.setAttribute('aria-current', 'page');
void draw();
