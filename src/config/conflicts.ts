// Settings that are each valid, but cannot stand together.
import { transportOf } from '../transport/registry.js';
import type { ConfigFile } from './schema.js';

export interface Conflict {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

/** What would make a sender or a route ambiguous. */
export function findConflict({ partners, systems, workloadChanges }: ConfigFile): Conflict | undefined {
  const owners = new Map<string, string>();
  const claims: [key: string, owner: string, path: Conflict['path'], what: string][] = [];
  for (const [name, { ids, insurers }] of Object.entries(partners)) {
    claims.push([`mailbox ${name.toLowerCase()}`, `partners.${name}`, ['partners', name], 'this mailbox']);
    for (const [at, it] of ids.entries())
      claims.push([`id ${it}`, `partners.${name}`, ['partners', name, 'ids', at], it]);
    for (const [at, { cobaId }] of insurers.entries()) {
      const path = ['partners', name, 'insurers', at];
      claims.push([`coba ${cobaId}`, path.join('.'), [...path, 'cobaId'], `COBA ID ${cobaId}`]);
    }
  }
  for (const [name, { workloads, receives, mode }] of Object.entries(systems)) {
    claims.push([`mailbox ${name.toLowerCase()}`, `systems.${name}`, ['systems', name], 'this mailbox']);
    for (const [at, it] of workloads.entries()) {
      for (const kind of receives)
        claims.push([
          `${mode} ${kind} ${it}`,
          `systems.${name}`,
          ['systems', name, 'workloads', at],
          `the ${kind} for ${it}`,
        ]);
    }
  }
  for (const [at, { from }] of workloadChanges.entries())
    claims.push([`change ${from}`, `workloadChanges.${at}`, ['workloadChanges', at], `a change of ${from}`]);
  for (const [key, owner, path, what] of claims) {
    const rival = owners.get(key) ?? owner;
    if (rival !== owner) return { path, message: `${what} belongs to ${rival} already` };
    owners.set(key, owner);
  }
  const circular = workloadChanges.findIndex(({ from, to }) => {
    let next: string | undefined = to;
    for (let steps = 0; next !== undefined && next !== from && steps < workloadChanges.length; steps++) {
      next = workloadChanges.find((change) => change.from === next)?.to;
    }
    return next === from;
  });
  return circular < 0
    ? undefined
    : { path: ['workloadChanges', circular], message: 'this change leads back to its own number' };
}

/** A poll removes what it takes, so it would take back what was pushed, or take another mailbox's files as its own. */
export function findSharedFolder(config: ConfigFile): Conflict | undefined {
  const polled = new Map<string, string>();
  for (const direction of ['poll', 'push'] as const) {
    for (const role of ['partners', 'systems'] as const) {
      for (const [name, { [direction]: remote }] of Object.entries(config[role])) {
        if (!remote) continue;
        const place = transportOf(remote).identify(remote);
        const rival = polled.get(place);
        if (rival)
          return { path: [role, name, direction, 'folder'], message: `${rival} polls this folder; use another` };
        if (direction === 'poll') polled.set(place, `${role}.${name}`);
      }
    }
  }
  return undefined;
}
