export { Frame } from './frame';
export { Thread } from './thread';
