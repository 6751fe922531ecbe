export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** The part of the Standard Schema interface that Bootwright calls. */
export interface StandardSchema<Output = unknown> {
  readonly '~standard': {
    readonly vendor: string;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

export type JsonSchema = { readonly [keyword: string]: unknown };

export type Schema = StandardSchema | JsonSchema;

/** What a schema gives, or `Otherwise` for a JSON Schema or none. */
export type OutputOf<Given, Otherwise> = Given extends StandardSchema<infer Output> ? Output : Otherwise;

export function isStandardSchema(schema: Schema): schema is StandardSchema {
  return '~standard' in schema;
}
