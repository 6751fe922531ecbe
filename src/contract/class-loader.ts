/** Gives the class of that name, or nothing to let the next loader try. */
export type Autoloader = (name: string) => unknown;

export interface ResourceType {
  readonly folder: string;
  readonly prefix: string;
}

/** Finds the classes of an application or a module by their names, and makes instances of them. */
export interface ClassLoader {
  /** The default export of the file that `name` stands for: `Blog_Model_Post` is `modules/blog/models/Post.ts`. */
  load<Class = unknown>(name: string): Promise<Class>;
  /** The one instance of a class, made with the scope that owns the class. Without `type`, of the default type. */
  get<Instance = unknown>(type: string, name: string): Promise<Instance>;
  get<Instance = unknown>(name: string): Promise<Instance>;
  getModel<Instance = unknown>(name: string): Promise<Instance>;
  getForm<Instance = unknown>(name: string): Promise<Instance>;
  getService<Instance = unknown>(name: string): Promise<Instance>;
  addResourceType(type: string, folder: string, prefix?: string): this;
  hasResourceType(type: string): boolean;
  removeResourceType(type: string): this;
  getResourceTypes(): Record<string, ResourceType>;
  setDefaultResourceType(type: string): this;
  getDefaultResourceType(): string | undefined;
  /** Adds a loader in front of the built-in search. */
  unshiftAutoloader(loader: Autoloader): this;
  /** Adds a loader behind the built-in search. */
  pushAutoloader(loader: Autoloader): this;
  removeAutoloader(loader: Autoloader): this;
  /** Class names with their files, which are relative to the scope's folder. */
  addClassMap(map: Readonly<Record<string, string>>): this;
}
