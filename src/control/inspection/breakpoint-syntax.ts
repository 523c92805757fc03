// Checks a breakpoint's condition and log message when it is set, so that a slip shows before the line is reached.
import { type BreakpointOptions, KEEP, LOG_PLACEHOLDER } from '../breakpoints/trigger';
import { splitSuffixes } from '../../expression/suffixes';
import { syntaxErrorIn } from '../../expression/syntax/syntax-check';
import { attempt } from '../../support/errors';
import type { Sal } from '../../symtab/sal';

/**
 * A sentence about the first expression that can be parsed at none of `places`. Each place has its own language and
 * macros. With no places, as for a data breakpoint, any language will do.
 * @internal
 */
export function syntaxErrorOf(
  { condition, logMessage }: BreakpointOptions,
  places: readonly Sal[],
): string | undefined {
  const inCondition = condition?.trim() && errorAt(places, condition);
  if (inCondition) return `The condition "${condition}" cannot be parsed. ${inCondition}`;
  for (const [, , written] of logMessage?.matchAll(LOG_PLACEHOLDER) ?? []) {
    const error = written && !KEEP.test(written) && errorAt(places, splitSuffixes(written).expression);
    if (error) return `{${written}} in the log message cannot be parsed. ${error}`;
  }
  return undefined;
}

function errorAt(places: readonly Sal[], source: string): string | undefined {
  let message: string | undefined;
  for (const dialect of dialectsAt(places)) {
    const error = syntaxErrorIn(source, dialect);
    if (!error) return undefined;
    message ??= error.message;
  }
  return message;
}

function* dialectsAt(places: readonly Sal[]): Generator<Parameters<typeof syntaxErrorIn>[1]> {
  if (places.length === 0) yield* [{ language: 'c++' }, { language: 'c' }, { language: 'rust' }] as const;
  for (const place of places) {
    const unit = place.symtab?.compunit;
    const language = unit?.language === 'c' || unit?.language === 'rust' ? unit.language : 'c++';
    yield { language, macro: (name) => attempt(() => unit?.macros?.lookup(name, place)) };
  }
}
