// What comes before a start: translating the configuration, and building the program if it asks for that.
import { buildCargoTarget } from './build-cargo';
import { buildSourceFile } from './build-file';
import { rebuildProgram } from './rebuild/rebuild';
import type { Context } from '../context';
import type { Feature } from '../feature';
import { isTable, type StartRequest, translate, type Written } from './translation';

/** What a restart needs to know of the first start. */
class Started {
  request: StartRequest = 'launch';
  written: Written = {};
  readonly named = new Set<string>();
}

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

/** With nothing to build it does not wait, so the owner gets the request before any that was sent after it. */
function prepare(
  asked: StartRequest,
  written: Written,
  context: Context,
  cancelled: AbortSignal,
  proceed: (request: StartRequest, configuration: Written) => unknown,
): unknown {
  const { request, configuration, ignored } = translate(asked, written);
  const { named } = Object.assign(context.state(Started), { request: asked, written });
  const news = ignored.filter((key) => !named.has(key));
  for (const key of news) named.add(key);
  if (news.length) {
    const keys = new Intl.ListFormat('en-GB').format(news.map((key) => JSON.stringify(key)));
    context.warn(`In this configuration, ${keys} ${news.length > 1 ? 'have' : 'has'} no effect.`);
  }
  const build = request === 'launch' ? builderFor(configuration) : undefined;
  if (!build) return proceed(request, configuration);
  const print = (text: string): void => context.print('console', text);
  return build(configuration, { print, cancelled }).then((built) => proceed(request, built));
}

function builderFor({ cargo, sourceFile, rebuild, program }: Written): typeof rebuildProgram | undefined {
  if (cargo) return buildCargoTarget;
  if (sourceFile) return buildSourceFile;
  return rebuild === true && program ? rebuildProgram : undefined;
}
