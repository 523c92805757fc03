// Keeping names from a program, or from the file system, plain text in the places where VS Code reads markup.

/** In a quick pick, `$(name)` is an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '\\$(');
}

/** In a notification, `[text](command:name)` is a link that runs a command. */
export function withoutLinks(text: string): string {
  return text.replaceAll('](', '] (');
}
