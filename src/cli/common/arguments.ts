// Reads the values of flags and arguments.
import { InvalidArgumentError } from 'commander';

export function whole(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

export function positive(text: string): number {
  if (whole(text) === 0) throw new InvalidArgumentError('Expected 1 or more.');
  return Number(text);
}

export function date(text: string): string {
  if (!/^2\d{3}-/.test(text) || new Date(`${text}T00:00:00Z`).toJSON()?.slice(0, 10) !== text)
    throw new InvalidArgumentError('Expected a date, such as 2026-07-01.');
  return text;
}
