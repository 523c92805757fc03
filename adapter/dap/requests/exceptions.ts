// Exception filters, and what is known of an exception or a signal.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebuggerError, type ExceptionFilter } from '../../../src/index';
import { Breakpoints, type BreakpointSpec, type Eventually } from './breakpoints';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';

const BY_TYPE = {
  supportsCondition: true,
  conditionDescription: 'Types, with those derived from them, such as: std::logic_error, MyError, !std::out_of_range',
};

export const exceptions: Feature = {
  capabilities: {
    supportsExceptionInfoRequest: true,
    supportsExceptionFilterOptions: true,
    exceptionBreakpointFilters: [
      { filter: 'cpp_throw', label: 'C++: on throw', ...BY_TYPE },
      { filter: 'cpp_catch', label: 'C++: on catch', ...BY_TYPE },
      { filter: 'rust_panic', label: 'Rust: on panic', default: true },
      { filter: 'sanitizer', label: 'Sanitizers: on report', default: true },
    ],
  },
  requests: {
    setExceptionBreakpoints(
      { filters = [], filterOptions = [] }: DebugProtocol.SetExceptionBreakpointsArguments,
      context: Context,
    ): Eventually<Body<DebugProtocol.SetExceptionBreakpointsResponse>> {
      const wanted = [...filters.map((filterId) => ({ filterId, condition: undefined })), ...filterOptions];
      const specs = wanted.map(({ filterId, condition }): BreakpointSpec => ({
        key: `${filterId} ${condition ?? ''}`,
        options: {},
        reason: 'exception',
        create: (session) => session.setBreakpoint({ exception: filterId as ExceptionFilter, types: condition }),
      }));
      return context.state(Breakpoints).replace('exceptions', specs);
    },

    exceptionInfo(
      { threadId }: DebugProtocol.ExceptionInfoArguments,
      context: Context,
    ): Body<DebugProtocol.ExceptionInfoResponse> {
      const stop = context.stopped.lastStop;
      if (stop?.reason === 'signal' && stop.thread.id === threadId) {
        const { name, description, cause } = stop.signal;
        if (cause?.kind !== 'uncaught-exception')
          return {
            exceptionId: name,
            description,
            breakMode: 'always',
            details: { typeName: name, message: description },
          };
        const details = { typeName: cause.type, fullTypeName: cause.type, message: cause.message };
        return { exceptionId: cause.type, description, breakMode: 'unhandled', details };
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
