// Before each start, translates the configuration and builds the program if the configuration asks for that.
import { buildCargoTarget } from './build-cargo';
import { buildSourceFile } from './build-file';
import { rebuildProgram } from './rebuild/rebuild';
import type { Context } from '../context';
import type { Feature } from '../feature';
import { expandArguments } from './dialects/shell-expansion';
import { translate } from './translation';
import { isTable, type StartRequest, type Written } from './written';

/** What a restart needs to know of the first start. */
class Started {
  request: StartRequest = 'launch';
  written: Written = {};
  /** The keys and commands that the user has been told have no effect. */
  readonly named = new Set<string>();
}

/** Wraps the handlers of `launch`, `attach` and `restart`, so that they get a configuration that is ready to start. */
export function preparation(owned: Feature['requests']): Feature {
  const start = (asked: StartRequest) => (written: Written, context: Context, cancelled: AbortSignal) =>
    prepare(asked, written, context, cancelled, (request, configuration) =>
      owned[request](configuration as never, context, cancelled),
    );

  const restart = (args: { arguments?: unknown }, context: Context, cancelled: AbortSignal): unknown => {
    const { request, written } = context.state(Started);
    return prepare(
      request,
      isTable(args.arguments) ? args.arguments : written,
      context,
      cancelled,
      (_, configuration) => owned.restart({ ...args, arguments: configuration } as never, context, cancelled),
    );
  };

  const requests = { launch: start('launch'), attach: start('attach'), restart };
  return { requests: Object.fromEntries(Object.entries(requests).filter(([command]) => command in owned)) };
}

/** With nothing to build or expand it calls `proceed` at once, so the start is handled before any later request. */
function prepare(
  asked: StartRequest,
  written: Written,
  context: Context,
  cancelled: AbortSignal,
  proceed: (request: StartRequest, configuration: Written) => unknown,
): unknown {
  const hasTerminal = context.client.describedAs.supportsRunInTerminalRequest === true;
  const { request, configuration, ignored, notes, unexpanded } = translate(asked, written, hasTerminal);
  const { named } = Object.assign(context.state(Started), { request: asked, written });
  const unnamed = ignored.filter((key) => !named.has(key));
  for (const key of unnamed) named.add(key);
  if (unnamed.length) {
    const keys = new Intl.ListFormat('en-GB').format(unnamed.map((key) => JSON.stringify(key)));
    context.warn(`In this configuration, ${keys} ${unnamed.length > 1 ? 'have' : 'has'} no effect.`);
  }
  for (const note of notes) context.warn(note);
  const build = request === 'launch' ? builderFor(configuration) : undefined;
  if (!build && !unexpanded) return proceed(request, configuration);
  const print = (text: string): void => context.print('console', text);
  return (async () => {
    const expanded = unexpanded ? await expandArguments(configuration, unexpanded, cancelled) : configuration;
    return proceed(request, build ? await build(expanded, { print, cancelled }) : expanded);
  })();
}

function builderFor({ cargo, sourceFile, rebuild, program }: Written): typeof rebuildProgram | undefined {
  if (cargo) return buildCargoTarget;
  if (sourceFile) return buildSourceFile;
  return rebuild === true && program ? rebuildProgram : undefined;
}
