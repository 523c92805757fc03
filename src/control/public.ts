// What the library exports from run control.
export { Breakpoint, type BreakpointLocation } from './breakpoints/breakpoint';
export type { AttachConfig, CommonConfig, LaunchConfig } from './start/config';
export type { CrashCause } from './crashes/cause';
export { DataBreakpoint, type DataBreakpointOptions } from './breakpoints/data-breakpoint';
export type { DataTarget } from './breakpoints/data-target';
export { disassemble, type Disassembled } from './disassembly';
export { Download } from './debuginfod/downloads';
export type { ExceptionFilter, ExceptionInfo } from './exceptions/exceptions';
export { KeptStop } from './history/kept-stop';
export type { PastValue } from './history/value-history';
export { attach, type AttachHooks, launch, type LaunchHooks, openProgram } from './start/launch';
export { Session } from './session';
export type { Hooks } from './start/session-maker';
export type { RunOptions, SessionEvents, StepOptions } from './session-types';
export type { SignalAction, SignalInfo } from './signals';
export { statementPositions } from './breakpoints/statements';
export { type StepInTarget, stepInTargets } from './stepping/step-targets';
export type { Exit, Stop, ThreadStop } from './stop';
export { type BreakpointOptions, Trigger } from './breakpoints/trigger';
export { isUserCode, threadLocalsOfThread } from './stepping/user-code';
/** @internal */
export { syntaxErrorOf } from './inspection/breakpoint-syntax';
/** @internal */
export { Inspection } from './inspection/inspection';
/** @internal */
export { startFunctionOf } from './inspection/thread-start';
/** @internal */
export { definitionOf } from './inspection/type-definition';
