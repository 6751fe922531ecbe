// Findings that belong together are found by a tag that they share. A tag can be looked up, where pairs would be many.
import type { Finding } from '../finding.js';

export type Tagger = (finding: Finding) => readonly string[];

export type FindingsByTag = Map<string, Set<Finding>>;

export function addByTags(index: FindingsByTag, tags: readonly string[], finding: Finding): void {
  for (const tag of tags) {
    const tagged = index.get(tag) ?? new Set<Finding>();
    index.set(tag, tagged.add(finding));
  }
}

export const pathTag = (path: string | undefined): string[] => (path === undefined ? [] : [path.toLowerCase()]);

/** Returns the tags of `a`, `a.b` and `a.b.c` for `a.b.c`. */
export function tagsAlong(path: string | undefined): string[] {
  const keys = path?.toLowerCase().split('.') ?? [];
  return keys.map((_, index) => keys.slice(0, index + 1).join('.'));
}

/** A finding that has no line is known by its path. */
export const lineTag: Tagger = ({ file, line, path }) => (line === undefined ? pathTag(path) : [`${file}:${line}`]);

/** Gives a finding these tags only if it has one of these codes. */
export function ofCodes(codes: readonly string[], tagsOf: Tagger): Tagger {
  return (finding) => (codes.includes(finding.code) ? tagsOf(finding) : []);
}
