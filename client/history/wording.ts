// How a kept stop is put into words.
import type { HistoryStop } from '../../adapter/protocol';
import { placeOf } from '../explorer/item';

const REASONS: Record<HistoryStop['reason'], string> = {
  entry: 'entry',
  step: 'step',
  breakpoint: 'breakpoint',
  data: 'data breakpoint',
  exception: 'exception',
  signal: 'signal',
  pause: 'pause',
  goto: 'jump',
  log: 'log point',
};

/** "present", or "3 stops back". */
export function distanceOf({ stopsBack }: HistoryStop): string {
  if (stopsBack === 0) return 'present';
  return stopsBack === 1 ? '1 stop back' : `${stopsBack} stops back`;
}

/** The file and line, or the function where there is no source. */
export function whereOf(stop: HistoryStop): string {
  return stop.source ? placeOf(stop.source) : stop.function;
}

export function reasonOf({ reason }: HistoryStop): string {
  return REASONS[reason];
}
