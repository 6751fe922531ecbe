/** What somebody asks for: one resource of a scope or, without a name, all that the scope configures. */
export interface Want {
  /** The module that is asked. Without one, it is the application. */
  readonly module?: string;
  readonly name?: string;
  /** Asks for the plugin that a Bootstrap method of this name has replaced. */
  readonly isReplaced?: boolean;
  /** The resource is wanted only for as long as the config has it. */
  readonly ifConfigured?: boolean;
}

/** Two wants with the same key ask for the same thing. */
export function keyOf({ module = '', name, isReplaced }: Want): string {
  if (name === undefined) return module;
  return `${module}\0${name.toLowerCase()}${isReplaced ? '\0' : ''}`;
}

export function isModuleStart({ module, name }: Want): boolean {
  return module !== undefined && name === undefined;
}
