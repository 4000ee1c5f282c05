// Accepted and rejected claims by day, as stacked bars.
import type { Today } from '../../operator/days.js';
import { type Child, fill, h, svg } from './dom.js';
import { count, day } from './format.js';

const [HEIGHT, TOP, BOTTOM, LEFT, TICKS] = [220, 8, 196, 40, 4];
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact' });

function roundStep(highest: number): number {
  const least = Math.max(1, highest / TICKS);
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

const describe = ({ date, accepted, rejected }: Today): string =>
  `${day(date)}: ${count(accepted.units)} accepted, ${count(rejected.units)} rejected`;

function draw(series: readonly Today[], width: number): Child {
  const step = roundStep(Math.max(...series.map((it) => it.received.units)));
  const scale = (BOTTOM - TOP) / (step * TICKS);
  const slot = (width - LEFT) / series.length;
  const labelEvery = Math.ceil(56 / slot);
  const grid = Array.from({ length: TICKS + 1 }, (_, tick) => {
    const y = BOTTOM - tick * step * scale;
    return [
      svg('line', { x1: LEFT, x2: width, y1: y, y2: y }),
      svg('text', { x: LEFT - 8, y: y + 4, 'text-anchor': 'end' }, COMPACT.format(tick * step)),
    ];
  });
  const bars = series.map((it, at) => {
    const middle = LEFT + slot * (at + 0.5);
    const bar = (kind: 'accepted' | 'rejected', top: number): Child =>
      svg('rect', {
        class: kind,
        x: middle - slot * 0.32,
        width: slot * 0.64,
        y: BOTTOM - top * scale,
        height: it[kind].units * scale,
      });
    return svg(
      'g',
      {},
      svg('title', {}, describe(it)),
      bar('accepted', it.accepted.units),
      bar('rejected', it.received.units),
      (series.length - 1 - at) % labelEvery === 0 &&
        svg('text', { x: Math.min(middle, width - 20), y: HEIGHT - 6, 'text-anchor': 'middle' }, day(it.date)),
    );
  });
  return [grid, bars];
}

export function chart(series: readonly Today[]): HTMLElement {
  const picture = svg('svg', {
    class: 'chart',
    height: HEIGHT,
    role: 'img',
    'aria-label': series.map(describe).join('; '),
  });
  const frame = h('figure', 'pad', picture);
  // Drawn at its real width, so that the labels keep their size on a phone.
  new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width > LEFT) fill(picture, draw(series, contentRect.width));
  }).observe(frame);
  return frame;
}

export const legend = (): Child =>
  ['accepted', 'rejected'].map((kind) => h('span', 'muted', h('span', `key ${kind}`), ` ${kind}`));
