// Keeping names from a program, or from the file system, plain text in the places where VS Code reads markup.

/** In a quick pick, `$(name)` is an icon. VS Code takes a backslash for an escape only before a whole one. */
export function withoutIcons(text: string): string {
  return text.replace(/\$\([a-z0-9-]+(~[a-z]+)?\)/gi, '\\$&');
}

/** In a notification, `[text](command:name)` is a link that runs a command. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', '] (');
}
