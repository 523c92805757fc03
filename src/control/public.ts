export { launch, type LaunchHooks, openProgram } from './launch';
export type { LaunchConfig } from './config';
export { type RunOptions, Session, type SessionEvents, type StepOptions } from './session';
export { Breakpoint, type BreakpointOptions } from './breakpoint';
export type { SignalAction, SignalInfo } from './signals';
export type { Stop } from './stop';
export { isUserCode, threadLocalsOfThread } from './user-code';
