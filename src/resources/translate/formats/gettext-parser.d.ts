// The package has no types of its own.
declare module 'gettext-parser' {
  export interface Table {
    readonly headers?: Readonly<Record<string, string>>;
    readonly translations: Readonly<
      Record<string, Record<string, { readonly msgstr: string[]; readonly comments?: { readonly flag?: string } }>>
    >;
  }
  export const po: { parse(input: Buffer | string): Table };
  export const mo: { parse(input: Buffer): Table | false };
}
