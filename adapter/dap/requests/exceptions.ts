// Exception filters, and what is known of an exception or a signal.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebuggerError, type ExceptionFilter } from '../../../src/index';
import { Breakpoints, type BreakpointSpec } from './breakpoints';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';

export const exceptions: Feature = {
  capabilities: {
    supportsExceptionInfoRequest: true,
    exceptionBreakpointFilters: [
      { filter: 'cpp_throw', label: 'C++: on throw' },
      { filter: 'cpp_catch', label: 'C++: on catch' },
      { filter: 'rust_panic', label: 'Rust: on panic', default: true },
    ],
  },
  requests: {
    setExceptionBreakpoints(
      { filters = [], filterOptions = [] }: DebugProtocol.SetExceptionBreakpointsArguments,
      context: Context,
    ): Body<DebugProtocol.SetExceptionBreakpointsResponse> {
      const specs = [...filters, ...filterOptions.map(({ filterId }) => filterId)].map((filter): BreakpointSpec => ({
        key: filter,
        options: {},
        reason: 'exception',
        create: (session) => session.setBreakpoint({ exception: filter as ExceptionFilter }),
      }));
      return context.state(Breakpoints).replace('exceptions', specs);
    },

    exceptionInfo(
      { threadId }: DebugProtocol.ExceptionInfoArguments,
      context: Context,
    ): Body<DebugProtocol.ExceptionInfoResponse> {
      const stop = context.stopped.lastStop;
      if (stop?.reason === 'signal' && stop.thread.id === threadId) {
        const { name, description } = stop.signal;
        return {
          exceptionId: name,
          description,
          breakMode: 'always',
          details: { typeName: name, message: description },
        };
      }
      if (stop?.reason !== 'exception' || stop.thread.id !== threadId)
        throw new DebuggerError(`Thread ${threadId} did not stop at an exception.`);
      const { type, message } = stop.exception;
      return {
        exceptionId: type,
        description: message ?? type,
        breakMode: 'always',
        details: { typeName: type, fullTypeName: type, message },
      };
    },
  },
};
