/** The default container: a `Map` whose keys ignore letter case, as the names of resources do. */
export class ResourceMap extends Map<string, unknown> {
  override get(name: string): unknown {
    return super.get(name.toLowerCase());
  }

  override set(name: string, value: unknown): this {
    return super.set(name.toLowerCase(), value);
  }

  override has(name: string): boolean {
    return super.has(name.toLowerCase());
  }

  override delete(name: string): boolean {
    return super.delete(name.toLowerCase());
  }

  /** A client may hold its password, so only the names are shown. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Container { ${[...this.keys()].join(', ')} }`;
  }
}
