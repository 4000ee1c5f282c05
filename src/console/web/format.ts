// Numbers, times and states as people read them.
export const count = (value: number): string => value.toLocaleString('en-US');
export const plural = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

/** Works on the digits, since a float would round a large total. */
export function dollars(amount: string): string {
  const parts = /^(-?)(\d+)(\.\d+)?$/.exec(amount);
  return parts ? `${parts[1]}$${BigInt(parts[2]).toLocaleString('en-US')}${parts[3] ?? '.00'}` : amount;
}

/** Only claims have charges, so the total of any other kind of file is zero. */
export const charges = (amount: string): string => (amount === '0.00' ? '–' : dollars(amount));

export function size(bytes: number): string {
  if (bytes < 1024) return plural(bytes, 'byte');
  return bytes < 2 ** 20 ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

const TIME = new Intl.DateTimeFormat('en-US', {
  year: 'numeric',
  month: 'short',
  day: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  hourCycle: 'h23',
  timeZoneName: 'short',
});

/** In the browser's zone, which it names. */
export const time = (iso: string | null): string => (iso ? TIME.format(new Date(iso)) : '');

/** A date of the gateway's calendar, which no zone may shift. */
export const day = (date: string, options: Intl.DateTimeFormatOptions = { month: 'short', day: 'numeric' }): string =>
  new Date(date).toLocaleDateString('en-US', { ...options, timeZone: 'UTC' });

export const words = (state: string): string => state.charAt(0).toUpperCase() + state.slice(1).replaceAll('-', ' ');
