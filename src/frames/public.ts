export { Frame } from './frame';
export { Thread } from './thread';
/** @internal */
export { lookAlikeOf } from './look-alikes';
/** @internal */
export type { Site } from './site';
