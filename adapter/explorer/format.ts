// The hexadecimal toggle. DAP has a format for each request, but VS Code never sends one.
import type { Context } from '../dap/context';
import type { Feature } from '../dap/feature';

const FORMATTED = ['variables', 'evaluate', 'setVariable', 'setExpression'];

export class DefaultFormat {
  hex = false;
}

export function defaultFormat(owned: Feature['requests']): Feature {
  const formatted = (command: string) => (args: object, context: Context, cancelled: AbortSignal) => {
    const complete = context.state(DefaultFormat).hex ? { format: { hex: true }, ...args } : args;
    return owned[command](complete as never, context, cancelled);
  };
  const commands = FORMATTED.filter((command) => command in owned);
  return { requests: Object.fromEntries(commands.map((command) => [command, formatted(command)])) };
}
