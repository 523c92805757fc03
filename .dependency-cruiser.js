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
    forbid('client-imports-only-types', { path: '^client/' }, { path: '^adapter/', dependencyTypesNot: ['type-only'] }),
    // An objfile has units and a unit knows its objfile, so types do refer to each other within a layer.
    forbid('no-cycles', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
