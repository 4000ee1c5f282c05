import type { Config } from '../config/config.js';
import type { System } from '../config/schema.js';

export type Routes = Pick<Config, 'systems' | 'partners' | 'workloadChanges'>;

export interface Route {
  readonly system: string;
  /** The workload's number on the day. */
  readonly workload: string;
}

/**
 * The number that a workload has on a date (CCYY-MM-DD), then its later numbers, then its earlier ones. So a file
 * finds its system whichever of them the sender and the configuration use, and putting a change off is one edit.
 */
export function workloadNumbers({ workloadChanges }: Routes, addressed: string, date: string): string[] {
  const onward = (number: string, until: string): string[] => {
    const change = workloadChanges.find(({ from, on }) => from === number && on <= until);
    return change ? [number, ...onward(change.to, until)] : [number];
  };
  const backward = (number: string, after: string): string[] => {
    // A number that several others merge into has no one earlier number.
    const [change, rival] = workloadChanges.filter(({ to }) => to === number);
    return change && !rival && change.on > after ? [number, ...backward(change.from, after)] : [number];
  };
  const current = onward(backward(addressed, date).at(-1) ?? addressed, date).at(-1) ?? addressed;
  return [...new Set([...onward(current, '9999'), addressed, ...backward(current, '')])];
}

/** A test block finds only a test system, and a production block only a production one. */
export function routeToSystem(
  routes: Routes,
  kind: string,
  addressed: string,
  usage: string,
  date: string,
): Route | undefined {
  const numbers = workloadNumbers(routes, addressed, date);
  const mode = usage === 'P' ? 'production' : 'test';
  const takers = Object.entries(routes.systems).filter(
    ([, it]) => it.mode === mode && it.receives.some((own) => own === kind),
  );
  for (const number of numbers) {
    const taker = takers.find(([, { workloads }]) => workloads.includes(number));
    if (taker) return { system: taker[0], workload: numbers[0] };
  }
  return undefined;
}

export function partnerWithId({ partners }: Routes, id: string): string | undefined {
  return Object.entries(partners).find(([, { ids }]) => ids.includes(id))?.[0];
}

export function maySendAs(routes: Routes, system: System, sender: string, date: string): boolean {
  return (
    system.ids.includes(sender) ||
    workloadNumbers(routes, sender, date).some((number) => system.workloads.includes(number))
  );
}

/** Whether a provider has authorised a partner, as far as the partner's `npis` say. */
export function mayReceiveFor({ partners }: Routes, partner: string, npi: string): boolean {
  return Object.hasOwn(partners, partner) && (partners[partner].npis?.includes(npi) ?? true);
}
