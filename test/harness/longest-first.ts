import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** These files take longest, whatever their size. One that began last would leave the other workers idle. */
const LONGEST = [
  'test/cli/exit.test.ts',
  'test/docs.test.ts',
  'test/plugins/typescript.test.ts',
  'test/plugins/typescript-oracle.test.ts',
  'test/plugins/typescript-types.test.ts',
  'test/runtime/model.test.ts',
  'test/types/types.test.ts',
  'test/resources/db-waiting.test.ts',
  'test/resources/log-streams.test.ts',
];

const isLong = ({ moduleId }: TestSpecification): boolean => LONGEST.some((file) => moduleId.endsWith(`/${file}`));

/** Vitest's own order knows no durations in a fresh clone, and runs one project after the other. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const sorted = await super.sort(files);
    return [...sorted.filter(isLong), ...sorted.filter((file) => !isLong(file))];
  }
}
