// A type's name as a person writes it: without the arguments and namespaces that the standard libraries fill in.

const DEFAULT_ARGUMENT = /, *std::(allocator|char_traits|less|hash|equal_to|default_delete)<$/;
const RUST_DEFAULT = /, (alloc::alloc::Global|std::hash::random::RandomState)(?=[,>])/g;
const RUST_PATH = /\b(?:alloc|core|std)::(?:[a-z_]+::)+(?=[A-Z])/g;

export function abbreviate(name: string): string {
  let short = name.replace(/\b__(cxx11|ndk1|fs|\d+)::/g, '');
  for (let at = short.length; (at = short.lastIndexOf('<', at - 1)) > 0;) {
    const start = short.lastIndexOf(',', at);
    const end = start >= 0 && DEFAULT_ARGUMENT.test(short.slice(start, at + 1)) ? closingOf(short, at) : undefined;
    // Only the last argument can have been left out.
    if (end !== undefined && /^ *>/.test(short.slice(end)))
      [short, at] = [short.slice(0, start) + short.slice(end), start];
  }
  return short
    .replace(/ +>/g, '>')
    .replace(/std::basic_string(_view)?<char>/g, 'std::string$1')
    .replace(/std::basic_string(_view)?<wchar_t>/g, 'std::wstring$1')
    .replace(RUST_DEFAULT, '')
    .replace(RUST_PATH, (path) => (/^std::(chrono|filesystem)::/.test(path) ? path : ''));
}

/** Just past the `>` that closes the `<` at `start`. */
function closingOf(name: string, start: number): number | undefined {
  for (let at = start, depth = 0; at < name.length; at++) {
    depth += Number(name[at] === '<') - Number(name[at] === '>');
    if (depth === 0) return at + 1;
  }
  return undefined;
}
