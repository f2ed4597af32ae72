/** From the top down. A folder imports only from layers below its own, and never from another on the same layer. */
const LAYERS = [
  ['infra'],
  ['cli'],
  ['home'],
  ['local'],
  ['agent', 'functions'],
  ['shared/web'],
  ['shared/pipeline'],
  ['shared/notify', 'shared/storage'],
  ['shared/rules'],
  ['shared/scene', 'shared/config'],
  ['shared/vision'],
  ['shared/picture'],
  ['shared/domain', 'shared/protocols'],
  ['shared/util'],
];

const inAny = (folders) => `^(${folders.join('|')})/`;
const packages = (...names) => `(^|/)node_modules/(${names.join('|')})/`;

const layerRules = LAYERS.flatMap((layer, index) =>
  layer.map((folder) => ({
    name: `${folder} imports only from lower layers`,
    from: { path: inAny([folder]) },
    to: { path: inAny(LAYERS.slice(0, index + 1).flat()), pathNot: inAny([folder]) },
  })),
);

const rules = [
  ...layerRules,
  { name: 'every folder has a layer', from: { pathNot: [inAny(LAYERS.flat()), '^shared/library\\.ts$'] }, to: {} },
  { name: 'imports form no circle', from: {}, to: { circular: true } },
  {
    name: 'the agent runs without the model runtime, Azurite and SendGrid',
    from: { path: inAny(['agent']) },
    to: { path: packages('onnxruntime-node', 'azurite', '@sendgrid'), reachable: true },
  },
  {
    name: 'only functions/ and the local host know the Functions runtime',
    from: { pathNot: inAny(['functions', 'local/host']) },
    to: { path: packages('@azure/functions') },
  },
  {
    name: 'the library, the rules and the scene know nothing of Azure or email',
    from: { path: '^shared/(library\\.ts|rules/|scene/)' },
    to: { path: packages('@azure', '@sendgrid'), reachable: true },
  },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    // Imports of types count too.
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
