// Whoever imports this file gets the writer of the library, and the build can leave out the rest of it.
export { stringify } from 'yaml';
