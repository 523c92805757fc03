// Imports point down only. docs/architecture.md describes the layers.
const LAYERS = [
  'support',
  'elf',
  'dwarf',
  'arch',
  'target',
  'symtab',
  'frames',
  'values',
  'expression',
  'natvis',
  'control',
  'analysis',
];
const BACK_ENDS = ['ptrace', 'core'];

// The only files that may import each other, and then only for types. Each group is one idea whose parts are mutual.
// A cycle that takes in any other file is an error: give that file a narrow interface for what it needs instead.
const MUTUAL = [
  // An objfile has units, a unit has files and blocks, a block has symbols, and each knows its owner.
  'symtab/(objfile|compunit|symtab|block|block-span|symbol|sal|macros)',
  // A type is built from types.
  'symtab/types/(type|any-type|struct-type|type-names)',
  // A value has members and a dynamic type, and may carry the rows that natvis shows for it.
  'values/(value|members|dynamic-type|variables/variable|display/visualization|display/sequence|display/view)',
  // A thread has frames, and a frame knows its thread.
  'frames/(frame|thread)',
  // Unwinding a frame reads its registers, and makes its caller.
  'frames/(physical-frame|unwinding/(frame-to-unwind|return-address|unwind))',
  // Finding thread-local storage asks each C library's reader, and those report in its terms.
  'target/linker/(thread-local|glibc|musl)',
].map((files) => `^src/${files}\\.ts$`);

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...LAYERS.map((layer, index) =>
      forbid(
        `${layer}-imports-down`,
        { path: `^src/${layer}/` },
        { path: `^src/(${[...LAYERS.slice(index + 1), 'index'].join('|')})\\b` },
      ),
    ),
    // The engine knows a back end only as a Process or a RunnableProcess. The code that chooses one uses its index.ts.
    ...BACK_ENDS.flatMap((name) => {
      const folder = `^src/target/${name}/`;
      return [
        forbid(`${name}-is-chosen-at-the-start`, { pathNot: [folder, '^src/control/start/'] }, { path: folder }),
        forbid(`${name}-has-one-entry`, { pathNot: folder }, { path: folder, pathNot: `${folder}index\\.ts$` }),
      ];
    }),
    // The engine reaches a processor only through its Architecture, and one processor's code knows no other's.
    forbid(
      'processors-stay-behind-the-architecture',
      { pathNot: '^src/arch/(choose\\.ts|[^/]+/)' },
      { path: '^src/arch/[^/]+/' },
    ),
    forbid(
      'processors-are-independent',
      { path: '^src/arch/([^/]+)/' },
      { path: '^src/arch/[^/]+/', pathNot: '^src/arch/$1/' },
    ),
    forbid('engine-knows-no-front-end', { path: '^src/' }, { path: '^(adapter|client)/|vscode' }),
    forbid(
      'adapter-uses-the-public-interface',
      { path: '^adapter/(?!launcher)' },
      { path: '^(src/(?!index)|client/)' },
    ),
    // The launcher loads the engine's bundle as compiled code, so it cannot get the loader from that bundle.
    forbid(
      'launcher-imports-only-the-loader',
      { path: '^adapter/launcher' },
      { path: '^(src/(?!support/compiled-code)|adapter/(?!optimizer)|client/)' },
    ),
    forbid('client-knows-no-engine', { path: '^client/' }, { path: '^src/' }),
    forbid('client-knows-only-the-protocol', { path: '^client/' }, { path: '^adapter/(?!protocol\\.ts$)' }),
    forbid('client-imports-only-types', { path: '^client/' }, { path: '^adapter/', dependencyTypesNot: ['type-only'] }),
    forbid('no-cycles-at-run-time', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    forbid('no-cycles', { pathNot: MUTUAL }, { circular: true }),
    ...MUTUAL.map((group) => forbid('no-cycles-between-groups', { path: group }, { circular: true, pathNot: group })),
  ],
  options: {
    // value-access.ts names types of higher layers for the library's signatures. Its first lines say why.
    doNotFollow: { path: ['node_modules', '^src/symtab/value-access\\.ts$'] },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
