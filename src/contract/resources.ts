/** The types of your resources, by name. Augment it, or let `bootwright types` do so. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Resources {}

/** The types of the application's own keys. Augment it, or let `bootwright types` do so. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Options {}

/** The plugin of each named instance, by the instance's name. Augment it, or let `bootwright types` do so. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Instances {}

/** Each built-in adds itself here, apart from `Resources`, so that an application can give `db` a type of its own. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface BuiltInResources {}

type Named<Known, Name extends string, Key = keyof Known> = Key extends keyof Known & string
  ? Lowercase<Name> extends Lowercase<Key>
    ? Key
    : never
  : never;

type Lookup<Known, Name extends string, Otherwise> = [Named<Known, Name>] extends [never]
  ? Otherwise
  : Known[Extract<Named<Known, Name>, keyof Known>];

/** The value of the resource `Name`, in any letter case. `Given` are those that were defined in code. */
export type ResourceOf<Name extends string, Given = unknown> = string extends Name
  ? unknown
  : Lookup<Given, Name, Lookup<Resources, Name, Lookup<BuiltInResources, Name, InstanceOf<Name, Given>>>>;

type InstanceOf<Name extends string, Given> = [Named<Instances, Name>] extends [never]
  ? unknown
  : ResourceOf<Lookup<Instances, Name, never> & string, Given>;

/** The type at a dotted path. */
export type OptionAt<Tree, Path extends string> = Path extends keyof Tree
  ? Tree[Path]
  : Path extends `${infer Head extends keyof Tree & string}.${infer Rest}`
    ? OptionAt<NonNullable<Tree[Head]>, Rest> | (undefined extends Tree[Head] ? undefined : never)
    : unknown;
