// Keeps text from the program from acting as a link in a notification.
import { printable } from '../../../src/index';

/** For a progress title or an important message. VS Code shows those as notifications, where `[text](command:name)` is a link. */
export function notificationText(text: string): string {
  return printable(text).replaceAll('](', '] (');
}
