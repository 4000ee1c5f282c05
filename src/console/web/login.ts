import { fill, find, h } from './dom.js';
import { messageOf, post } from './http.js';

/** Where the user was going, if that is a page of this console. */
function destination(): string {
  const next = new URLSearchParams(location.search).get('next') ?? '/';
  const url = URL.canParse(next, location.origin) ? new URL(next, location.origin) : undefined;
  return url?.origin === location.origin ? url.href : '/';
}

const form = find<HTMLFormElement>('form');
const button = find<HTMLButtonElement>('button');
find('input').focus();
form.addEventListener('submit', async (event) => {
  event.preventDefault();
  button.disabled = true;
  try {
    await post('/login', Object.fromEntries(new FormData(form)));
    location.replace(destination());
  } catch (error) {
    fill(find('#problem'), h('p', 'notice bad', messageOf(error)));
    find<HTMLInputElement>('[type=password]').select();
    button.disabled = false;
  }
});
