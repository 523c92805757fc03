// The types of the C library's functions that people call most, for when no debug information gives them.
import { builtinType } from '../../symtab/types/builtin-types';
import type { FunctionType, PointerType } from '../../symtab/types/type';
import { Tokens } from '../syntax/base-parser';
import { CParser } from '../syntax/c-parser';
import { tokenize } from '../syntax/lexer';

/** The functions of `<math.h>` that take one real number, and those that take two. */
export const REAL_FUNCTIONS = [
  'sqrt cbrt sin cos tan asin acos atan sinh cosh tanh exp exp2 expm1 log log2 log10 log1p floor ceil round trunc fabs erf',
  'pow atan2 fmod hypot fmin fmax copysign remainder',
];

const PROTOTYPES: Record<string, string> = {
  'unsigned long (*)(const char *)': 'strlen',
  'unsigned long (*)(const char *, unsigned long)': 'strnlen',
  'unsigned long (*)(const wchar_t *)': 'wcslen',
  'unsigned long (*)(const char *, const char *)': 'strspn strcspn',
  'int (*)(const char *, const char *)': 'strcmp strcasecmp',
  'int (*)(const char *, const char *, unsigned long)': 'strncmp strncasecmp',
  'int (*)(const void *, const void *, unsigned long)': 'memcmp',
  'char *(*)(const char *, const char *)': 'strstr strcpy strcat',
  'char *(*)(char *, const char *, unsigned long)': 'strncpy',
  'char *(*)(const char *, int)': 'strchr strrchr',
  'char *(*)(const char *)': 'strdup getenv',
  'char *(*)(int)': 'strerror',
  'void *(*)(void *, const void *, unsigned long)': 'memcpy memmove',
  'void *(*)(const void *, int, unsigned long)': 'memset memchr',
  'void *(*)(unsigned long)': 'malloc',
  'void *(*)(unsigned long, unsigned long)': 'calloc',
  'void (*)(void *)': 'free',
  'int (*)(const char *)': 'atoi puts',
  'int (*)(const char *, ...)': 'printf',
  'int (*)(char *, unsigned long, const char *, ...)': 'snprintf',
  'int (*)(void *)': 'fflush',
  'int (*)(int)': 'abs toupper tolower',
  'int (*)()': 'getpid gettid',
  'double (*)(const char *)': 'atof',
  'double (*)(double)': REAL_FUNCTIONS[0],
  'double (*)(double, double)': REAL_FUNCTIONS[1],
};

/** Undefined unless the function is in the table above. */
export function knownPrototype(name: string): FunctionType | undefined {
  const [text] = Object.entries(PROTOTYPES).find(([, names]) => names.split(' ').includes(name)) ?? [];
  const pointer = text && new CParser(new Tokens(tokenize(text)), builtinType, {}).type();
  return pointer ? ((pointer as PointerType).target as FunctionType) : undefined;
}
