// The manifest of the slim package, derived from that of the full one.

/** The dependencies that only a built-in needs. */
const LIBRARIES = [
  '@photostructure/sqlite',
  'csv-parse',
  'eta',
  'gettext-parser',
  'keyv',
  'kysely',
  'nodemailer',
  'pino',
];
/**
 * A project has these for its own use, in any version, and npm would refuse to install beside one outside a range. Zod is
 * bundled, and the loader checks the version of typescript when it needs the compiler.
 */
const OF_THE_PROJECT = ['typescript', 'zod'];

const isLeftOut = (name) => LIBRARIES.includes(name) || OF_THE_PROJECT.includes(name);
const kept = (ranges) => Object.fromEntries(Object.entries(ranges).filter(([name]) => !isLeftOut(name)));

export function slimManifestOf(full) {
  // The scripts and the tools are those of a checkout.
  const { scripts, devDependencies, ...shipped } = full;
  const ranges = { ...full.dependencies, ...full.optionalDependencies };
  const peerDependencies = {
    ...full.peerDependencies,
    ...Object.fromEntries(LIBRARIES.map((name) => [name, ranges[name]])),
    ...Object.fromEntries(OF_THE_PROJECT.map((name) => [name, '*'])),
  };
  return {
    ...shipped,
    dependencies: kept(full.dependencies),
    optionalDependencies: kept(full.optionalDependencies),
    peerDependencies,
    peerDependenciesMeta: Object.fromEntries(Object.keys(peerDependencies).map((name) => [name, { optional: true }])),
  };
}
