// Remarks on declarations: that one shadows another, or that the compiler kept nothing of it.
import { type Diagnostic, DiagnosticSeverity, type InlayHint, type Position, type Range } from 'vscode-languageserver';
import { type SourceFile, type SourceFunction, storageOf } from '../../src/index';
import { rangeOf } from './documents';
import { hiddenText } from './wording';

export interface Hint {
  /** The range of the declared name. */
  readonly range: Range;
  /** After the line's code, where a hint does not break it up. */
  readonly position: Position;
  readonly text: string;
}

export function hintsOf(source: SourceFile, owner: SourceFunction): Hint[] {
  return source.declarationsIn(owner).flatMap((declaration) => {
    const { token, variable } = declaration;
    if (!token) return [];
    const hidden = source.hiddenBy(declaration);
    // Naming a constructor's or a setter's parameter after the member is a custom, not an accident.
    const isCustom = hidden?.kind === 'member' && variable.symbols[0].isArgument;
    const isGone = owner.isWhollyExamined && storageOf(variable.symbols).homes.length === 0;
    const remarks = [hidden && !isCustom && `shadows ${hiddenText(hidden)}`, isGone && 'is optimized out'].filter(
      Boolean,
    );
    if (remarks.length === 0) return [];
    const last = source.between(token.line, token.line).findLast(({ text }) => !text.includes('\n')) ?? token;
    return [{ range: rangeOf(token), position: rangeOf(last).end, text: `${token.text} ${remarks.join(' and ')}` }];
  });
}

export function asInlayHint({ position, text }: Hint): InlayHint {
  return { position, label: text, paddingLeft: true };
}

export function asDiagnostic({ range, text }: Hint): Diagnostic {
  return { range, severity: DiagnosticSeverity.Hint, source: 'scopewalk', message: text };
}
