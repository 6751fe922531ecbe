/** `--dotenv` has put these into `process.env`, for the user's code. */
const exported = new Map<string | symbol, string>();

/** This shows only the variables that are really set. The config reads the files itself, and so sees their changes. */
export const realVariables = new Proxy(process.env, {
  get: (env, name) => (env[name as string] === exported.get(name) ? undefined : env[name as string]),
});

export function exportVariables(variables: Readonly<Record<string, string>>): void {
  for (const [name, value] of Object.entries(variables)) {
    exported.set(name, value);
    process.env[name] = value;
  }
}
